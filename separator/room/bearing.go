package room

import (
	"math"

	"unbraid/separator/internal/simd"
)

// bearings finds the delay with which each microphone hears each source. The
// direct sound has one delay at all frequencies, so a band whose phases fit
// another source's delays is out of order. Unlike envelopes, delays show that
// within the first seconds. They need no geometry; where they are all alike, or
// too long to find, they give no evidence either way.
type bearings struct {
	bands, mics int
	// phase is each microphone's mean phase against the first, larger where the
	// source is strong: by source and microphone, then band, real and imaginary.
	phase    [][]float32
	delay    [][]float32 // for each candidate delay, its phases in the same form
	anchors  [][]float32 // phase, when the filters were last settled
	anchored bool
	found    []int // the best candidate, by source and microphone
}

const (
	bearingTopHz = 8000
	delayStep    = 25e-6 // seconds
	delaySteps   = 120   // each way: 3 ms, about a metre
	bearingDoubt = 0.15  // keeps evidence small where two sources' phases are close
)

func newBearings(l *layout) *bearings {
	bands := l.bandsBelow(bearingTopHz)
	b := &bearings{
		bands: bands, mics: l.Mics, phase: grid[float32](l.Sources*l.Mics, 2*bands),
		anchors: grid[float32](l.Sources*l.Mics, 2*bands),
		delay:   grid[float32](2*delaySteps+1, 2*bands), found: make([]int, l.Sources*l.Mics),
	}
	for i, phases := range b.delay {
		for band := range bands {
			sin, cos := math.Sincos(2 * math.Pi * (float64(band) + 0.5) * l.bandHz() * float64(i-delaySteps) * delayStep)
			phases[2*band], phases[2*band+1] = float32(cos), float32(sin)
		}
	}
	return b
}

func (b *bearings) reset() {
	for _, phases := range b.phase {
		clear(phases)
	}
}

// note adds source k's steering vector a in one line to the workspace's sums.
// total is the power of all steering vectors.
func (b *bearings) note(ws *workspace, line, k int, a []simd.Complex, ref int, total *simd.Real) {
	against := a[ref]
	for l := range total {
		scale := 1 / (total[l] + tiny)
		against.Re[l] *= scale
		against.Im[l] *= -scale
	}
	simd.AddScaled(ws.phase[line%2][k*len(a):][:len(a)], a, &against)
}

// collect moves the workspace's sums to a band.
func (b *bearings) collect(ws *workspace, band int, weight float32) {
	// Odd lines hold negative frequencies, whose phases are mirrored.
	even, odd := ws.phase[0], ws.phase[1]
	for i := 0; i < len(even) && band < b.bands; i++ {
		b.phase[i][2*band] = weight * (even[i].Re.Sum() + odd[i].Re.Sum())
		b.phase[i][2*band+1] = weight * (even[i].Im.Sum() - odd[i].Im.Sum())
	}
	clear(even)
	clear(odd)
}

// locate picks the delays that fit the phases best, and returns how well.
func (b *bearings) locate() (total float32) {
	for i, phases := range b.phase {
		best := float32(0)
		b.found[i] = delaySteps
		for candidate, expected := range b.delay {
			if fit := simd.Dot(phases, expected); fit > best {
				best, b.found[i] = fit, candidate
			}
		}
		total += best
	}
	return total
}

// evidence is near 1 if the phases of sources j and k in a band fit their own
// delays, near -1 if they fit each other's, and near 0 if they cannot tell.
func (b *bearings) evidence(band, j, k int) float32 {
	if band >= b.bands {
		return 0
	}
	at := func(phases []float32) (re, im float32) { return phases[2*band], phases[2*band+1] }
	fit, most, mics := float32(0), float32(tiny), b.mics
	for m := range mics {
		jRe, jIm := at(b.phase[j*mics+m])
		kRe, kIm := at(b.phase[k*mics+m])
		re, im := at(b.delay[b.found[j*mics+m]])
		otherRe, otherIm := at(b.delay[b.found[k*mics+m]])
		re, im = re-otherRe, im-otherIm
		fit += (jRe-kRe)*re + (jIm-kIm)*im
		most += (sqrt(jRe*jRe+jIm*jIm) + sqrt(kRe*kRe+kIm*kIm)) * ((re*re+im*im)/2 + bearingDoubt)
	}
	return fit / most
}

func (b *bearings) swap(band, j, k int) {
	for m := 0; m < b.mics && band < b.bands; m++ {
		x, y := b.phase[j*b.mics+m][2*band:], b.phase[k*b.mics+m][2*band:]
		x[0], x[1], y[0], y[1] = y[0], y[1], x[0], x[1]
	}
}

func (b *bearings) anchor() {
	for i, phases := range b.phase {
		copy(b.anchors[i], phases)
	}
	b.anchored = true
}

// likeness is the correlation between source k's phases and source j's anchor.
func (b *bearings) likeness(k, j int) float32 { return b.correlation(k, b.anchors[j*b.mics:]) }

// twins is the correlation between two sources' phases.
func (b *bearings) twins(k, j int) float32 { return b.correlation(k, b.phase[j*b.mics:]) }

// correlation compares source k's phases with others. It leaves out the first
// microphone and the lowest bands, where every source has about the same.
func (b *bearings) correlation(k int, others [][]float32) float32 {
	const skipped = 2 * 8
	both, own, other := float32(0), float32(tiny), float32(tiny)
	for m := 1; m < b.mics; m++ {
		x, y := b.phase[k*b.mics+m][skipped:], others[m][skipped:]
		both, own, other = both+simd.Dot(x, y), own+simd.Dot(x, x), other+simd.Dot(y, y)
	}
	return both / sqrt(own) / sqrt(other)
}
