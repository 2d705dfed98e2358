package metric

import (
	"cmp"
	"slices"
)

// roomLeakage is the power of each source in each output, for outputs that
// are filtered differently at each frequency. It has no row for an output that
// holds no source. With besideMic, the second signal is a microphone.
func (c cells) roomLeakage(besideMic bool) [][]float64 {
	powers, sources := make([][]float64, c.n), c.sources(false)
	envelopes := make([][]float64, c.n)
	for _, k := range sources {
		envelopes[k] = c.envelope(k)
	}
	for _, k := range sources {
		for _, j := range sources {
			heard := min(1, heardBeside(envelopes[k], envelopes[j]))
			if besideMic {
				heard /= 2 - heard // about half of a microphone is the output's own talker
			} else {
				heard = min(1, 2*heard) // the slots chosen are the best, by about this much
			}
			powers[k] = append(powers[k], heard)
		}
	}
	return powers
}

// envelope is a signal's power above its steady noise in each slot, with unit sum.
func (c cells) envelope(k int) []float64 {
	envelope, sorted := make([]float64, c.len()/bandCount), make([]float64, c.len()/bandCount)
	total := tiny
	for b := range bandCount {
		for t := range sorted {
			sorted[t] = c.power(t*bandCount+b, k)
		}
		slices.Sort(sorted)
		noise := 1.5 * sorted[len(sorted)/10] // the mean of steady noise, from its first decile
		for t := range envelope {
			above := max(0, c.power(t*bandCount+b, k)-noise)
			envelope[t] += above
			total += above
		}
	}
	for t := range envelope {
		envelope[t] /= total
	}
	return envelope
}

// heardBeside is the power of one envelope over that of another, in the slots
// where the other stands out most. There the first one's own talker is taken
// to be silent.
func heardBeside(own, other []float64) float64 {
	const share = 0.13 // of the other's energy
	order := make([]int, len(own))
	for t := range order {
		order[t] = t
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(own[a]/(other[a]+tiny), own[b]/(other[b]+tiny)) })
	var heard, beside float64
	for _, t := range order {
		if heard, beside = heard+own[t], beside+other[t]; beside >= share {
			break
		}
	}
	return heard / (beside + tiny)
}
