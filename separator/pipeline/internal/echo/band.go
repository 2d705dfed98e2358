package echo

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// band is a spectrum of two blocks, cut down to the frequencies of speech. It
// is laid out as a whole spectrum is, at a lower rate.
type band [32]simd.Complex

const (
	bandSamples  = len(band{}) * fft.BinsPerElement
	lagsPerBlock = bandSamples / 2
	// bandEdge is the elements in use at each end: up to about 4 kHz.
	bandEdge = 8
)

// analyser makes bands, and turns them back.
type analyser struct {
	whole, small *fft.FFT
	window       []float32
	samples      []float32
	spectrum     []simd.Complex
	lags         [bandSamples]float32
}

func newAnalyser(size int) *analyser {
	a := &analyser{whole: fft.New(size), small: fft.New(bandSamples), window: make([]float32, size), samples: make([]float32, size)}
	a.spectrum = make([]simd.Complex, a.whole.Len())
	for i := range a.window {
		a.window[i] = float32(0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(size)))
	}
	return a
}

// analyse sets dst to the band of two blocks of samples.
func (a *analyser) analyse(dst *band, samples []float32) {
	simd.Product(a.samples, samples, a.window)
	a.whole.Forward(a.spectrum, 1, a.samples)
	dst.cut(a.spectrum)
}

func (b *band) cut(spectrum []simd.Complex) {
	copy(b[:bandEdge], spectrum)
	copy(b[len(b)-bandEdge:], spectrum[len(spectrum)-bandEdge:])
	// The lowest bins hold any offset.
	b[0].Re[0], b[0].Im[0], b[0].Re[1], b[0].Im[1] = 0, 0, 0, 0
	b[len(b)-1].Re[simd.Lanes-1], b[len(b)-1].Im[simd.Lanes-1] = 0, 0
}

// whiten keeps only the phases.
func (b *band) whiten() {
	for g := range b {
		for l := 0; l < simd.Lanes && (g < bandEdge || g >= len(b)-bandEdge); l++ {
			re, im := float64(b[g].Re[l]), float64(b[g].Im[l])
			scale := 1 / math.Sqrt(re*re+im*im+1e-24)
			b[g].Re[l], b[g].Im[l] = float32(re*scale), float32(im*scale)
		}
	}
}

func (b *band) conj() {
	for g := range b {
		b[g].Conj()
	}
}

// dot is the real part of Σ b·conj(other).
func (b *band) dot(other *band) float32 {
	var sum simd.Complex
	simd.DotConj(&sum, b[:], other[:])
	return sum.Re.Sum()
}

// lagsOf gives b's signal, in which negative lags come last and are negated.
// Its peak is 1 if b has unit
// magnitudes and the phases of one delay.
func (a *analyser) lagsOf(b *band) *[bandSamples]float32 {
	a.small.Inverse(a.lags[:], b[:], 1)
	simd.Affine(a.lags[:], float32(len(b))/(2*bandEdge), a.lags[:], 0)
	return &a.lags
}
