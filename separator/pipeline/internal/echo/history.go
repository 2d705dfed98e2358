package echo

import (
	"math/bits"

	"unbraid/separator/pipeline/internal/sinc"
)

// history is what the loudspeaker was given lately, on the loudspeaker's clock.
// Positions count its samples from the start.
type history struct {
	filter  sinc.Filter
	samples []float32 // a ring, followed by a copy of its first taps
	mask    int64
	end     int64
	step    float64 // nominal samples per frame of the microphones
}

func newHistory(rate, playedRate int) *history {
	const crossings, seconds = 32, longestLoop + tailSeconds + 0.3
	size := 1 << bits.Len(uint(seconds*float64(playedRate)))
	// What is played came from the microphones' rate, so it has nothing that could alias.
	filter := sinc.New(crossings, 1)
	return &history{filter: filter, samples: make([]float32, size+filter.Taps), mask: int64(size - 1), step: float64(playedRate) / float64(rate)}
}

func (h *history) add(played []float32) {
	for _, v := range played {
		at := h.end & h.mask
		if h.samples[at] = v; at < int64(h.filter.Taps) {
			h.samples[h.mask+1+at] = v
		}
		h.end++
	}
}

// newest is the last position that can be read.
func (h *history) newest() float64 { return float64(h.end - int64(h.filter.Taps)) }

// read fills dst from a position on, and returns how many of its samples are
// not still to come. Those that are, or are forgotten, are zero.
func (h *history) read(dst []float32, position, step float64) (known int) {
	for i := range dst {
		first, fraction := h.filter.Place(position + float64(i)*step)
		switch {
		case first+int64(h.filter.Taps) > h.end:
			clear(dst[i:])
			return i
		case first < max(0, h.end-h.mask):
			dst[i] = 0
		default:
			dst[i] = h.filter.At(h.samples[first&h.mask:], fraction)
		}
	}
	return len(dst)
}
