package echo

import (
	"math"

	"unbraid/separator/internal/simd"
)

const (
	// A tone's phase moves on evenly for toneSeconds, measured across toneSpan blocks. A voice's does not.
	toneSeconds, toneSpan, leastTone = 0.15, 3, 0.7
	// Powers from which a tone may be a howl: -26 dB if a loop is known, and otherwise nearly full scale.
	loudInLoop, loudAlone = 0.0025, 0.2
	// roar is the power that only a howl keeps up for roarSeconds in a loop, tone or not.
	roar, roarSeconds = 0.05, 0.3

	duckedGain = 0.05
	// After a howl the gain comes back at returnRate, in dB per second, to backOff
	// of what it was, and from there at creepRate.
	returnRate, creepRate, backOff = 12, 1, 0.5
)

// howlGuard turns the loudspeaker down when it howls. That also tells a howl
// from a held note, which goes on regardless.
type howlGuard struct {
	blockSeconds float64
	recent       [toneSpan]band // of unit power, conjugated
	advance      band           // the mean of each band by an earlier one
	blocks       int
	roaring      float64 // seconds

	gain, safe float64
	failed     float64 // the gain before the last ducking
	trial      float64 // seconds left of ducking, after which it is known what the sound was
	suspect    float64 // its power
	excused    float64 // power of a recent note
	howls      int
}

func newHowlGuard(blockSeconds float64) howlGuard {
	return howlGuard{blockSeconds: blockSeconds, gain: 1, safe: 1}
}

// tone is near 1 if the latest bands hold steady tones, and near 0 for noise.
func (h *howlGuard) tone(latest band) (share float64) {
	unit := simd.Splat(float32(1 / math.Sqrt(float64(latest.dot(&latest))+1e-20)))
	simd.Scale(latest[:], latest[:], &unit)
	earlier := &h.recent[h.blocks%toneSpan]
	h.blocks++
	step := float32(h.blockSeconds / toneSeconds)
	keep, fresh := simd.Splat(1-step), simd.Splat(step)
	simd.Mul(earlier[:], earlier[:], latest[:])
	simd.Scale(h.advance[:], h.advance[:], &keep)
	simd.AddWeighted(h.advance[:], earlier[:], &fresh)
	*earlier = latest
	earlier.conj()
	for g := range h.advance {
		for l, re := range h.advance[g].Re {
			im := h.advance[g].Im[l]
			share += math.Sqrt(float64(re*re + im*im))
		}
	}
	return share
}

// hear takes a block's band and power at a microphone, the power that was
// played, and the seconds of the loop, or 0. It reports whether a howl has just proved to be one.
func (h *howlGuard) hear(latest *band, heard, played, loopSeconds float64) (howled bool) {
	tone, least := h.tone(*latest), loudAlone
	if h.roaring += h.blockSeconds; heard < roar || loopSeconds == 0 {
		h.roaring = max(0, h.roaring-3*h.blockSeconds)
	}
	if loopSeconds > 0 {
		least = loudInLoop
	}
	const excuseSeconds, dyingSeconds = 30, 0.4
	h.excused *= 1 - h.blockSeconds/excuseSeconds
	switch {
	case h.trial > 0:
		return h.judge(heard)
	case played > 0 && heard > h.excused && (tone > leastTone && max(heard, played) > least || h.roaring > roarSeconds):
		h.failed = h.gain
		h.gain, h.suspect, h.trial = h.gain*duckedGain, heard, dyingSeconds+loopSeconds
	default:
		h.safe = min(1, h.safe*math.Pow(10, creepRate*h.blockSeconds/20))
		h.gain = min(h.safe, h.gain*math.Pow(10, returnRate*h.blockSeconds/20))
	}
	return false
}

func (h *howlGuard) judge(heard float64) (howled bool) {
	h.suspect = max(h.suspect, heard)
	if howled = heard < h.suspect/10; howled {
		h.howls++
		h.safe = max(backOff*h.failed, duckedGain)
	} else if h.trial -= h.blockSeconds; h.trial > 0 {
		return false
	} else {
		h.gain, h.excused = h.failed, 4*h.suspect
	}
	h.trial, h.roaring, h.advance = 0, 0, band{}
	return howled
}
