package metric

import (
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"unbraid/separator/internal/hermitian"
)

// speech is one block in which a talker spoke.
type speech struct {
	power    float64   // of the talker's output
	spectrum []float64 // the same, by bin
	carried  []carried // by output, the talker's own too; empty for one that was exactly zero
}

// carried sums what an output carries while a talker speaks, with weights that
// favour the cells that the talker's output owns.
type carried struct {
	cross []complex128 // its product with the talker's output, by bin
	power []float64    // by band
	// Its power and the talker's, favouring the whole frames in which it pauses.
	paused, talking float64
}

func newCarried(bins int) carried {
	return carried{cross: make([]complex128, bins), power: make([]float64, bins/binsPerCell)}
}

func (c *carried) add(other carried) {
	cmplxs.Add(c.cross, other.cross)
	floats.Add(c.power, other.power)
	c.paused, c.talking = c.paused+other.paused, c.talking+other.talking
}

// A cell or frame counts for no more once the others are this far below its owner.
const crossLimit, powerLimit = 0.03, 0.003

// measure sums the block for talker j. all is the outputs' presence together.
func (r *roomEstimate) measure(j int, sounding []int, all []float64) speech {
	const faint = 1e-3 // of the usual presence: a cell below it says little
	bands, width, t := len(r.usual), len(r.talkers), &r.talkers[j]
	s := speech{power: floats.Sum(t.powers), spectrum: make([]float64, bands*binsPerCell), carried: make([]carried, width)}
	for _, k := range sounding {
		c := &s.carried[k]
		*c = newCarried(len(s.spectrum))
		for f, other := range r.talkers[k].wholes {
			lead := t.wholes[f].loudness / (other.loudness + powerLimit*t.wholes[f].loudness)
			weight := lead * lead * lead * lead
			c.paused, c.talking = c.paused+weight*other.power, c.talking+weight*t.wholes[f].power
		}
	}
	for i, own := range t.presence {
		frame, band := r.frames[i/bands], i%bands
		others := max(all[i]-own, 0) + faint*r.usual[band] + tiny
		crossWeight, lead := own/(others+crossLimit*own)/(own+others), own/(others+powerLimit*own)
		powerWeight := lead * lead / (own + others)
		for _, k := range sounding {
			s.carried[k].power[band] += powerWeight * r.talkers[k].powers[i]
		}
		for bin := band * binsPerCell; bin < (band+1)*binsPerCell; bin++ {
			y := frame[bin*width:][:width]
			s.spectrum[bin] += hermitian.Power(y[j])
			weighted := hermitian.Scale(cmplx.Conj(y[j]), crossWeight)
			for _, k := range sounding {
				s.carried[k].cross[bin] += y[k] * weighted
			}
		}
	}
	return s
}

// leakage is the power of other talkers in an output, measured in three ways.
type leakage struct {
	// coherent is what a fixed filter of their outputs explains. It misses the
	// echoes that those outputs lack.
	coherent float64
	// total is all that the output carries in their cells, which includes noise
	// and some of its own talker.
	total float64
	// inPauses is all that it carries in the frames where they stand out most. It
	// is far too high for a talker who does not pause, but it alone shows bands
	// that went wholly to the wrong output.
	inPauses float64
}

// add adds the leakage of t, who has output j, into output k. It reports false
// if t has spoken too little since k had sound.
func (l *leakage) add(t *talker, j, k int) bool {
	if len(t.spoken) < fewestBlocks {
		return false
	}
	spectrum, blocks := make([]float64, len(t.spoken[0].spectrum)), 0
	own, other := newCarried(len(spectrum)), newCarried(len(spectrum))
	for _, s := range t.spoken {
		floats.AddScaled(spectrum, 1/float64(len(t.spoken)), s.spectrum)
		if s.carried[k].cross != nil {
			own.add(s.carried[j])
			other.add(s.carried[k])
			blocks++
		}
	}
	if blocks < fewestBlocks {
		return false
	}
	for bin, power := range spectrum {
		l.coherent += power * hermitian.Power(other.cross[bin]) / (hermitian.Power(own.cross[bin]) + tiny)
		l.total += power * other.power[bin/binsPerCell] / (own.power[bin/binsPerCell] + tiny)
	}
	l.inPauses += t.level() * other.paused / (other.talking + tiny)
	return true
}

// index joins the measures, relative to a power. The constants are fitted to the
// true index of separated speech. The worse the separation, the more the cells
// that look owned flatter it, so the weights add up to more than 1.
func (l leakage) index(power float64) float64 {
	const (
		coherentWeight, totalWeight, offset = 0.5, 0.85, 8.2
		aboveTotal                          = 2 // dB at most
		// Only an output that sounds on through the others' speech is held up by its pauses.
		pauseWeight, pauseOffset = 2, -9
	)
	total := decibels(l.total, power)
	fitted := min(coherentWeight*decibels(l.coherent, power)+totalWeight*total+offset, total+aboveTotal)
	return min(max(fitted, pauseWeight*decibels(l.inPauses, power)+pauseOffset), 0)
}
