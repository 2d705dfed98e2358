package turns

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/frames"
)

const (
	frameSeconds  = 0.064
	lowHz, highHz = 150, 4000
	// An output owns a cell of time and frequency in which it has this many
	// times the power of all the others together. Leakage seldom does, since
	// it lies in the very cells where its talker's own output is loud.
	ownership = 4
)

// power is one output's power in one frame.
type power struct{ total, owned float32 }

// analyzer measures each output's power, frame by frame.
type analyzer struct {
	*frames.Analyzer
	sources   int
	low, high int // bins
	scale     float64
}

func hopFrames(rate int) int { return int(frameSeconds*float64(rate)) / 2 }

func newAnalyzer(rate, sources int) *analyzer {
	hop := hopFrames(rate)
	a := &analyzer{Analyzer: frames.NewAnalyzer(sources, frames.SineWindow(2*hop, 2), hop), sources: sources}
	a.low, a.high, a.scale = lowHz*a.Size()/rate, highHz*a.Size()/rate, 1/float64(hop*a.Size())
	return a
}

// measure gives the powers of the frame that is complete.
func (a *analyzer) measure() []power {
	var total, owned, cell [separator.MaxMics]float64
	spectra := a.Spectra()
	for bin := a.low; bin < a.high; bin++ {
		var sum float64
		for k, spectrum := range spectra {
			y := spectrum[bin]
			cell[k] = real(y)*real(y) + imag(y)*imag(y)
			sum += cell[k]
		}
		for k, p := range cell[:a.sources] {
			if total[k] += p; p > ownership*(sum-p) {
				owned[k] += p
			}
		}
	}
	powers := make([]power, a.sources)
	for k := range powers {
		powers[k] = power{float32(a.scale * total[k]), float32(a.scale * owned[k])}
	}
	return powers
}

// A histogram has a bin for each dB from lowestDB up.
const lowestDB, histogramBins = -160, 200

// histogram counts powers, to give their quantiles in bounded memory.
type histogram struct {
	counts [histogramBins]float32
	sum    float32
}

// add counts a power. Once there are more than most, the old ones count half.
func (h *histogram) add(p, most float32) {
	bin := 10*math.Log10(float64(p)) - lowestDB
	if !(bin >= 0) {
		return // digital silence says nothing of the noise or the talker
	}
	h.counts[int(min(bin, histogramBins-1))]++
	if h.sum++; h.sum > most {
		for i := range h.counts {
			h.counts[i] /= 2
		}
		h.sum /= 2
	}
}

// quantile is the power that this share of the counts lies under, or 0 if there are none.
func (h *histogram) quantile(share float32) float32 {
	var under float32
	for bin, count := range &h.counts {
		if under += count; under > share*h.sum {
			return float32(math.Pow(10, (float64(bin)+0.5+lowestDB)/10))
		}
	}
	return 0
}
