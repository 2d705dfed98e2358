package track

import (
	"math"

	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// softness, in scatters, is added to every misfit: one far under the usual is luck.
	softness = 0.3
	// presence is the share of a frame's onsets that a place in it is expected to have.
	presence = 0.5
	// A frame starts to count at chance, as log odds, and counts fully from chance+certain.
	chance, certain = 3, 8
	// groupVotes make a group of bands count fully.
	groupVotes = 2
)

// scatter is the usual misfit of an onset to its place, by band. Echo, noise
// and the array's size all show in it, so that every test that is made against
// it holds for any array and room.
type scatter []float32

const zoneBands = 16 // share one scatter

// measure takes the misfits of the frames from a step on. With trial, that place
// counts as a place.
func (s scatter) measure(frames *frames, from int, trial bool) {
	var sum, count [32]float32
	var all, cells float32
	for f := range frames.since(from) {
		for _, o := range f.onsets {
			misfit := o.best
			if trial && o.trial < misfit {
				misfit = o.trial
			}
			sum[o.band/zoneBands] += misfit
			count[o.band/zoneBands]++
			all += misfit
		}
		cells += float32(len(f.onsets))
	}
	for band := 0; band < len(s) && cells > 0; band++ {
		// Rounding leaves a misfit of about 1e-7.
		s[band] = (sum[band/zoneBands]+2*all/cells)/(count[band/zoneBands]+2) + 1e-5
	}
}

// odds says how much likelier an onset is to come from a place with misfit own
// than from one with misfit other, as an angular Gaussian would have it.
func (s scatter) odds(band int16, own, other float32) float32 {
	floor := softness * s[band]
	ratio := (other + floor) / (own + floor)
	return ratio * ratio
}

// unexplained is near 1 for an onset whose misfit is far above the usual.
func (s scatter) unexplained(band int16, misfit float32) float32 {
	share := misfit / (misfit + s[band])
	return share * share
}

// apart is the misfit of one place to another, in scatters, where speech is strong.
func (s scatter) apart(a, b *steering) float32 {
	const lowest, highest = 1, 20
	var sum, bands float32
	for g := lowest; g < min(len(s)/simd.Lanes, highest); g++ {
		var product simd.Complex
		simd.DotConj(&product, a.matched[g*a.mics:][:a.mics], b.matched[g*a.mics:])
		for l, re := range &product.Re {
			sum += (1 - re*re - product.Im[l]*product.Im[l]) / s[g*simd.Lanes+l]
			bands++
		}
	}
	return max(sum/bands, 0)
}

// won weighs the odds of a frame's onsets: 0 if chance explains them, and 1 if
// it is beyond doubt that the place has a good part of them. An echo of a place
// seldom has, since the direct sound comes first.
func won(odds []float32) float32 {
	product := 1.0
	for _, o := range odds {
		product *= float64(1 - presence + presence*min(o, 100))
	}
	if product < 1 {
		return 0
	}
	return min(max((float32(math.Log(product))-chance)/certain, 0), 1)
}

// ownShare is how surely odds make an onset a place's own.
func ownShare(odds float32) float32 { return max(odds-1, 0) / (odds + 3) }

// evidence is what the window says for a place.
type evidence struct {
	frames float32     // won
	votes  [32]float32 // in those frames, by group of bands
	first  int         // the step from which it has won frames

	checks  float32 // that a group of bands stands for
	against float32 // the most that one onset takes off a vote
}

// newEvidence starts from nothing. Each microphone past the second is another
// check of a place, so that fewer bands must agree, and others' onsets count less against it.
func newEvidence(mics int) evidence {
	pairs := float32(min(mics-1, 5))
	return evidence{checks: grid.Sqrt(pairs), against: 1 / pairs}
}

func (e *evidence) add(f *frame, odds []float32) float32 {
	w := won(odds)
	if e.frames < 0.5 {
		e.first = f.step
	}
	e.frames += w
	for i := 0; i < len(odds) && w > 0; i++ {
		e.votes[f.onsets[i].band/simd.Lanes] += w * max((odds[i]-1)/(odds[i]+1), -e.against)
	}
	return w
}

// strength counts the frames won, or the groups of bands that agree if they are
// fewer. A head or an echo can bend a place's phases in many frames, but only
// over some of the bands.
func (e *evidence) strength() float32 {
	var breadth float32
	for _, v := range e.votes {
		breadth += min(max(v/groupVotes, -1), 1)
	}
	return min(e.frames, max(breadth, 0)*e.checks)
}
