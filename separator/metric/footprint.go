package metric

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// footprint is enough of a sound at the microphones to give its power after
// any filter.
type footprint struct {
	covariance [][]float64      // between microphones, for filters of one tap
	spectra    [][]simd.Complex // by microphone; their squares add up to the power
}

// sampler samples the spectra of signals of any length, about every 2 Hz.
// Folding a signal onto the length of the transform leaves its spectrum at
// those frequencies as it is, so a product of samples is exactly a sample of
// the convolution, however long the filter and the room's echo.
type sampler struct {
	fft          *fft.FFT
	folded       []float32
	path, output []simd.Complex
}

func newSampler(rate int) *sampler {
	s := &sampler{fft: fft.New(rate / 2), folded: make([]float32, fft.Size(rate/2))}
	s.path, s.output = s.newSpectrum(), s.newSpectrum()
	return s
}

func (s *sampler) newSpectrum() []simd.Complex { return make([]simd.Complex, s.fft.Len()) }

// sample writes the spectrum of x to dst and returns it.
func (s *sampler) sample(dst []simd.Complex, x []float32) []simd.Complex {
	clear(s.folded)
	// The transform's frequencies are odd, so each lap changes sign.
	for sign := float32(1); len(x) > 0; sign = -sign {
		lap := x[:min(len(x), len(s.folded))]
		for i, v := range lap {
			s.folded[i] += sign * v
		}
		x = x[len(lap):]
	}
	s.fft.Forward(dst, 1, s.folded)
	return dst
}

// powers is the power of each sound in each output of f.
func (s *sampler) powers(f *separator.Filter, sounds []footprint) [][]float64 {
	powers := matrix(f.Sources, len(sounds))
	for k := range powers {
		if f.Taps == 1 {
			for l, sound := range sounds {
				powers[k][l] = quadratic(f.Coefs[k*f.Mics:][:f.Mics], sound.covariance)
			}
			continue
		}
		s.filteredPowers(powers[k], f, k, sounds)
	}
	return powers
}

func (s *sampler) filteredPowers(dst []float64, f *separator.Filter, output int, sounds []footprint) {
	n := len(s.path)
	if len(s.output) != len(sounds)*n {
		s.output = make([]simd.Complex, len(sounds)*n)
	}
	clear(s.output)
	for mic := range f.Mics {
		s.sample(s.path, f.Path(output, mic))
		for l, sound := range sounds {
			simd.MulAdd(s.output[l*n:][:n], s.path, sound.spectra[mic])
		}
	}
	for l := range sounds {
		dst[l] = inner(s.output[l*n:][:n], s.output[l*n:][:n])
	}
}

// inner is the real part of Σ a·conj(b), summed in float64.
func inner(a, b []simd.Complex) (sum float64) {
	for g := range a {
		for l := range simd.Lanes {
			sum += float64(a[g].Re[l])*float64(b[g].Re[l]) + float64(a[g].Im[l])*float64(b[g].Im[l])
		}
	}
	return sum
}

// quadratic is wᵀCw.
func quadratic(w []float32, c [][]float64) (sum float64) {
	for i, row := range c {
		for j, v := range row {
			sum += float64(w[i]) * v * float64(w[j])
		}
	}
	return max(sum, 0)
}

// fits reports whether f is a whole filter bank for that many microphones.
func fits(f *separator.Filter, mics int) bool {
	return f.Mics == mics && f.Taps > 0 && len(f.Coefs) >= f.Mics*f.Sources*f.Taps
}
