package meter

import "slices"

// arrivedSeconds of their speech is what a method may take to learn a newcomer.
const arrivedSeconds = 2

// arrivals follows how much each source of a simulation has said. Someone who has not spoken
// yet leaks into nobody's output, though no filter can stop them.
type arrivals struct {
	rate   int
	spoken []int // frames, by source
}

func (a *arrivals) feed(sources [][]float32, at int64, frames int) {
	if a.spoken == nil {
		a.spoken = make([]int, len(sources))
	}
	for k, loop := range sources {
		for i := 0; i < frames && a.spoken[k] < arrivedSeconds*a.rate; i++ {
			if loop[(max(at, 0)+int64(i))%int64(len(loop))] != 0 {
				a.spoken[k]++
			}
		}
	}
}

// heard is a mixing without the sources that have yet to arrive. With fewer than two it is nil.
func (a *arrivals) heard(mixing [][][]float32) [][][]float32 {
	heard, count := slices.Clone(mixing), len(mixing)
	for k, spoken := range a.spoken {
		if spoken < arrivedSeconds*a.rate {
			heard[k] = slices.Repeat([][]float32{make([]float32, len(mixing[k][0]))}, len(mixing[k]))
			count--
		}
	}
	if count < 2 {
		return nil
	}
	return heard
}
