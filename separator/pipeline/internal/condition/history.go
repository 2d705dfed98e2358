package condition

import (
	"math"

	"unbraid/separator/internal/simd"
	"unbraid/separator/pipeline/internal/phat"
)

const (
	// historyTicks is long enough to hold most of a room's echo.
	historyTicks = TicksPerSecond / 2
	// leastTickLength is the fewest samples to which a tick is thinned. Above
	// the band that this leaves there is more hiss than sound.
	leastTickLength = 140
	// longestLagTicks bounds the delay between two channels.
	longestLagTicks = 15
	// nothing keeps ratios and logarithms finite.
	nothing = 1e-40
)

// level describes one tick of one channel.
type level struct {
	energy float64
	treble float64 // the energy of the differences between samples
	db     float64 // of energy
	// colour is the sum of the squared correlations at lags 1 and 2: near 0
	// for white noise and clicks, and near 2 for a vowel.
	colour float64
}

// history is the last ticks of sound at about 16 kHz, so that every test means
// the same at every rate, and the workspace to compare channels in.
type history struct {
	step, length int         // frames in a sample, and samples in a tick
	rings        [][]float32 // by channel
	ticks        int64
	levels       []level // of the latest tick, by channel

	correlator  *phat.Correlator
	spectra     [2]phat.Spectrum
	correlation []float32
	blend       []float32 // of several rings
}

func newHistory(mics, tick int) *history {
	step := max(1, tick/leastTickLength)
	for tick%step != 0 {
		step--
	}
	length := tick / step
	h := &history{
		step: step, length: length, rings: newPlanes(mics, historyTicks*length), levels: make([]level, mics),
		correlator:  phat.New(float64(length*TicksPerSecond), historyTicks*length),
		correlation: make([]float32, 2*longestLagTicks*length),
	}
	h.blend = make([]float32, historyTicks*length)
	for i := range h.spectra {
		h.spectra[i] = h.correlator.NewSpectrum()
	}
	return h
}

// add takes a tick and measures its levels.
func (h *history) add(planes [][]float32, sums []moments) {
	h.ticks++
	for mic, plane := range planes {
		x := h.latest(mic)
		if sums[mic].energy(len(plane)) == 0 {
			clear(x)
		} else {
			thin(x, plane, h.step)
		}
		h.levels[mic] = measure(x)
	}
}

// thin sets dst to the sums of each step samples of src.
func thin(dst, src []float32, step int) {
	switch step {
	case 1:
		copy(dst, src)
	case 3: // 44.1 and 48 kHz
		for i := range dst {
			three := (*[3]float32)(src[3*i:])
			dst[i] = three[0] + three[1] + three[2]
		}
	default:
		for i := range dst {
			var sum float32
			for _, v := range src[i*step:][:step] {
				sum += v
			}
			dst[i] = sum
		}
	}
}

func measure(x []float32) level {
	n := len(x)
	energy := float64(simd.Dot(x, x)) + nothing
	one, two := float64(simd.Dot(x[1:], x)), float64(simd.Dot(x[2:], x))
	ends := float64(x[0]*x[0] + x[n-1]*x[n-1])
	return level{
		energy: energy, db: decibels(energy), treble: max(2*(energy-one)-ends, 1e-6*energy),
		colour: (one*one + two*two) / (energy * energy),
	}
}

func decibels(power float64) float64 { return 10 / math.Ln10 * math.Log(power) }

// latest is a channel's last tick.
func (h *history) latest(mic int) []float32 {
	return h.rings[mic][int((h.ticks-1)%historyTicks)*h.length:][:h.length]
}

// renewed reports whether the last tick completed a fresh history. The rings
// are then in order, and may be compared.
func (h *history) renewed() bool { return h.ticks%historyTicks == 0 }

// mix adds a channel to the blend.
func (h *history) mix(mic int, gain float32) {
	blend := h.blend[:len(h.rings[mic])]
	for i, v := range h.rings[mic] {
		blend[i] += gain * v
	}
}

// phases puts the phases of a ring or of the blend in one of the spectra.
func (h *history) phases(slot int, x []float32) phat.Spectrum {
	h.correlator.Phases(h.spectra[slot], x)
	return h.spectra[slot]
}

// likeness is how well two channels' phases agree, from 0 to 1, at the lag in
// samples at which they agree best.
func (h *history) likeness(early, late phat.Spectrum) (lag int, likeness float64) {
	h.correlator.Correlate(h.correlation, early, late)
	return phat.Peak(h.correlation)
}

// beyondChance reports whether a likeness shows that two channels share a sound.
func (h *history) beyondChance(likeness float64) bool { return likeness > 7*h.correlator.Chance() }

func (h *history) inTicks(lag int) float64 { return float64(lag) / float64(h.length) }

// lopsidedness is how unlike the last correlation is just before lag 0 and just after.
func (h *history) lopsidedness() (most float64) {
	const reach = 4
	zero := len(h.correlation) / 2
	for n := 1; n <= reach; n++ {
		most = max(most, math.Abs(float64(h.correlation[zero+n]-h.correlation[zero-n])))
	}
	return most
}
