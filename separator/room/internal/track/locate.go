package track

import (
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	oversampling = 4 // of the search for delays
	// A delay may be up to a quarter of a short frame: 8 ms, or 2.7 m.
	longestDelay = 4
)

const (
	// A pitch gives a peak at every period, so the longest delay loses this share of its height.
	longPenalty = 0.5
	// An echo gives a peak of its own. So a delay of over outlying times the median of the
	// microphones', and over outlyingSeconds, must stand out by outlyingOdds.
	outlying, outlyingSeconds, outlyingOdds = 4, 0.0004, 2.6
)

// reversedOdds weighs a negative peak: the side lobes of a narrow band are such peaks too.
const reversedOdds = 0.7

// locator fits a place to weighted onsets.
type locator struct {
	mics, ref int
	inUse     separator.MicSet
	cross     [][]simd.Complex // by microphone and group: against microphone ref
	power     [separator.MaxMics]float32
	weight    float32

	fft      *fft.FFT
	spectrum []simd.Complex
	lags     []float32
	shortest float32 // outlying delay
}

func newLocator(g grid.Grid) *locator {
	size := fft.Size(2 * oversampling * g.Fine() * simd.Lanes)
	f := fft.New(size)
	return &locator{shortest: float32(2 * math.Pi * g.BandHz() * outlyingSeconds),
		mics: g.Mics, cross: grid.Rows[simd.Complex](g.Mics, g.Fine()),
		fft: f, spectrum: make([]simd.Complex, f.Len()), lags: make([]float32, size),
	}
}

// start begins a fit to a place.
func (c *locator) start(p *steering, inUse separator.MicSet) {
	c.inUse, c.ref, c.weight, c.power = inUse, inUse.First(), 0, [separator.MaxMics]float32{}
	if known := inUse & p.known; known != 0 {
		c.ref = known.First()
	}
	for _, cross := range c.cross {
		clear(cross)
	}
}

func (c *locator) add(f *frame, band int16, weight float32) {
	g, l := int(band)/simd.Lanes, band&(simd.Lanes-1)
	x := f.unit[g*c.mics:][:c.mics]
	refRe, refIm := weight*x[c.ref].Re[l], weight*x[c.ref].Im[l]
	for m := range x {
		re, im, cross := x[m].Re[l], x[m].Im[l], &c.cross[m][g]
		cross.Re[l] += re*refRe + im*refIm
		cross.Im[l] += im*refRe - re*refIm
		c.power[m] += weight * (re*re + im*im)
	}
	c.weight += weight
}

// fit moves a place by a share of the way to the nearest best fit. For a
// microphone that the place does not know, it searches all delays.
func (c *locator) fit(p *steering, share float32) {
	if !p.known.Has(c.ref) {
		p.delays[c.ref], p.gains[c.ref] = 0, 1
	}
	refDelay, refSign := p.delays[c.ref], sign(p.gains[c.ref])
	found := c.searchAll(c.inUse &^ p.known &^ (1 << c.ref))
	for m, cross := range c.cross {
		if !c.inUse.Has(m) {
			continue
		}
		delay, polarity, share := p.delays[m]-refDelay, refSign*sign(p.gains[m]), share
		if !p.known.Has(m) {
			delay, polarity, share = found[m].delay, found[m].polarity, 1
		}
		p.delays[m] = refDelay + delay + share*newtonStep(cross, delay, polarity)
		gain := p.gains[m] * sign(p.gains[m])
		p.gains[m] = refSign * polarity * (gain + share*(grid.Sqrt(c.power[m]/(c.weight+grid.Tiny))-gain))
	}
	p.known |= c.inUse
	p.match(c.inUse)
}

func sign(v float32) float32 { return float32(math.Copysign(1, float64(v))) }

// peak is one of a correlation.
type peak struct{ delay, polarity float32 }

// searchAll finds some microphones' delays after the reference. The others' are 0.
func (c *locator) searchAll(mics separator.MicSet) (found [separator.MaxMics]peak) {
	var store [separator.MaxMics]float32
	sizes := store[:0]
	for m := range found {
		if found[m].polarity = 1; mics.Has(m) {
			found[m] = c.search(c.cross[m], math.Pi, 1)
			sizes = append(sizes, max(found[m].delay, -found[m].delay))
		}
	}
	if len(sizes) < 2 {
		return found
	}
	slices.Sort(sizes)
	median := sizes[len(sizes)/2]
	limit, odds := max(outlying*median, c.shortest), float32(outlyingOdds)
	if median < c.shortest/20 { // the microphones are at one point
		odds *= odds
	}
	for m, p := range &found {
		if max(p.delay, -p.delay) > limit {
			found[m] = c.search(c.cross[m], limit, odds)
		}
	}
	return found
}

// search finds the peak of a phase-transform correlation (Knapp and Carter 1976). One past limit must stand out by odds.
func (c *locator) search(cross []simd.Complex, limit, odds float32) peak {
	clear(c.spectrum)
	for band := range len(cross) * simd.Lanes {
		element, lane, mirrored := fft.Bin(band, len(c.spectrum))
		from, to := &cross[band/simd.Lanes], &c.spectrum[element]
		to.Re[lane], to.Im[lane] = from.Re[band%simd.Lanes], from.Im[band%simd.Lanes]
		if mirrored {
			to.Im[lane] = -to.Im[lane]
		}
	}
	c.fft.Inverse(c.lags, c.spectrum, 1)
	size, best, lag := len(c.lags), float32(0), 0
	polarity, inlying := float32(1), int(limit*float32(size)/(2*math.Pi))
	consider := func(at int, v float32) {
		if max(at, -at) > inlying {
			v /= odds
		}
		if v *= 1 - longPenalty*float32(max(at, -at)*longestDelay)/float32(size); v > best {
			best, lag, polarity = v, at, 1
		} else if -reversedOdds*v > best {
			best, lag, polarity = -reversedOdds*v, at, -1
		}
	}
	for at := range size / longestDelay {
		consider(at, c.lags[at])
		consider(-at-1, -c.lags[size-at-1]) // what wraps around has changed sign
	}
	return peak{2 * math.Pi * float32(lag) / float32(size), polarity}
}

// newtonStep leads from a delay towards the nearest peak. Its curvature cannot vanish.
func newtonStep(cross []simd.Complex, delay, polarity float32) float32 {
	var slope, curvature, most float32
	var phase, next, aligned [1]simd.Complex
	phase[0], next[0] = phases(delay)
	for g := range cross {
		simd.Mul(aligned[:], cross[g:], phase[:])
		simd.Mul(phase[:], phase[:], next[:])
		for l, re := range &aligned[0].Re {
			if im := aligned[0].Im[l]; re != 0 {
				f := float32(g*simd.Lanes+l) + 0.5
				slope, curvature, most = slope-f*im, curvature+f*f*re, most+f*f*grid.Sqrt(re*re+im*im)
			}
		}
	}
	return polarity * slope / (max(polarity*curvature, 0.4*most) + grid.Tiny)
}
