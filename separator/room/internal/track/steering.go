package track

import (
	"math/cmplx"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// steering is how the microphones hear direct sound from one spot: each with a
// delay, and a gain that is negative for reversed polarity. It needs no geometry.
type steering struct {
	known  separator.MicSet
	delays delays
	gains  [separator.MaxMics]float32 // compressed, as a frame's are
	// matched is the filter of unit length that adds the microphones in phase,
	// by group and microphone.
	matched []simd.Complex
	mics    int
	signed  bool // matched is a signature, and no longer follows the delays
}

// delays are in radians per band, by microphone.
type delays [separator.MaxMics]float32

// to is the RMS distance to other delays, whatever delay they have in common.
func (d *delays) to(other *delays, mics separator.MicSet) float32 {
	var sum, squares float32
	for m := range d {
		if gap := d[m] - other[m]; mics.Has(m) {
			sum, squares = sum+gap, squares+gap*gap
		}
	}
	count := float32(max(mics.Len(), 1))
	return grid.Sqrt(max(squares/count-sum*sum/count/count, 0))
}

func (d *delays) spread(mics separator.MicSet) float32 { return d.to(&delays{}, mics) }

// mostlyLike reports whether two thirds of the microphones, and at least two
// besides the first, have nearly the same delays as in other.
func (d *delays) mostlyLike(other *delays, mics separator.MicSet) bool {
	const nearly = 0.15 // of the smaller spread
	first, alike := mics.First(), -1
	tolerance := nearly * min(d.spread(mics), other.spread(mics))
	for m := range d {
		if gap := d[m] - d[first] - (other[m] - other[first]); mics.Has(m) && max(gap, -gap) <= tolerance {
			alike++
		}
	}
	return alike >= 2 && 3*alike >= 2*(mics.Len()-1)
}

func newSteering(g grid.Grid) steering {
	return steering{mics: g.Mics, matched: make([]simd.Complex, g.Fine()*g.Mics)}
}

func (p *steering) set(to *steering) {
	p.known, p.delays, p.gains, p.signed = to.known, to.delays, to.gains, to.signed
	copy(p.matched, to.matched)
}

// gainsLike reports whether the gains are nearly those of another place. Microphones
// at one point, and tracks that hold one voice each, tell places apart by nothing else.
func (p *steering) gainsLike(other *steering) bool {
	const nearly = 0.97
	a, b := p.gains[:p.mics], other.gains[:p.mics]
	product := simd.Dot(a, b)
	return product*product > nearly*simd.Dot(a, a)*simd.Dot(b, b)
}

// levelsLike is gainsLike whatever the polarities.
func (p *steering) levelsLike(other *steering) bool {
	signed := *other
	for m, gain := range other.gains[:p.mics] {
		signed.gains[m] = gain * sign(gain) * sign(p.gains[m])
	}
	return p.gainsLike(&signed)
}

// phases gives the phase that undoes a delay in each band of the first group,
// and the factor from one group to the next.
func phases(delay float32) (first, next simd.Complex) {
	phase := cmplx.Rect(1, float64(delay)/2)
	step := phase * phase
	for l := range simd.Lanes {
		first.Re[l], first.Im[l] = float32(real(phase)), float32(imag(phase))
		phase *= step
	}
	for n := 1; n < simd.Lanes; n *= 2 {
		step *= step
	}
	return first, simd.Complex{Re: simd.Splat(float32(real(step))), Im: simd.Splat(float32(imag(step)))}
}

// match brings matched up to date, for the microphones in use.
func (p *steering) match(inUse separator.MicSet) {
	if p.signed {
		p.normalise(inUse)
		return
	}
	var gains [separator.MaxMics]float32
	for m := range p.mics {
		if (inUse & p.known).Has(m) {
			gains[m] = p.gains[m]
		}
	}
	length := grid.Sqrt(simd.Dot(gains[:], gains[:]) + grid.Tiny)
	for m := range p.mics {
		var next [1]simd.Complex
		p.matched[m], next[0] = phases(p.delays[m])
		gain := simd.Splat(gains[m] / length)
		simd.Scale(p.matched[m:m+1], p.matched[m:], &gain)
		for at := m + p.mics; at < len(p.matched); at += p.mics {
			simd.Mul(p.matched[at:at+1], p.matched[at-p.mics:], next[:])
		}
	}
}

// fit writes the share of each band's power that the place explains.
func (p *steering) fit(dst []simd.Real, f *frame) {
	for g := range dst {
		simd.Power(dst[g:g+1], f.unit[g*p.mics:], p.matched[g*p.mics:][:p.mics])
	}
}

// try sets the trial misfit of a frame's onsets: the share of their power that
// the place does not explain.
func (p *steering) try(f *frame) {
	var fit [1]simd.Real
	group := -1
	for i := range f.onsets {
		o := &f.onsets[i]
		if g := int(o.band) / simd.Lanes; g != group {
			group = g
			simd.Power(fit[:], f.unit[g*p.mics:], p.matched[g*p.mics:][:p.mics])
		}
		o.trial = 1 - fit[0][o.band&(simd.Lanes-1)]
	}
}
