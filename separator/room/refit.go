package room

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

// mixtureShare of the metric keeps the wanted source itself close to its goal.
const mixtureShare = 0.1

// refitter turns the demixing matrices into FIR filters that look ahead only so
// far. Cutting the ideal filters short would let the other sources back in, so
// it finds the short filters h nearest to the goal g in the sense of
// Σ (h-g)ᴴQ(h-g) over the bins, where Q is mostly the covariance of what that
// output must cancel. It does so by preconditioned conjugate gradients, from
// the previous answer.
type refitter struct {
	*layout
	ahead, behind int              // taps before the present sample, and from it on
	goal, answer  [][]simd.Complex // by source, then element and microphone
	metric        [][]simd.Complex // Q: by source, then line and entry
	inverse       [][]simd.Complex // Q⁻¹
	fitted        bool

	// What the tasks of the present fit read.
	dst       *separator.Filter
	mics      separator.MicSet
	steps     int
	fitOutput task
}

func newRefitter(l *layout, ahead int) *refitter {
	r := &refitter{
		layout: l, ahead: min(ahead, l.size/2), behind: l.size / 2,
		goal: grid[simd.Complex](l.Sources, l.elements*l.Mics), answer: grid[simd.Complex](l.Sources, l.elements*l.Mics),
		metric: grid[simd.Complex](l.Sources, l.lines()*l.Mics*l.Mics), inverse: grid[simd.Complex](l.Sources, l.lines()*l.Mics*l.Mics),
	}
	r.fitOutput = r.solve
	return r
}

func (r *refitter) reset() { r.fitted = false }

// aim sets source k's goal in one line to gain·w, and its metric from the
// source's weighted covariance, of unit trace, and the mixture's.
func (r *refitter) aim(line, k int, w []simd.Complex, gain *simd.Complex, weighted, mixture []simd.Complex) {
	goal := r.goal[k][r.element(line)*r.Mics:][:r.Mics]
	clear(goal)
	simd.AddScaled(goal, w, gain)

	entries := r.Mics * r.Mics
	metric, inverse := r.metric[k][line*entries:][:entries], r.inverse[k][line*entries:][:entries]
	share := simd.Complex{Re: simd.Trace(mixture, r.Mics)}
	for l, trace := range share.Re {
		share.Re[l] = mixtureShare / (trace + tiny)
	}
	copy(metric, weighted)
	simd.AddScaled(metric, mixture, &share)
	floor := simd.Splat(loading)
	copy(inverse, metric)
	simd.Invert(inverse, r.Mics, &floor)
}

// fit writes the filters of the first sources to dst, silences the others, and
// reports whether all are finite.
func (r *refitter) fit(c *crew, dst *separator.Filter, mics separator.MicSet, sources, steps int) bool {
	clear(dst.Coefs)
	r.dst, r.mics, r.steps = dst, mics, steps
	c.each(sources, r.fitOutput)
	r.fitted = true
	return simd.Dot(dst.Coefs, dst.Coefs) <= math.MaxFloat32
}

func (r *refitter) solve(ws *workspace, k int) {
	h := r.answer[k]
	if !r.fitted {
		copy(h, r.goal[k])
		r.shorten(ws, h)
	}
	copy(ws.search, r.goal[k])
	addScaled(ws.search, h, -1)
	r.apply(ws, ws.residual, r.metric[k], ws.search)
	clear(ws.search)
	var previous float32
	for step := range r.steps {
		r.apply(ws, ws.descent, r.inverse[k], ws.residual)
		gap := inner(ws.residual, ws.descent)
		if step > 0 {
			addScaled(ws.descent, ws.search, gap/previous)
		}
		ws.search, ws.descent, previous = ws.descent, ws.search, gap
		r.apply(ws, ws.image, r.metric[k], ws.search)
		curvature := inner(ws.search, ws.image)
		if gap < tiny || curvature < tiny {
			break
		}
		addScaled(h, ws.search, gap/curvature)
		addScaled(ws.residual, ws.image, -gap/curvature)
	}
	r.export(ws, k)
}

// apply multiplies each line of src by its matrix and shortens the result.
// Above the learnt lines the matrix is the identity and the goal is silence.
func (r *refitter) apply(ws *workspace, dst, matrices, src []simd.Complex) {
	top := r.lines() / 2 * r.Mics
	copy(dst[top:len(dst)-top], src[top:])
	for line := range r.lines() {
		at := r.element(line) * r.Mics
		simd.MatVec(dst[at:][:r.Mics], matrices[line*r.Mics*r.Mics:], src[at:][:r.Mics])
	}
	r.shorten(ws, dst)
}

// shorten zeroes the taps that a filter may not have.
func (r *refitter) shorten(ws *workspace, spectra []simd.Complex) {
	for m := range r.Mics {
		if r.mics.Has(m) {
			ws.fft.Inverse(ws.taps, spectra[m:], r.Mics)
			clear(ws.taps[r.behind : r.size-r.ahead])
		} else {
			clear(ws.taps)
		}
		ws.fft.Forward(spectra[m:], r.Mics, ws.taps)
	}
}

func (r *refitter) export(ws *workspace, k int) {
	for m := range r.Mics {
		if !r.mics.Has(m) {
			continue
		}
		ws.fft.Inverse(ws.taps, r.answer[k][m:], r.Mics)
		path := r.dst.Path(k, m)
		copy(path[r.ahead:], ws.taps[:r.behind])
		for i, tap := range ws.taps[r.size-r.ahead:] {
			path[i] = -tap // what wraps around has changed sign
		}
	}
}

func addScaled(dst, src []simd.Complex, scale float32) {
	simd.AddScaled(dst, src, &simd.Complex{Re: simd.Splat(scale)})
}

func inner(a, b []simd.Complex) float32 {
	var product simd.Complex
	simd.DotConj(&product, a, b)
	return product.Re.Sum()
}
