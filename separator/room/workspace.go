package room

import (
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// workspace is one goroutine's scratch memory.
type workspace struct {
	power    []simd.Real // |y|² of one output in one line, by slot
	envelope []float32
	weights  [][][4]float32    // frame weights, in fours as simd.Cross takes them
	sums     [][4]simd.Complex // the lower triangles of four covariances
	cov      [][]simd.Complex  // one weighted covariance per source, then the plain one
	inverse  [][]simd.Complex  // of the weighted ones
	gram     []simd.Complex    // sources × sources
	cross    [][]simd.Complex  // each output's correlation with the microphones
	steering [][]simd.Complex  // by source
	phase    [][]simd.Complex  // sums for bearings, of even and of odd lines

	fft                              *fft.FFT
	taps                             []float32
	residual, search, image, descent []simd.Complex // spectra of one output's filters
}

func newWorkspace(l *layout, slots int) *workspace {
	mics, sources := l.Mics, l.Sources
	spectra := grid[simd.Complex](4, l.elements*mics)
	return &workspace{
		power:    make([]simd.Real, slots),
		envelope: make([]float32, slots),
		weights:  grid[[4]float32](sources/4+1, slots),
		sums:     make([][4]simd.Complex, mics*(mics+1)/2),
		cov:      grid[simd.Complex](sources+1, mics*mics),
		inverse:  grid[simd.Complex](sources, mics*mics),
		gram:     make([]simd.Complex, sources*sources),
		cross:    grid[simd.Complex](sources, mics),
		steering: grid[simd.Complex](sources, mics),
		phase:    grid[simd.Complex](2, sources*mics),
		fft:      fft.New(l.size),
		taps:     make([]float32, l.size),
		residual: spectra[0], search: spectra[1], image: spectra[2], descent: spectra[3],
	}
}
