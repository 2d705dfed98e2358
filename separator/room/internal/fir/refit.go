// Package fir turns ideal filters into FIR filters that look ahead only so far,
// and runs sound through them.
package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Refitter finds the short filters that are nearest to a Solution by its own
// metric. Merely cutting the ideal filters short would let the other talkers
// back in. It works by preconditioned conjugate gradients, on the fine groups
// as a signal of their own at a lower rate; the others' filters are short already.
// One goroutine uses it at a time.
type Refitter struct {
	grid.Grid
	ahead int // taps before the present sample

	fine, whole                      *fft.FFT
	taps                             []float32
	residual, search, image, descent []simd.Complex // spectra of one output's filters
	spectrum                         []simd.Complex // of one filter, in all groups
}

// Taps is the length of the filters that look so far ahead.
func Taps(g grid.Grid, ahead int) int { return ahead + g.Size/2 }

// NewRefitter returns a Refitter for filters that look ahead by at most half a frame.
func NewRefitter(g grid.Grid, ahead int) *Refitter {
	spectra := grid.Rows[simd.Complex](4, g.Fine()*grid.Bins*g.Mics)
	return &Refitter{
		Grid: g, ahead: ahead, fine: fft.New(g.Fine() * grid.Bins * fft.BinsPerElement), whole: fft.New(g.Size), taps: make([]float32, g.Size),
		residual: spectra[0], search: spectra[1], image: spectra[2], descent: spectra[3], spectrum: make([]simd.Complex, g.Groups()*grid.Bins),
	}
}

// Answer is one output's filters in the fine groups, and the goal that they were fitted to.
type Answer struct{ filters, goal []simd.Complex }

// NewAnswer makes room for an Answer.
func NewAnswer(g grid.Grid) Answer {
	rows := grid.Rows[simd.Complex](2, g.Fine()*grid.Bins*g.Mics)
	return Answer{filters: rows[0], goal: rows[1]}
}

// Fit takes so many steps towards a Solution. They start from the last answer,
// moved as the goal has moved, or with afresh from the goal.
func (r *Refitter) Fit(a Answer, s grid.Solution, steps int, afresh bool) {
	// Part of a goal's change is noise, in directions that the metric ignores.
	const followed = 0.75
	if afresh {
		copy(a.filters, s.Goal)
	} else {
		addScaled(a.filters, a.goal, -followed)
		addScaled(a.filters, s.Goal, followed)
	}
	copy(a.goal, s.Goal)
	if steps > 0 {
		r.shorten(a.filters)
		r.improve(a.filters, s, steps)
	}
}

func (r *Refitter) improve(answer []simd.Complex, s grid.Solution, steps int) {
	copy(r.search, s.Goal)
	addScaled(r.search, answer, -1)
	r.apply(r.residual, r.search, s.Metric, simd.MulFactored)
	r.shorten(r.residual)
	var previous float32
	for step := range steps {
		r.apply(r.descent, r.residual, s.Metric, simd.Solve)
		r.shorten(r.descent)
		gap := inner(r.residual, r.descent)
		if step > 0 {
			addScaled(r.descent, r.search, gap/previous)
		}
		r.search, r.descent, previous = r.descent, r.search, gap
		r.apply(r.image, r.search, s.Metric, simd.MulFactored)
		curvature := inner(r.search, r.image)
		if !(gap > grid.Tiny && curvature > grid.Tiny) {
			return
		}
		addScaled(answer, r.search, gap/curvature)
		if step < steps-1 {
			r.shorten(r.image)
			addScaled(r.residual, r.image, -gap/curvature)
		}
	}
}

func (r *Refitter) apply(dst, src, metric []simd.Complex, operation func(x, factored []simd.Complex)) {
	copy(dst, src)
	for e := range r.Fine() * grid.Bins {
		operation(dst[e*r.Mics:][:r.Mics], metric[e*simd.Packed(r.Mics):])
	}
}

// shorten zeroes the taps that a filter may not have.
func (r *Refitter) shorten(spectra []simd.Complex) {
	taps := r.taps[:r.fine.Len()*fft.BinsPerElement]
	for m := range r.Mics {
		r.fine.InverseBanded(taps, spectra[m:], r.Mics, r.Fine())
		clear(taps[len(taps)/2 : len(taps)-r.ahead*len(taps)/r.Size])
		r.fine.ForwardBanded(spectra[m:], r.Mics, r.Fine(), taps)
	}
}

// Export writes an answer, with the Solution's other groups, as one output's filters.
func (r *Refitter) Export(dst *separator.Filter, output int, a Answer, s grid.Solution) {
	fine := r.Fine() * grid.Bins
	for m := range r.Mics {
		for e := range r.spectrum {
			if e < fine {
				r.spectrum[e] = a.filters[e*r.Mics+m]
			} else {
				r.spectrum[e] = s.Goal[(fine+(e-fine)/grid.Bins)*r.Mics+m]
			}
		}
		r.whole.InverseBanded(r.taps, r.spectrum, 1, r.Groups())
		path := dst.Path(output, m)
		copy(path[r.ahead:], r.taps)
		simd.Affine(path[:r.ahead], -1, r.taps[r.Size-r.ahead:], 0) // what wraps around has changed sign
	}
}

func addScaled(dst, src []simd.Complex, scale float32) {
	s := simd.Splat(scale)
	simd.AddWeighted(dst, src, &s)
}

func inner(a, b []simd.Complex) float32 {
	var product simd.Complex
	simd.DotConj(&product, a, b)
	return product.Re.Sum()
}
