package scene

import (
	"math"
	"math/rand/v2"
)

// PaperNoise is the noise variance in the paper's simulation.
const PaperNoise = 0.09

// PaperMatrix is the paper's mixing matrix A, by microphone, then source.
func PaperMatrix() [3][3]float64 {
	return [3][3]float64{
		{0.9207, 0.0299, 0.3891},
		{0.5165, 0.3676, 0.7733},
		{0.7822, -0.2735, -0.5598},
	}
}

// PaperFilters are the denominators, from z⁰ on, of the all-pole filters that
// colour the three sources. The paper does not state its filters; these give
// its three normalised correlations with its predictor b.
func PaperFilters() [3][]float64 {
	return [3][]float64{{1, -0.8494048548}, {1, -0.7506242216}, {1, -1.0360085685, 0.49}}
}

// Paper is the paper's simulation (Liu, arXiv 1403.2073) with noise of the
// given variance. It is at the paper's level, far above full scale, and its
// nominal rate is 16 kHz. The sources depend on the seed alone.
func Paper(seed uint64, frames int, noise float64) *Mixture {
	rng := newRand(seed)
	return mix(soundRate, paperSources(frames, rng), paperMixing(1), math.Sqrt(noise), rng)
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

func paperSources(frames int, rng *rand.Rand) [][]float32 {
	var sources [][]float32
	for _, filter := range PaperFilters() {
		sources = append(sources, colouredNoise(filter, frames, rng))
	}
	return sources
}

func paperMixing(gain float64) Mixing {
	a := PaperMatrix()
	return flatMixing(len(a), len(a[0]), func(mic, source int) float64 { return gain * a[mic][source] })
}

// colouredNoise is Gaussian noise through an all-pole filter of order 1 or 2.
func colouredNoise(denominator []float64, frames int, rng *rand.Rand) []float32 {
	const settle = 1000 // frames, after which the filter has forgotten its start
	var a [3]float64
	copy(a[:], denominator)
	out := make([]float32, settle+frames)
	var y1, y2 float64
	for i := range out {
		y1, y2 = rng.NormFloat64()-a[1]*y1-a[2]*y2, y1
		out[i] = float32(y1)
	}
	return normalise(out[settle:])
}
