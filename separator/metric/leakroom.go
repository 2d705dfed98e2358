package metric

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// roomLeakage is the power of each source in each output, for outputs that are
// filtered differently at each frequency. It has no row for an output that
// holds no source. With besideMic, the second signal is a microphone.
func (c cells) roomLeakage(besideMic bool) [][]float64 {
	powers, sources := make([][]float64, c.n), c.sources(false)
	profiles := make([]profile, c.n)
	for _, k := range sources {
		profiles[k] = c.profile(k)
	}
	for _, k := range sources {
		own := c.envelope(k, &profiles[k], &profiles[k])
		for _, j := range sources {
			heard := min(1, own.beside(c.envelope(j, &profiles[j], &profiles[k])))
			if besideMic {
				heard /= 2 - heard // about half of a microphone is the output's own talker
			} else {
				heard = min(1, 1.4*heard) // the slots chosen are better than the rest by about this much
			}
			powers[k] = append(powers[k], heard)
		}
	}
	return powers
}

// envelope is how a signal comes and goes, slot by slot.
type envelope struct {
	// energy is the power above steady noise, out of 1 for the whole window.
	energy []float64
	// loudness lets weak bands count too, so that a slot does not pass for a
	// pause because the bands in which the outputs have traded talkers are quiet.
	loudness []float64
}

// profile is a signal's mean power and its steady noise in each band.
type profile struct{ mean, noise [bandCount]float64 }

func (c cells) profile(k int) (p profile) {
	powers := make([]float64, c.len()/bandCount)
	for b := range bandCount {
		for t := range powers {
			powers[t] = c.power(t*bandCount+b, k)
		}
		slices.Sort(powers)
		p.mean[b] = floats.Sum(powers) / float64(len(powers))
		p.noise[b] = 1.5 * powers[len(powers)/10] // the mean of steady noise, from its first decile
	}
	return p
}

// envelope follows signal k, whose profile is own, equalised to sound like
// another. Otherwise the bass and the treble of one mixture would pass for two
// talkers.
func (c cells) envelope(k int, own, like *profile) envelope {
	const leastSound = 0.3 // the share of a cell that is never put down to noise
	slots := c.len() / bandCount
	e := envelope{make([]float64, slots), make([]float64, slots)}
	for i := range c.len() {
		t, b, power := i/bandCount, i%bandCount, c.power(i, k)
		gain := like.mean[b] / own.mean[b]
		e.energy[t] += gain * max(power-own.noise[b], leastSound*power)
		e.loudness[t] += math.Cbrt(gain * power)
	}
	floats.Scale(1/floats.Sum(e.energy), e.energy)
	return e
}

// beside is e's energy over the other's, in the slots where the other stands
// out most. There e's own talker is taken to be silent. Older slots count less,
// or a good moment would be chosen long after things had changed.
func (e envelope) beside(other envelope) float64 {
	const (
		share   = 0.11 // of the other's energy
		memory  = windowSlots / 2
		loudest = 2 // times the mean: a slot counts for no more, so that one burst cannot decide
	)
	order, weights := make([]int, len(e.energy)), make([]float64, len(e.energy))
	for t := range order {
		order[t] = t
		weights[t] = math.Exp(float64(t)/memory) * min(1, loudest/(other.energy[t]*float64(len(order))))
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Compare(e.loudness[a]/other.loudness[a], e.loudness[b]/other.loudness[b])
	})
	var own, others float64
	enough := share * floats.Dot(weights, other.energy)
	for _, t := range order {
		if own, others = own+weights[t]*e.energy[t], others+weights[t]*other.energy[t]; others >= enough {
			break
		}
	}
	return own / others
}
