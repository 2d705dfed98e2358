package condition

import (
	"math"

	"unbraid/separator"
)

const (
	nearFullScale = 0x3f780000 // the bits of 0.96875, just under the largest µ-law value
	clipTicks     = TicksPerSecond

	// A sample is absurd above the ceiling. Float files are not all scaled to
	// 1, so the ceiling follows the stream's own level.
	lowestCeiling  = 8
	highestCeiling = 1 << 33 // 32-bit integers stored as floats still pass
	headroom       = 16
	openingTicks   = 10 // of sound, which set the level
	louderTicks    = 10 // in a row over the ceiling are a new level, not a fault

	holdsPerTick = 4
)

// screen finds clipping, and replaces non-finite and absurd samples.
type screen struct {
	previous, repaired []float32 // frames

	peak       float32 // of the samples let through, once near full scale
	ceiling    float32
	over       float32 // the largest finite sample refused in this tick
	overTicks  int
	soundTicks int

	holds    int
	replaced int64
	clipLeft []int            // ticks for which a channel still counts as clipping
	clipped  separator.MicSet // at any time
}

func newScreen(mics int) screen {
	return screen{
		previous: make([]float32, mics), repaired: make([]float32, mics), clipLeft: make([]int, mics),
		ceiling: highestCeiling,
	}
}

// inspect looks at a frame that is loud or worse, and returns the one to use.
func (s *screen) inspect(frame, previous []float32, mean []float64, use separator.MicSet) []float32 {
	var bad separator.MicSet
	for mic, v := range frame {
		size := max(v, -v)
		if size <= s.ceiling {
			s.peak = max(s.peak, size)
			if v == previous[mic] && size <= 1 && math.Float32bits(size) >= nearFullScale {
				s.clipLeft[mic] = clipTicks
				s.clipped |= 1 << mic
			}
			continue
		}
		bad |= 1 << mic
		s.replaced++
		if size <= highestCeiling {
			s.over = max(s.over, size)
		}
	}
	if bad == 0 {
		return frame
	}
	// A frame with one channel patched is no longer a mixture of the sources,
	// but a repeated frame is. A channel that keeps failing gets silence.
	if bad&use != 0 && s.holds < holdsPerTick {
		s.holds++
		return previous
	}
	for mic, v := range frame {
		if bad.Has(mic) {
			v = float32(mean[mic])
		}
		s.repaired[mic] = v
	}
	return s.repaired
}

func (s *screen) endTick(sounding bool) {
	if s.overTicks++; s.over == 0 {
		s.overTicks = 0
	}
	if s.overTicks >= louderTicks {
		s.peak = s.over
	}
	if sounding && s.soundTicks < openingTicks {
		s.soundTicks++
	}
	if s.soundTicks == openingTicks {
		s.ceiling = min(max(lowestCeiling, headroom*s.peak), highestCeiling)
	}
	s.over, s.holds = 0, 0
	for mic, left := range s.clipLeft {
		s.clipLeft[mic] = max(left-1, 0)
	}
}

func (s *screen) clipping() (set separator.MicSet) {
	for mic, left := range s.clipLeft {
		if left > 0 {
			set |= 1 << mic
		}
	}
	return set
}
