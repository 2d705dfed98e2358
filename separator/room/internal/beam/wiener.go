// Package beam has the filters that change with every short frame, and so cancel
// only those who speak in it.
package beam

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
)

// lasting is the share of a class's power that is kept from one half step to the next.
const lasting = 0.6

// Route says where a class is heard.
type Route struct {
	Output int // or -1
	Mic    int // that the output stands for
}

// Wiener is a multichannel Wiener filter with each class's spatial covariance R and
// its power v in this frame (Duong, Vincent and Gribonval 2010): v·R·(Σ v·R)⁻¹·x.
// So each comes out as a microphone hears them, and all add up to that microphone.
type Wiener struct {
	mics           int
	kept           float32
	weights        [mixture.Classes]float32 // smoothed as the powers are
	powers, shares [][]simd.Real
	total          []float32
	sum, solved    []simd.Complex
	column         []simd.Complex
	active         grid.Set
}

// NewWiener returns a Wiener for frames a hop apart.
func NewWiener(g grid.Grid, hop int) *Wiener {
	return &Wiener{
		mics: g.Mics, kept: grid.Pow(lasting, 2*float32(hop)/float32(g.Step())),
		powers: grid.Rows[simd.Real](mixture.Classes, g.Fine()), shares: grid.Rows[simd.Real](mixture.Classes, g.Fine()), total: make([]float32, g.Bands()),
		sum: make([]simd.Complex, simd.Packed(g.Mics)), solved: make([]simd.Complex, g.Mics), column: make([]simd.Complex, g.Mics),
	}
}

// Reset forgets the powers.
func (w *Wiener) Reset() { w.active, w.weights = 0, [mixture.Classes]float32{} }

// Follow takes a decoded frame, and returns the classes that have power.
func (w *Wiener) Follow(d *mixture.Decoder) grid.Set {
	const faded = 0.002
	for k := range (w.active | d.Active).All {
		power := simd.Floats(w.powers[k])
		if !w.active.Has(k) {
			clear(power)
		}
		w.weights[k] = w.kept*w.weights[k] + (1-w.kept)*d.Weights[k]
		if w.active |= 1 << k; d.Active.Has(k) {
			simd.Product(w.total, d.Posteriors[k], d.Power)
			simd.Blend(power, w.kept, power, 1-w.kept, w.total, grid.Tiny)
		} else if simd.Affine(power, w.kept, power, grid.Tiny); w.weights[k] < faded {
			w.active &^= 1 << k
		}
	}
	clear(w.total)
	for k := range w.active.All {
		simd.Accumulate(w.total, 1, simd.Floats(w.powers[k]))
	}
	for k := range w.active.All {
		simd.Quotient(w.Share(k), simd.Floats(w.powers[k]), w.total)
		simd.Affine(w.Share(k), 1, w.Share(k), 1e-9)
	}
	return w.active
}

// Share is class k's part of the power, by band.
func (w *Wiener) Share(k int) []float32 { return simd.Floats(w.shares[k]) }

// Filter adds the classes of the frame to their outputs, which go by group.
func (w *Wiener) Filter(outputs [][]simd.Complex, x []simd.Complex, m *mixture.Model, routes *[mixture.Classes]Route) {
	floor := simd.Splat(1e-6)
	for g := range len(x) / w.mics {
		clear(w.sum)
		for k := range w.active.All {
			simd.AddWeighted(w.sum, m.Shape(k, g), &w.shares[k][g])
		}
		simd.Factor(w.sum, w.mics, &floor)
		// A packed covariance is the conjugate of the usual one, so all of this is conjugated.
		for i := range w.solved {
			w.solved[i] = x[g*w.mics+i]
			w.solved[i].Conj()
		}
		simd.Solve(w.solved, w.sum)
		for k := range w.active.All {
			if route := routes[k]; route.Output >= 0 {
				var image [1]simd.Complex
				simd.Column(w.column, m.Shape(k, g), route.Mic)
				simd.DotConj(&image[0], w.column, w.solved)
				simd.AddWeighted(outputs[route.Output][g:g+1], image[:], &w.shares[k][g])
			}
		}
	}
}
