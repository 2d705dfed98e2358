package probe

import (
	"math"

	"unbraid/separator/internal/simd"
)

const (
	// memory is the share of its sums that asymmetry keeps per half second.
	memory = 0.9
	// Asymmetry is about the leakage that a method without delays must leave. From
	// delayed on, Room separates better. An array 1 cm wide has ten times as much.
	delayed = 0.001
	// Delays are ruled out only once so much of them would have shown.
	overlooked = 0.06
	// Bins below this share of their frame's mean power count less.
	faint = 1e-3
	// leastSymmetric frames must show no delays: in a room, the first few may not.
	leastSymmetric = 4
	// Lines so far apart, about 500 Hz, share the phase of a short delay and not that of chance.
	lineGap = 32
	// Sources that strike together share some by chance too, but less than this.
	delayedWithin = 0.01
)

// asymmetry tests whether the cross-spectra between microphones are real, as
// they are when lagged covariances are symmetric. Sources that overlap give any
// one frame imaginary parts by chance, so it multiplies each frame's with those
// of earlier frames, which leaves only what lasts. Two who face each other across
// an array cancel in that, so it also multiplies nearby frequencies within a frame.
type asymmetry struct {
	mics, frames int
	now          []simd.Complex // by pair: one line's cross-spectra
	earlier      []simd.Complex // by line and pair: sum of cross-spectra, each of unit trace
	below        []simd.Complex // by line, modulo lineGap, and pair: this frame's latest

	lasting, within comparison
}

// comparison sums products of cross-spectra.
type comparison struct{ outOfPhase, all measurement }

func (c *comparison) add(now, other []simd.Complex) {
	var outOfPhase, all simd.Real
	for pair := range now {
		a, b := &now[pair], &other[pair]
		for l := range all {
			outOfPhase[l] += a.Im[l] * b.Im[l]
			all[l] += a.Im[l]*b.Im[l] + a.Re[l]*b.Re[l]
		}
	}
	c.outOfPhase.add(&outOfPhase)
	c.all.add(&all)
}

// conclude gives the share that is out of phase, and fades the sums. known is
// false while the microphones have nothing in common.
func (c *comparison) conclude() (share, doubt float64, known bool) {
	if known = c.all.sum > 6*c.all.deviation(); known {
		share, doubt = c.outOfPhase.sum/c.all.sum, c.outOfPhase.deviation()/c.all.sum
	}
	c.all.fade()
	c.outOfPhase.fade()
	return share, doubt, known
}

// measurement is a sum of many independent terms, with its variance.
type measurement struct{ sum, variance float64 }

func (m *measurement) add(terms *simd.Real) {
	for _, v := range terms {
		m.sum += float64(v)
		m.variance += float64(v * v)
	}
}

func (m *measurement) fade() { m.sum, m.variance = memory*m.sum, memory*memory*m.variance }

func (m *measurement) deviation() float64 { return math.Sqrt(m.variance) }

func newAsymmetry(mics int) asymmetry {
	pairs := simd.Packed(mics - 1)
	return asymmetry{mics: mics, now: make([]simd.Complex, pairs), earlier: make([]simd.Complex, lines*pairs), below: make([]simd.Complex, lineGap*pairs)}
}

func (a *asymmetry) reset() {
	clear(a.earlier)
	a.frames = 0
	a.lasting, a.within = comparison{}, comparison{}
}

func (a *asymmetry) add(line int, products []simd.Complex) {
	scale := simd.PackedTrace(products, a.mics)
	for l, trace := range scale {
		scale[l] = 1 / (trace + faint)
	}
	for row := 1; row < a.mics; row++ {
		simd.Scale(a.now[simd.Packed(row-1):][:row], products[simd.Packed(row):], &scale)
	}
	pairs := len(a.now)
	earlier, below := a.earlier[line*pairs:][:pairs], a.below[line%lineGap*pairs:][:pairs]
	if a.lasting.add(a.now, earlier); line >= lineGap {
		a.within.add(a.now, below)
	}
	copy(below, a.now)
	kept := simd.Splat(memory)
	simd.AddWeighted(a.now, earlier, &kept)
	copy(earlier, a.now)
}

// judge changes the verdict only on evidence well above chance.
func (a *asymmetry) judge(v *Verdict) {
	a.frames++
	within, withinDoubt, _ := a.within.conclude()
	share, doubt, known := a.lasting.conclude()
	if !known {
		return
	}
	inPhaseWithin := within < max(delayedWithin, 3*withinDoubt)
	v.Asymmetry = max(share, 0)
	v.Symmetric = share < max(delayed, doubt) && math.Abs(share)+doubt < overlooked && inPhaseWithin
	switch {
	case share > delayed && share > 6*doubt, within > max(delayedWithin, 6*withinDoubt):
		v.Decided, v.Delays = true, true
	case a.frames >= leastSymmetric && inPhaseWithin && share < max(delayed, 2*doubt) && math.Abs(share)+3*doubt < overlooked:
		v.Decided, v.Delays = true, false
	}
}
