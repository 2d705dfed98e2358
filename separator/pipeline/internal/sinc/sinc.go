// Package sinc reads a signal between its samples, through a windowed-sinc filter.
package sinc

import (
	"math"

	"unbraid/separator/internal/simd"
)

// phases is the number of filters per sample; between them it interpolates.
const phases = 128

// Filter is immutable.
type Filter struct {
	Taps int
	rows []float32 // phases+1 of Taps each
}

// New makes a Filter for reading at steps of about stretch samples, with so
// many zero crossings at the lower of the two rates.
func New(crossings int, stretch float64) Filter {
	cutoff := 1.0
	if stretch != 1 { // the filter's slope must end before aliases and images begin
		cutoff = (1 - 4/float64(crossings)) / max(stretch, 1)
	}
	taps := simd.Lanes * int(math.Ceil(float64(crossings)*max(stretch, 1)/simd.Lanes))
	f := Filter{taps, make([]float32, (phases+1)*taps)}
	for i := range f.rows {
		x := float64(i%taps-taps/2+1) - float64(i/taps)/phases
		turn := 2 * math.Pi * x / float64(taps)
		f.rows[i] = float32(cutoff * sinc(cutoff*x) * (0.42 + 0.5*math.Cos(turn) + 0.08*math.Cos(2*turn)))
	}
	return f
}

// sinc is exactly zero at whole numbers, so that whole delays change nothing.
func sinc(x float64) float64 {
	switch x {
	case 0:
		return 1
	case math.Round(x):
		return 0
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// Place gives the first of the Taps samples that make up the signal at a position, and the fraction for At.
func (f Filter) Place(position float64) (first int64, fraction float64) {
	whole := math.Floor(position)
	return int64(whole) - int64(f.Taps/2-1), position - whole
}

// At is the signal at a Place, where x begins at its first sample.
func (f Filter) At(x []float32, fraction float64) float32 {
	scaled := fraction * phases
	phase := min(int(scaled), phases-1)
	v := simd.Dot(f.rows[phase*f.Taps:][:f.Taps], x)
	if part := float32(scaled - float64(phase)); part != 0 {
		v += part * (simd.Dot(f.rows[(phase+1)*f.Taps:][:f.Taps], x) - v)
	}
	return v
}
