// Package wpe removes late echo from all microphones by weighted prediction error
// (Nakatani and others 2010): what earlier frames predict of this one is echo.
package wpe

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// The taps lie a step apart. The first is firstLag half steps back, past the early
// echoes that help a listener.
const (
	firstLag = 3
	// There are up to mostTaps for each microphone, and mostInputs for all.
	mostTaps, mostInputs = 12, 64
)

func taps(g grid.Grid) int { return min(mostTaps, mostInputs/g.Mics) }

// Filter predicts the echo in a frame.
type Filter struct {
	coefs   []simd.Complex // by group, microphone and input
	version int
}

// NewFilter returns a Filter that predicts none.
func NewFilter(g grid.Grid) *Filter {
	return &Filter{coefs: make([]simd.Complex, g.Fine()*g.Mics*taps(g)*g.Mics)}
}

// Copy makes f the same as another Filter, for use on another goroutine.
func (f *Filter) Copy(from *Filter) {
	if f.version != from.version {
		f.version = from.version
		copy(f.coefs, from.coefs)
	}
}

// History keeps the latest frames of a stream.
type History struct {
	mics, taps int
	stride     int // frames in a half step
	frames     [][]simd.Complex
	now        int
	inputs     []simd.Complex
}

// NewHistory returns a History of frames a hop apart, which is half a step or a
// whole part of that. It reaches so many frames further back than a Filter needs.
func NewHistory(g grid.Grid, hop, extra int) *History {
	h := &History{mics: g.Mics, taps: taps(g), stride: g.Step() / 2 / hop, inputs: make([]simd.Complex, taps(g)*g.Mics)}
	h.frames = grid.Rows[simd.Complex]((firstLag+2*h.taps)*h.stride+extra, g.Fine()*g.Mics)
	return h
}

// Reset makes the past silent.
func (h *History) Reset() {
	for _, frame := range h.frames {
		clear(frame)
	}
}

// Next is where the caller writes the next frame.
func (h *History) Next() []simd.Complex {
	h.now = (h.now + 1) % len(h.frames)
	return h.frames[h.now]
}

func (h *History) at(age, group int) []simd.Complex {
	return h.frames[(h.now+len(h.frames)-age)%len(h.frames)][group*h.mics:][:h.mics]
}

// gather writes what a frame of that age is predicted from.
func (h *History) gather(dst []simd.Complex, age, group int) {
	for tap := range h.taps {
		copy(dst[tap*h.mics:], h.at(age+(firstLag+2*tap)*h.stride, group))
	}
}

var minusOne = simd.Splat(-1)

// subtract writes what a Filter leaves of x in one group.
func (f *Filter) subtract(dst, x, inputs []simd.Complex, group int) {
	simd.MatVec(dst, f.coefs[group*len(dst)*len(inputs):], inputs)
	simd.Scale(dst, dst, &minusOne)
	one := simd.Splat(1)
	simd.AddWeighted(dst, x, &one)
}

// Dereverberate writes the latest frame without its late echo.
func (h *History) Dereverberate(dst []simd.Complex, f *Filter) {
	for g := range len(dst) / h.mics {
		h.gather(h.inputs, 0, g)
		f.subtract(dst[g*h.mics:][:h.mics], h.at(0, g), h.inputs, g)
	}
}
