package metric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator/internal/hermitian"
)

// cells holds a covariance matrix between n signals for each slot, then band.
type cells struct {
	n   int
	all []complex128
}

// newCells copies the chosen channels of a window, each scaled to unit mean power.
func newCells(window []slot, channels int, chosen []int) cells {
	c := cells{n: len(chosen), all: make([]complex128, 0, len(window)*bandCount*len(chosen)*len(chosen))}
	powers := meanPowers(window, channels)
	for t := range window {
		for _, covariance := range &window[t] {
			for _, k := range chosen {
				for _, j := range chosen {
					c.all = append(c.all, hermitian.Scale(covariance[k*channels+j], bandCount/math.Sqrt(powers[k]*powers[j])))
				}
			}
		}
	}
	return c
}

func (c cells) len() int                     { return len(c.all) / (c.n * c.n) }
func (c cells) at(cell, k, j int) complex128 { return c.all[(cell*c.n+k)*c.n+j] }

// power has a floor, so that digital silence does not get endless weight.
func (c cells) power(cell, k int) float64 { return max(real(c.at(cell, k, k)), 0) + 1e-6 }

// level is a signal's mean power outside its pauses of 1 s or more, so that the
// index does not change with who has spoken most, and the slots that are left.
func (c cells) level(k int) (power float64, slots int) {
	const pause, quiet = 8, 0.02 // slots, and a share of the mean power
	powers := make([]float64, c.len()/bandCount)
	for i := range c.len() {
		powers[i/bandCount] += c.power(i, k) / bandCount
	}
	sum := floats.Sum(powers)
	slots, run := len(powers), 0
	for _, power := range powers {
		if run++; power > quiet*sum/float64(len(powers)) {
			run = 0
		}
		if run == pause {
			slots -= pause
		} else if run > pause {
			slots--
		}
	}
	return sum / float64(slots), slots
}

// leastLikeFirst is the signal that is least correlated with the first.
func (c cells) leastLikeFirst() int {
	likeness := make([]float64, c.n)
	for k := range likeness {
		var sum float64
		for i := range c.len() {
			sum += real(c.at(i, 0, k))
		}
		likeness[k] = math.Abs(sum)
	}
	return 1 + slices.Index(likeness[1:], slices.Min(likeness[1:]))
}

// contrast is the variance of level, in nepers of power, that is not chance:
// what a cell shares with the one a slot later.
func (c cells) contrast(level func(cell int) float64) float64 {
	logs := make([]float64, c.len())
	var mean float64
	for i := range logs {
		logs[i] = math.Log(level(i))
		mean += logs[i] / float64(len(logs))
	}
	var shared float64
	for i := range logs[bandCount:] {
		shared += (logs[i] - mean) * (logs[i+bandCount] - mean)
	}
	return shared / float64(len(logs)-bandCount)
}

// leastContrast is several times what chance gives steady white noise.
const leastContrast = 0.03

// sources lists the signals that are more than noise, if there are two or more.
func (c cells) sources() (found []int) {
	for k := range c.n {
		if c.contrast(func(i int) float64 { return c.power(i, k) }) > leastContrast {
			found = append(found, k)
		}
	}
	if len(found) < 2 {
		return nil
	}
	return found
}
