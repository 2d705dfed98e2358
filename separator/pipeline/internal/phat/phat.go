// Package phat correlates signals by the phases of their spectra alone: the
// generalised cross-correlation with the phase transform (Knapp and Carter
// 1976). Neither gain nor colour changes the result, nor does a noise gate.
package phat

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// The band in which voices are well above the noise.
const lowHz, highHz = 150, 4000

// Spectrum is laid out as package fft does it, and is zero outside the band.
type Spectrum []simd.Complex

// Correlator owns the workspace for one length. One goroutine uses it, and
// only New and NewSpectrum allocate.
type Correlator struct {
	fft     *fft.FFT
	taper   []float32 // of each end
	outside []bool    // the band, by element
	inBand  int       // elements
	samples []float32
	product Spectrum
}

// New returns a Correlator for signals of up to length samples.
func New(rate float64, length int) *Correlator {
	size := fft.Size(length)
	c := &Correlator{fft: fft.New(size), taper: make([]float32, length/16), samples: make([]float32, size)}
	c.product, c.outside = c.NewSpectrum(), make([]bool, c.fft.Len())
	for i := range c.taper {
		c.taper[i] = float32(0.5 - 0.5*math.Cos(math.Pi*(float64(i)+0.5)/float64(len(c.taper))))
	}
	for g := range c.outside {
		hz := float64(min(g, len(c.outside)-1-g)*fft.BinsPerElement) * rate / float64(size)
		if c.outside[g] = hz < lowHz || hz > min(highHz, 0.45*rate); !c.outside[g] {
			c.inBand++
		}
	}
	return c
}

// NewSpectrum makes room for one spectrum.
func (c *Correlator) NewSpectrum() Spectrum { return make(Spectrum, c.fft.Len()) }

// Transform sets dst to the spectrum of x, tapered at both ends.
func (c *Correlator) Transform(dst Spectrum, x []float32) {
	clear(c.samples[copy(c.samples, x):])
	for i, w := range c.taper {
		c.samples[i] *= w
		c.samples[len(x)-1-i] *= w
	}
	c.fft.Forward(dst, 1, c.samples)
	for g, outside := range c.outside {
		if outside {
			dst[g] = simd.Complex{}
		}
	}
}

// Phases is Transform with every magnitude made 1.
func (c *Correlator) Phases(dst Spectrum, x []float32) {
	c.Transform(dst, x)
	for g, outside := range c.outside {
		for l := 0; l < simd.Lanes && !outside; l++ {
			re, im := float64(dst[g].Re[l]), float64(dst[g].Im[l])
			scale := 1 / math.Sqrt(re*re+im*im+math.SmallestNonzeroFloat32)
			dst[g].Re[l], dst[g].Im[l] = float32(re*scale), float32(im*scale)
		}
	}
}

// Correlate sets dst to the correlation of two Phases. dst[len(dst)/2+n] is 1
// if late is early delayed by n samples.
func (c *Correlator) Correlate(dst []float32, early, late Spectrum) {
	copy(c.product, early)
	for g := range c.product {
		c.product[g].Conj()
	}
	simd.Mul(c.product, c.product, late)
	c.fft.Inverse(c.samples, c.product, 1)
	scale, half := float32(len(c.outside))/float32(c.inBand), len(dst)/2
	for n, v := range c.samples[len(c.samples)-half:] {
		dst[n] = -scale * v // what wraps around changes sign
	}
	for n := range dst[half:] {
		dst[half+n] = scale * c.samples[n]
	}
}

// Chance is the deviation of the correlation of unrelated signals.
func (c *Correlator) Chance() float64 { return 1 / math.Sqrt(float64(2*simd.Lanes*c.inBand)) }

// Peak is the lag and size of the correlation that is largest, of either sign.
func Peak(correlation []float32) (lag int, size float64) {
	for n, v := range correlation {
		if a := math.Abs(float64(v)); a > size {
			lag, size = n-len(correlation)/2, a
		}
	}
	return lag, size
}
