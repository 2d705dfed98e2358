package room

import (
	"unbraid/separator/internal/simd"
)

// Covariances here are transposed, S[m][n] = Σ conj(xₘ)·xₙ, so that a row w of
// the demixing matrix gives y = Σ wₘ·xₘ with power wᴴSw.

const (
	// projections reuse one sweep's covariances, which cost far more. With many
	// microphones, a single one leaves outputs on noise for many sweeps.
	projections  = 3
	cacheBytes   = 24 << 10 // bounds the frames that covariances reads many times over
	complexBytes = 8 * simd.Lanes
)

// update improves the demixing, by iterative projection, in every bin of a band.
func (n *learner) update(ws *workspace, band int) {
	n.expect(ws, band)
	for _, sums := range n.model.sums[band] {
		clear(sums)
	}
	for line := band * linesPerBand; line < (band+1)*linesPerBand; line++ {
		n.weigh(ws, line)
		n.project(ws, line)
		n.remeasure(ws, line, 0, n.history.count()) // while its frames are in the cache
	}
	n.order.bearings.collect(ws, band, n.model.lively[band])
}

// weigh finds the mixture's covariance, and for each source the same with
// frames weighted by 1/r and scaled to unit trace.
func (n *learner) weigh(ws *workspace, line int) {
	matrices := ws.cov[:n.active+1]
	for first := 0; first < len(matrices); first += 4 {
		n.covariances(ws, line, matrices[first:min(first+4, len(matrices))], ws.weights[first/4])
	}
	load := simd.Splat(n.loading)
	for _, s := range matrices[:n.active] {
		scale := simd.Trace(s, n.Mics)
		for l, trace := range scale {
			scale[l] = 1 / (trace + tiny)
		}
		simd.Scale(s, s, &scale)
		simd.AddDiagonal(s, n.Mics, &load)
	}
	load = simd.Trace(matrices[n.active], n.Mics)
	for l, trace := range load {
		load[l] = n.loading*trace + n.noiseFloor
	}
	simd.AddDiagonal(matrices[n.active], n.Mics, &load)
}

// covariances fills up to four matrices, each with its own frame weights.
func (n *learner) covariances(ws *workspace, line int, matrices [][]simd.Complex, weights [][4]float32) {
	count, mics := n.history.count(), n.Mics
	sums := ws.sums
	clear(sums)
	run := cacheBytes / complexBytes / mics
	for start := 0; start < count; start += run {
		x, entry := n.history.spectra[line][start*mics:], 0
		for row := range mics {
			for column := range row + 1 {
				simd.Cross(&sums[entry], x[column:], x[row:], mics, weights[start:min(start+run, count)])
				entry++
			}
		}
	}
	for j, s := range matrices {
		simd.Hermitian(s, mics, sums, j)
	}
}

// project sets each row to V⁻¹a: the filter that passes the source's steering
// vector a and as little as it can of the frames that V weighs most.
func (n *learner) project(ws *workspace, line int) {
	mics, floor := n.Mics, simd.Splat(loading)
	row := func(k int) []simd.Complex { return n.demix[line][k*mics:][:mics] }
	for k := range n.active {
		n.normalise(ws, k, row(k))
		copy(ws.inverse[k], ws.cov[k])
		simd.Invert(ws.inverse[k], mics, &floor)
	}
	for range projections {
		for k := range n.active {
			n.invertGram(ws, line)
			simd.MatVec(row(k), ws.inverse[k], n.steering(ws, k))
			n.normalise(ws, k, row(k))
		}
	}
	n.invertGram(ws, line)
	n.digest(ws, line)
}

// digest draws from a line's new demixing what the other parts need.
func (n *learner) digest(ws *workspace, line int) {
	var total simd.Real
	for k := range n.active {
		var power simd.Complex
		simd.DotConj(&power, n.steering(ws, k), ws.steering[k])
		n.share[line][k] = power.Re
		for l := range total {
			total[l] += power.Re[l]
		}
	}
	ref := n.mics.First()
	for k, a := range ws.steering[:n.active] {
		for l := range total {
			n.share[line][k][l] /= total[l] + tiny
		}
		n.order.bearings.note(ws, line, k, a, ref, &total)
		if n.aiming {
			// The goal is the source as the first microphone in use hears it.
			heard := a[ref]
			heard.Conj()
			n.refit.aim(line, k, n.demix[line][k*n.Mics:][:n.Mics], &heard, ws.cov[k], ws.cov[n.active])
		}
	}
	n.moves.follow(n, ws, line, ref)
}

// normalise gives output k unit power and finds its correlation with the
// microphones.
func (n *learner) normalise(ws *workspace, k int, w []simd.Complex) {
	var power simd.Complex
	simd.MatVec(ws.cross[k], ws.cov[n.active], w)
	simd.DotConj(&power, ws.cross[k], w)
	scale := &power.Re
	for l, p := range scale {
		scale[l] = 1 / sqrt(max(p, tiny))
	}
	simd.Scale(w, w, scale)
	simd.Scale(ws.cross[k], ws.cross[k], scale)
}

// invertGram inverts the outputs' covariance.
func (n *learner) invertGram(ws *workspace, line int) {
	for j := range n.active {
		for k := range n.active {
			simd.DotConj(&ws.gram[j*n.active+k], ws.cross[j], n.demix[line][k*n.Mics:])
		}
	}
	floor := simd.Splat(1e-4)
	simd.AddDiagonal(ws.gram, n.active, &floor)
	simd.Invert(ws.gram, n.active, &floor)
}

// steering returns the conjugate of how each microphone hears output k, by
// regressing the microphones on all outputs.
func (n *learner) steering(ws *workspace, k int) []simd.Complex {
	clear(ws.steering[k])
	for j := range n.active {
		simd.AddScaled(ws.steering[k], ws.cross[j], &ws.gram[k*n.active+j])
	}
	return ws.steering[k]
}
