package bench

import (
	"slices"
	"time"

	"unbraid/audio"
)

// Span is the most sound that is replayed.
const Span = 30 * time.Second

// Recent keeps the last Span of a live input.
type Recent struct {
	Format  audio.Format
	samples []float32
	next    int // where the oldest is, once samples is full
}

// Add appends interleaved frames.
func (r *Recent) Add(frames []float32) {
	if r.samples == nil {
		r.samples = make([]float32, 0, int(r.Format.Frames(Span))*r.Format.Channels)
	}
	room := min(cap(r.samples)-len(r.samples), len(frames))
	r.samples, frames = append(r.samples, frames[:room]...), frames[room:]
	for len(frames) > 0 {
		n := copy(r.samples[r.next:], frames)
		r.next, frames = (r.next+n)%len(r.samples), frames[n:]
	}
}

// Duration is how much there is.
func (r *Recent) Duration() time.Duration {
	if len(r.samples) == 0 {
		return 0
	}
	return r.Format.Duration(int64(len(r.samples) / r.Format.Channels))
}

// Samples is a copy of it all, oldest first.
func (r *Recent) Samples() []float32 { return slices.Concat(r.samples[r.next:], r.samples[:r.next]) }
