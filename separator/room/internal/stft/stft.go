// Package stft takes sound to short-time spectra in the order of their bands, and back.
package stft

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Analyzer cuts a stream into short frames.
type Analyzer struct {
	*fft.Framer
	mics  int
	bins  []bin
	plain []simd.Complex // of the last frame
}

// bin is where a band lies in a plain spectrum.
type bin struct {
	element, lane int32
	sign          float32
}

func binsOf(g grid.Grid) (bins []bin) {
	for band := range g.Bands() {
		element, lane, mirrored := fft.Bin(band, 2*g.Step()/fft.BinsPerElement)
		bins = append(bins, bin{element: int32(element), lane: int32(lane), sign: 1})
		if mirrored {
			bins[band].sign = -1
		}
	}
	return bins
}

// Hann is the usual window.
func Hann(g grid.Grid) []float32 {
	return fft.SineWindow(2*g.Step(), 2, 1/math.Sqrt(float64(2*g.Step())))
}

// NewAnalyzer returns an Analyzer with a window of two steps.
func NewAnalyzer(g grid.Grid, window []float32, hop int) *Analyzer {
	return &Analyzer{Framer: fft.NewWindowedFramer(g.Mics, window, hop), mics: g.Mics, bins: binsOf(g)}
}

// Analyze writes the fine groups of the complete frame, by group and microphone.
// It writes zeros and reports false for digital silence.
func (a *Analyzer) Analyze(dst []simd.Complex) (sounds bool) {
	if _, usable := a.Power(); !usable {
		clear(dst)
		clear(a.plain)
		return false
	}
	a.plain = a.Spectra(1)
	for g := range len(a.bins) / simd.Lanes {
		out, bins := dst[g*a.mics:][:a.mics], a.bins[g*simd.Lanes:][:simd.Lanes]
		for l := 0; l < simd.Lanes; l += 2 { // two at a time halves the loops
			b, c := bins[l], bins[l+1]
			first, second := a.plain[int(b.element)*a.mics:][:len(out)], a.plain[int(c.element)*a.mics:][:len(out)]
			i, j := b.lane&(simd.Lanes-1), c.lane&(simd.Lanes-1)
			for m := range out {
				to := &out[m]
				to.Re[l], to.Im[l], to.Re[l+1], to.Im[l+1] = first[m].Re[i], b.sign*first[m].Im[i], second[m].Re[j], c.sign*second[m].Im[j]
			}
		}
	}
	return true
}

// Powers writes the power of each band, summed over the microphones.
func Powers(dst []simd.Real, spectra []simd.Complex, mics int) []float32 {
	var product simd.Complex
	for g := range dst {
		simd.DotConj(&product, spectra[g*mics:][:mics], spectra[g*mics:])
		dst[g] = product.Re
	}
	return simd.Floats(dst)
}
