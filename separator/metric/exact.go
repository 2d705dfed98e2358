package metric

import (
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

// Exact gives the true index from the filters alone, where the mixing is known.
// It has no memory, so it shows a learning curve sample by sample.
type Exact struct {
	sampler *sampler
	spectra [][]simd.Complex // each source's long-term amplitude spectrum

	mixing     [][][]float32 // that the footprints were made for
	footprints []footprint
}

// NewExact takes a stretch of each dry source, which gives its power and spectrum.
func NewExact(rate int, sources [][]float32) *Exact {
	e := &Exact{sampler: newSampler(rate)}
	for _, source := range sources {
		e.spectra = append(e.spectra, e.amplitudes(source))
	}
	return e
}

// amplitudes is the root of the source's spectrum, by Welch's method.
func (e *Exact) amplitudes(source []float32) []simd.Complex {
	s := e.sampler
	sum, segment := s.newSpectrum(), make([]float32, len(s.folded))
	window := make([]float64, len(segment))
	for i := range window {
		window[i] = math.Sin(math.Pi * (float64(i) + 0.5) / float64(len(window)))
	}
	// The squares of the windows add up to 1 at every sample of the source.
	for start := -len(window) / 2; start < len(source); start += len(window) / 2 {
		clear(segment)
		for i := max(0, -start); i < min(len(window), len(source)-start); i++ {
			segment[i] = float32(window[i] * finite(source[start+i]))
		}
		for g, z := range s.sample(s.path, segment) {
			for l := range simd.Lanes {
				sum[g].Re[l] += z.Re[l]*z.Re[l] + z.Im[l]*z.Im[l]
			}
		}
	}
	scale := 2 / float64(len(window)*max(len(source), 1))
	for g := range sum {
		for l, power := range sum[g].Re {
			sum[g].Re[l] = float32(math.Sqrt(scale * float64(power)))
		}
	}
	return sum
}

// Read gives the index of each output of f. mixing holds the impulse responses
// by source, microphone and tap; pass new ones rather than change them.
func (e *Exact) Read(mixing [][][]float32, f *separator.Filter) []Reading {
	readings := unknowns(f.Sources)
	misfit := func(responses [][]float32) bool { return !fits(f, len(responses)) }
	if len(mixing) != len(e.spectra) || slices.ContainsFunc(mixing, misfit) {
		return readings
	}
	if !sameMixing(mixing, e.mixing) {
		e.remix(mixing)
	}
	for k, powers := range e.sampler.powers(f, e.footprints) {
		readings[k] = reading(powers)
	}
	return readings
}

func sameMixing(a, b [][][]float32) bool {
	return slices.EqualFunc(a, b, func(a, b [][]float32) bool { return slices.EqualFunc(a, b, slices.Equal) })
}

func (e *Exact) remix(mixing [][][]float32) {
	e.mixing, e.footprints = mixing, nil
	for l, responses := range mixing {
		sound := footprint{covariance: matrix(len(responses), len(responses))}
		for i, response := range responses {
			spectrum := e.sampler.sample(e.sampler.newSpectrum(), response)
			simd.Mul(spectrum, spectrum, e.spectra[l])
			sound.spectra = append(sound.spectra, spectrum)
			for j, other := range sound.spectra {
				sound.covariance[i][j] = inner(spectrum, other)
				sound.covariance[j][i] = sound.covariance[i][j]
			}
		}
		e.footprints = append(e.footprints, sound)
	}
}
