package listen

import "math"

// Loudness is the RMS level to which speech is brought: -23 dB.
const Loudness = 0.07

const (
	frameSeconds  = 0.02
	levelSeconds  = 3   // of speech, over which its level is averaged
	enoughSeconds = 0.2 // of speech, to know that level
	floorRise     = 1.5 // the factor per second by which the noise floor may rise
	// Speech is this many times the floor's power, and no further than that below the loudest output.
	clearance = 10
	// The gain stays within -20 and +30 dB.
	leastGain, mostGain = 0.1, 32
)

// level follows the active speech level of one output. Pauses, noise and what
// leaks in from a louder output do not count, so they are never turned up.
type level struct {
	energy        float64 // of the frame so far
	floor, speech float64 // powers
	spoken        float64 // seconds, up to levelSeconds
}

// leveller finds the gains that bring outputs to one loudness.
type leveller struct {
	levels        []level
	frame, filled int
}

func newLeveller(rate, width int) leveller {
	return leveller{levels: make([]level, width), frame: int(frameSeconds * float64(rate))}
}

// feed takes each output's energy in so many frames.
func (l *leveller) feed(energies []float32, frames int) {
	var loudest float64
	for k := range l.levels {
		l.levels[k].energy += float64(energies[k])
		loudest = max(loudest, l.levels[k].energy)
	}
	if l.filled += frames; l.filled < l.frame {
		return
	}
	seconds := frameSeconds * float64(l.filled) / float64(l.frame)
	for k := range l.levels {
		v := &l.levels[k]
		v.hear(v.energy/float64(l.filled), loudest/float64(l.filled), seconds)
		v.energy = 0
	}
	l.filled = 0
}

func (v *level) hear(power, loudest, seconds float64) {
	const silence = 1e-12
	if !(power < math.MaxFloat32) {
		return
	}
	v.floor = max(silence, min(power, v.floor*math.Pow(floorRise, seconds)))
	if v.floor == silence {
		v.floor = max(silence, power/clearance) // after digital silence the floor is not known
	}
	if power > clearance*v.floor && clearance*power > loudest {
		v.spoken = min(v.spoken+seconds, levelSeconds)
		v.speech += (power - v.speech) * seconds / v.spoken
	}
}

func (v *level) known() bool { return v.spoken >= enoughSeconds }

// gains gives someone who has hardly spoken the gain of the loudest who has.
func (l *leveller) gains(dst []float32) {
	var loudest float64
	for _, v := range l.levels {
		if v.known() {
			loudest = max(loudest, v.speech)
		}
	}
	for k, v := range l.levels {
		power := v.speech
		if !v.known() {
			power = max(power, loudest)
		}
		if dst[k] = 1; loudest > 0 {
			dst[k] = float32(min(max(Loudness/math.Sqrt(power), leastGain), mostGain))
		}
	}
}
