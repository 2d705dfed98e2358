package track

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// lingering is the share of a band's lasting power that stays with its owners, per step.
	lingering = 0.95
	// Misfits under placeError times the scatter in the middle band tell nothing. So
	// the lowest bands, where all places are alike, go by who speaks in the others.
	placeError, middleBand = 0.15, 80
	// leastPrior is left to a place that has none of the voiced bands.
	leastPrior = 2e-4
	// A band is half clear at noiseMargin times the least that the noise has been.
	noiseMargin = 3
)

// ownership divides the power of every cell among the places. What is new in
// a band goes to the places that fit it, and what lingers stays theirs, so
// echoes and held notes follow their onsets.
type ownership struct {
	power [][]float32 // by place, then frame in the ring and band
	done  int         // the frames before this step have been divided

	odds                  [][]simd.Real // by place
	total, before, lasted []float32
}

func newOwnership(g grid.Grid, frames int) ownership {
	rows := grid.Rows[float32](3, g.Fine()*simd.Lanes)
	return ownership{
		power: grid.Rows[float32](grid.MaxPlaces, frames*g.Fine()*simd.Lanes), odds: grid.Rows[simd.Real](grid.MaxPlaces, g.Fine()),
		total: rows[0], before: rows[1], lasted: rows[2],
	}
}

func (t *Tracker) owned(k, step int) []float32 {
	return t.ownership.power[k][step%len(t.frames.ring)*len(t.scatter):][:len(t.scatter)]
}

// weighPlaces sets each place's odds in every band of a frame.
func (t *Tracker) weighPlaces(f *frame) {
	o, ownMics := &t.ownership, false
	for k := range t.Places {
		ownMics = ownMics || t.Places[k].Mic != t.Places[0].Mic
	}
	for k := range t.Places {
		t.Places[k].fit(o.odds[k], f)
		odds := simd.Floats(o.odds[k])
		simd.Blend(odds, -1, odds, softness, t.scatter, 1+placeError*t.scatter[middleBand])
		simd.Quotient(odds, t.scatter, odds)
		if ownMics {
			t.weighLevel(o.odds[k], f, t.Places[k].Mic)
		}
		simd.Product(odds, odds, odds)
		simd.Product(odds, odds, odds)
	}
	t.sumOdds()

	amplitude := o.lasted
	simd.InverseRoot(amplitude, f.power, grid.Tiny)
	simd.Product(amplitude, amplitude, f.power)
	simd.Quotient(amplitude, amplitude, o.total)
	all := simd.Dot(o.total[grid.FirstVoiced:grid.LastVoiced], amplitude[grid.FirstVoiced:]) + grid.Tiny
	for k := range t.Places {
		odds := simd.Floats(o.odds[k])
		share := simd.Dot(odds[grid.FirstVoiced:grid.LastVoiced], amplitude[grid.FirstVoiced:]) / all
		simd.Affine(odds, share*share*share*share+leastPrior, odds, 0)
	}
	t.sumOdds()
}

// weighLevel multiplies odds by a microphone's share of the power. Between close
// microphones that tells more than any phase.
func (t *Tracker) weighLevel(odds []simd.Real, f *frame, mic int) {
	var share simd.Complex
	for g := range odds {
		x := f.unit[g*t.Mics+mic:][:1]
		simd.DotConj(&share, x, x)
		for l, compressed := range &share.Re {
			odds[g][l] *= compressed * compressed
		}
	}
}

func (t *Tracker) sumOdds() {
	o := &t.ownership
	simd.Affine(o.total, 0, t.scatter, grid.Tiny)
	for k := range t.Places {
		simd.Accumulate(o.total, 1, simd.Floats(o.odds[k]))
	}
}

// divide shares out the frames that are new.
func (t *Tracker) divide() {
	o := &t.ownership
	if o.done <= t.frames.first {
		o.done = t.frames.first
		for k := range t.Places {
			clear(t.owned(k, o.done+len(t.frames.ring)-1))
		}
	}
	for ; o.done < t.frames.now; o.done++ {
		f, last := t.frames.at(o.done), o.done+len(t.frames.ring)-1
		t.weighPlaces(f)
		simd.Affine(o.before, 0, t.scatter, grid.Tiny)
		for k := range t.Places {
			simd.Accumulate(o.before, 1, t.owned(k, last))
		}
		simd.Least(o.lasted, f.power, o.before)
		simd.Quotient(o.before, o.lasted, o.before)
		simd.Blend(o.lasted, 1, f.power, -lingering, o.lasted, 0)
		simd.Quotient(o.total, o.lasted, o.total)
		for k := range t.Places {
			now, fresh := t.owned(k, o.done), simd.Floats(o.odds[k])
			simd.Product(now, t.owned(k, last), o.before)
			simd.Product(fresh, fresh, o.total)
			simd.Blend(now, lingering, now, 1, fresh, grid.Tiny)
			if place := &t.Places[k]; f.won[k] > 0 && f.step >= place.levelled {
				place.addOwnedLevels(f, now, f.won[k])
				place.levelled = f.step + 1
			}
		}
	}
}
