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
	previous []float32 // the last frame let through
	screened []float32 // room for a tick

	peak       float32 // of the samples let through, once near full scale
	ceiling    float32
	over       float32 // the largest finite sample refused in this tick
	overTicks  int
	soundTicks int

	holds             int
	replaced          int64
	clipLeft          []int            // ticks for which a channel still counts as clipping
	clipping, clipped separator.MicSet // of late, and at any time
}

func newScreen(mics, tick int) screen {
	return screen{
		previous: make([]float32, mics), screened: make([]float32, mics*tick), clipLeft: make([]int, mics),
		ceiling: highestCeiling,
	}
}

// pass returns frames of at most a tick with their bad samples replaced.
func (s *screen) pass(src []float32, mean []float64, use separator.MicSet) []float32 {
	dst, previous := s.screened[:copy(s.screened, src)], s.previous
	for rest := dst; len(rest) > 0; rest = rest[len(previous):] {
		frame := rest[:len(previous)]
		if topBits(frame) >= nearFullScale {
			s.inspect(frame, previous, mean, use)
		}
		previous = frame
	}
	return dst
}

// inspect looks at a frame that is loud or worse, and repairs it if need be.
func (s *screen) inspect(frame, previous []float32, mean []float64, use separator.MicSet) {
	var bad separator.MicSet
	for mic, v := range frame {
		size := max(v, -v)
		if size <= s.ceiling {
			s.peak = max(s.peak, size)
			if v == previous[mic] && size <= 1 && math.Float32bits(size) >= nearFullScale {
				s.clipLeft[mic] = clipTicks
				s.clipping |= 1 << mic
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
	// A frame with one channel patched is no longer a mixture of the sources,
	// but a repeated frame is. A channel that keeps failing gets silence.
	if bad&use != 0 && s.holds < holdsPerTick {
		s.holds++
		copy(frame, previous)
		return
	}
	for mic := range each(bad) {
		frame[mic] = float32(mean[mic])
	}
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
	for mic := range each(s.clipping) {
		if s.clipLeft[mic]--; s.clipLeft[mic] == 0 {
			s.clipping &^= 1 << mic
		}
	}
}
