package room

import (
	"unbraid/separator/internal/simd"
)

// Each bin separates on its own, so its outputs may come in any order. The
// source model mends single bins; runs of bands that agree among themselves on
// a wrong order need the search here.

const (
	reachBands    = 8    // at this distance, agreement between bands counts half
	bearingWeight = 50   // of a band's bearings, against its agreement with a neighbour
	placeMargin   = 0.03 // by which the other order must be more like the anchors
)

// aligner finds runs of bands in which two outputs have changed places.
type aligner struct {
	pattern  [][][]float32 // when each source dominates each band; zero mean
	contrast [][]float32   // by band: one source's pattern less another's
	bearings *bearings
	fits     []float32   // running sum over the bands of the bearings' evidence
	sums     [][]float32 // summed-area table of the agreement between bands
}

func newAligner(l *layout, slots int) *aligner {
	a := &aligner{
		bearings: newBearings(l), fits: make([]float32, l.bands+1),
		contrast: grid[float32](l.bands, slots), sums: grid[float32](l.bands+1, l.bands+1),
	}
	for range l.bands {
		a.pattern = append(a.pattern, grid[float32](l.Sources, slots))
	}
	return a
}

// describe finds each source's share of a band over time (Sawada, Araki and
// Makino 2007), scaled so that bands of steady noise count for little.
func (a *aligner) describe(n *learner, band int) {
	count, envelopes, patterns := n.history.count(), n.model.band[band][:n.active], a.pattern[band][:n.active]
	for t := range count {
		total := float32(varianceFloor)
		for _, e := range envelopes {
			total += e[t]
		}
		for k, e := range envelopes {
			patterns[k][t] = e[t] / total
		}
	}
	energy := float32(tiny)
	for _, p := range patterns {
		usual := mean(p[:count])
		for t := range count {
			p[t] -= usual
		}
		energy += simd.Dot(p[:count], p)
	}
	scale := sqrt(n.model.lively[band] / energy)
	for _, p := range patterns {
		for t := range count {
			p[t] *= scale
		}
	}
}

// align swaps runs of bands for as long as that makes the bands agree better.
func (a *aligner) align(n *learner) {
	const mostRounds = 4
	a.bearings.locate()
	for round, swapped := 0, true; swapped && round < mostRounds; round++ {
		swapped = false
		for k := range n.active {
			for j := range k {
				swapped = a.alignPair(n, j, k) || swapped
			}
		}
	}
	a.holdPlaces(n)
}

// holdPlaces gives each talker who has not moved the output that they had when
// the filters were last settled.
func (a *aligner) holdPlaces(n *learner) {
	b := a.bearings
	for k := 0; k < n.active && b.anchored; k++ {
		for j := range k {
			if b.likeness(j, k)+b.likeness(k, j) > b.likeness(j, j)+b.likeness(k, k)+placeMargin {
				for band := range n.bands {
					n.swapBand(band, j, k)
				}
			}
		}
	}
	if n.history.count() > settleFrames && !n.moves.suspicious() {
		b.anchor()
	}
}

// alignPair swaps sources j and k in one run of bands, if any needs it.
func (a *aligner) alignPair(n *learner, j, k int) bool {
	a.compare(n, j, k)
	low, high := a.worstRun(bearingWeight)
	if low == high {
		// A long run in the wrong order bends the bearings to fit itself. Try
		// what the envelopes alone say, and keep it if bearings then fit better.
		if low, high = a.worstRun(0); low == high || !a.fitsBetter(low, high, j, k) {
			return false
		}
	}
	n.swapRun(low, high, j, k)
	a.bearings.locate()
	return true
}

func (a *aligner) fitsBetter(low, high, j, k int) bool {
	flip := func() float32 {
		for band := low; band < high; band++ {
			a.bearings.swap(band, j, k)
		}
		return a.bearings.locate()
	}
	swapped := flip()
	return swapped > flip()
}

// compare tabulates how well the bands agree on which of sources j and k is
// which, with each other and with the bearings.
func (a *aligner) compare(n *learner, j, k int) {
	count, s := n.history.count(), a.sums
	for band, p := range a.pattern {
		for t := range count {
			a.contrast[band][t] = p[j][t] - p[k][t]
		}
	}
	// s[x][y] sums the agreement of bands b < x with bands c < min(b, y).
	for b := range n.bands {
		a.fits[b+1] = a.fits[b] + n.model.lively[b]*a.bearings.evidence(b, j, k)
		var row float32
		for c := range n.bands {
			if c < b {
				row += simd.Dot(a.contrast[b][:count], a.contrast[c]) / (1 + float32(b-c)/reachBands)
			}
			s[b+1][c+1] = s[b][c+1] + row
		}
	}
}

// worstRun returns the bands from low to high-1 that disagree most with all the
// others and the bearings, or an empty run if none does.
func (a *aligner) worstRun(weight float32) (low, high int) {
	s, worst := a.sums, float32(-1e-3)
	all := s[len(s)-1]
	for to := range s {
		for from := range to {
			below := s[to][from] - s[from][from]
			above := all[to] - all[from] - s[to][to] + s[to][from]
			if agreement := below + above + weight*(a.fits[to]-a.fits[from]); agreement < worst {
				worst, low, high = agreement, from, to
			}
		}
	}
	return low, high
}

// swapRun exchanges two sources inside a run of bands or, if the run holds most
// of what is heard, outside it, so that talkers keep their outputs.
func (n *learner) swapRun(low, high, j, k int) {
	var balance float32
	for band, lively := range n.model.lively {
		// Speech is loudest at low frequencies.
		heard := lively / float32(band+4)
		if band < low || band >= high {
			heard = -heard
		}
		balance += heard
	}
	for band := range n.bands {
		if inside := band >= low && band < high; inside != (balance > 0) {
			n.swapBand(band, j, k)
		}
	}
}

func (n *learner) swapBand(band, j, k int) {
	n.order.bearings.swap(band, j, k)
	swap(n.model.band[band], j, k)
	swap(n.model.weight[band], j, k)
	swap(n.order.pattern[band], j, k)
	for _, w := range n.demix[band*linesPerBand:][:linesPerBand] {
		for m := range n.Mics {
			swap(w[m:], j*n.Mics, k*n.Mics)
		}
	}
}

func swap[T float32 | []float32 | simd.Complex](s []T, j, k int) { s[j], s[k] = s[k], s[j] }
