// Package frames cuts interleaved streams into overlapping frames and gives
// their spectra. Only constructors allocate.
package frames

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// FFTSize is the least power of two that holds length samples.
func FFTSize(length int) int { return 1 << bits.Len(uint(length-1)) }

// SineWindow is sin(πt) raised to a power: 2 gives the Hann window.
func SineWindow(length int, power float64) []float64 {
	window := make([]float64, length)
	for i := range window {
		window[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(length)), power)
	}
	return window
}

// Analyzer keeps the latest frame of a stream.
type Analyzer struct {
	window   []float64
	hop      int
	channels int
	history  []float32 // interleaved, as long as the window, newest last
	missing  int       // frames still to come in this hop
	fft      *fourier.FFT
	wave     []float64
	spectra  [][]complex128
}

// NewAnalyzer makes an Analyzer whose frames are hop apart.
func NewAnalyzer(channels int, window []float64, hop int) *Analyzer {
	size := FFTSize(len(window))
	a := &Analyzer{
		window: window, hop: hop, channels: channels, missing: hop,
		history: make([]float32, len(window)*channels),
		fft:     fourier.NewFFT(size),
		wave:    make([]float64, size),
	}
	for range channels {
		a.spectra = append(a.spectra, make([]complex128, size/2+1))
	}
	return a
}

// Size is the length of the transform.
func (a *Analyzer) Size() int { return len(a.wave) }

// Missing is how many frames of the stream will complete the next hop.
func (a *Analyzer) Missing() int { return a.missing }

// Write takes 1 to Missing frames and reports whether they complete a hop.
// Samples that are not finite count as zero.
func (a *Analyzer) Write(src []float32) bool {
	if a.missing == a.hop {
		copy(a.history, a.history[a.hop*a.channels:])
	}
	dst := a.history[len(a.history)-a.missing*a.channels:]
	for i, v := range src {
		if v-v != 0 {
			v = 0
		}
		dst[i] = v
	}
	if a.missing -= len(src) / a.channels; a.missing > 0 {
		return false
	}
	a.missing = a.hop
	return true
}

// Frame is the interleaved samples of the frame that Write just completed.
func (a *Analyzer) Frame() []float32 { return a.history }

// Spectra is each channel's spectrum of the frame that Write just completed,
// unscaled. The caller may change them; the next call overwrites them.
func (a *Analyzer) Spectra() [][]complex128 {
	for c, spectrum := range a.spectra {
		for i, w := range a.window {
			a.wave[i] = w * float64(a.history[i*a.channels+c])
		}
		a.fft.Coefficients(spectrum, a.wave)
	}
	return a.spectra
}

// Gather copies one bin of every spectrum to dst.
func Gather(dst []complex128, spectra [][]complex128, bin int) {
	for c, spectrum := range spectra {
		dst[c] = spectrum[bin]
	}
}
