package condition

import "math"

// wanderHz is the corner of the filter for an offset that will not hold still.
const wanderHz = 6

// highPass is a Butterworth filter of the second order. It is the same for
// every channel, so the mixing is left as it is.
type highPass struct {
	step   float64
	states []struct{ level, slope float64 } // of what is taken out, by channel
}

func newHighPass(rate, mics int) highPass {
	return highPass{2 * math.Pi * wanderHz / float64(rate), make([]struct{ level, slope float64 }, mics)}
}

// pass filters a channel's samples in place.
func (h *highPass) pass(mic int, x []float32) {
	s := h.states[mic]
	for i, v := range x {
		// The tiny term keeps silence from sinking into subnormal numbers.
		high := float64(v) + 1e-30 - s.level - math.Sqrt2*s.slope
		s.slope += h.step * high
		s.level += h.step * s.slope
		x[i] = float32(high)
	}
	h.states[mic] = s
}
