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
)

// asymmetry tests whether the cross-spectra between microphones are real, as
// they are when lagged covariances are symmetric. Sources that overlap give any
// one frame imaginary parts by chance, so it multiplies each frame's with those
// of earlier frames, which leaves only what lasts.
type asymmetry struct {
	mics, frames int
	earlier      []simd.Complex // by line and pair: sum of cross-spectra, each of unit trace

	outOfPhase, all measurement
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
	return asymmetry{mics: mics, earlier: make([]simd.Complex, lines*mics*(mics-1)/2)}
}

func (a *asymmetry) reset() {
	clear(a.earlier)
	a.frames = 0
	a.outOfPhase, a.all = measurement{}, measurement{}
}

func (a *asymmetry) add(line int, products []simd.Complex) {
	scale := simd.PackedTrace(products, a.mics)
	for l, trace := range scale {
		scale[l] = 1 / (trace + faint)
	}
	var outOfPhase, all simd.Real
	pair := line * a.mics * (a.mics - 1) / 2
	for row := range a.mics {
		for column := range row {
			now, earlier := &products[simd.Packed(row)+column], &a.earlier[pair]
			for l, s := range scale {
				re, im := s*now.Re[l], s*now.Im[l]
				outOfPhase[l] += im * earlier.Im[l]
				all[l] += im*earlier.Im[l] + re*earlier.Re[l]
				earlier.Re[l], earlier.Im[l] = memory*earlier.Re[l]+re, memory*earlier.Im[l]+im
			}
			pair++
		}
	}
	a.outOfPhase.add(&outOfPhase)
	a.all.add(&all)
}

// judge changes the verdict only on evidence well above chance.
func (a *asymmetry) judge(v *Verdict) {
	defer a.all.fade()
	defer a.outOfPhase.fade()
	if a.frames++; a.all.sum <= 6*a.all.deviation() {
		return
	}
	share, doubt := a.outOfPhase.sum/a.all.sum, a.outOfPhase.deviation()/a.all.sum
	v.Asymmetry = max(share, 0)
	v.Symmetric = share < max(delayed, doubt) && math.Abs(share)+doubt < overlooked
	switch {
	case share > delayed && share > 6*doubt:
		v.Decided, v.Delays = true, true
	case a.frames >= leastSymmetric && share < max(delayed, 2*doubt) && math.Abs(share)+3*doubt < overlooked:
		v.Decided, v.Delays = true, false
	}
}
