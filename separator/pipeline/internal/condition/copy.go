package condition

import "math"

const (
	copyResidual = 1e-9 // far below the self-noise of any two real microphones
	sketchLength = 24
)

// sketch is a few samples of a tick, on which channels are compared exactly.
type sketch struct {
	shape [sketchLength]float64 // of unit length, and without the mean, in which a copy may differ
	size  float64
}

func (s *sketch) take(tick []float32) {
	stride, sum, squares := len(tick)/sketchLength, 0.0, 0.0
	for k := range s.shape {
		s.shape[k] = float64(tick[k*stride])
		sum += s.shape[k]
	}
	for k := range s.shape {
		s.shape[k] -= sum / sketchLength
		squares += s.shape[k] * s.shape[k]
	}
	s.size = math.Sqrt(squares)
	scale := 1 / (s.size + nothing)
	for k := range s.shape {
		s.shape[k] *= scale
	}
}

func (s *sketch) multipleOf(other *sketch) (gain float64, is bool) {
	var same, reversed float64
	for k, v := range &s.shape {
		same += (v - other.shape[k]) * (v - other.shape[k])
		reversed += (v + other.shape[k]) * (v + other.shape[k])
		if same > copyResidual && reversed > copyResidual {
			return 0, false
		}
	}
	return math.Copysign(s.size/other.size, reversed-same), s.size > 0 && other.size > 0
}

// isCopy reports whether a channel repeats an earlier one in this tick.
func (h *health) isCopy(mic int) bool {
	c := &h.channels[mic]
	for earlier := range mic {
		original := &h.channels[earlier]
		if !h.on.Has(earlier) || original.fault == dead || original.fault == copied {
			continue
		}
		// With one source and no noise every channel is a multiple of every
		// other, so a scaled copy counts only while some channel is not.
		gain, is := c.sketch.multipleOf(&original.sketch)
		if is && (math.Abs(gain-1) < 1e-4 || c.fault == copied || h.anyUnlike(original)) {
			return true
		}
	}
	return false
}

func (h *health) anyUnlike(original *channel) bool {
	for mic := range h.channels {
		c := &h.channels[mic]
		if _, is := c.sketch.multipleOf(&original.sketch); !is && c.energy > aliveAbove*original.energy {
			return true
		}
	}
	return false
}
