package learn

import (
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// loudest caps a frame's power, as a multiple of the usual, so that one bang
	// does not outweigh all the speech.
	loudest = 20
	// usualFrames are those that the usual power is averaged over.
	usualFrames = 30
	// Above the fine groups only every coarseStride-th bin is kept.
	coarseStride = 5
)

// frame is what is known of one long frame, besides its spectra.
type frame struct {
	grid.Cue
	power   []float32   // by band
	shares  [][]float32 // by talker and band: of that power
	weights [][]float32 // by talker and band: in their covariance
}

// history cuts the input into long frames, and keeps the latest in a ring.
type history struct {
	layout
	framer     *fft.Framer
	spectra    [][][]simd.Complex // by group and kept bin, then slot and microphone
	frames     []frame
	first, now int       // the frames that are pending
	usual      []float32 // power, by band
	usualPower float32
	sounding   int // frames
}

func newHistory(g layout, slots int) *history {
	bands := g.bands()
	h := &history{layout: g, framer: fft.NewFramer(g.Mics, g.Size, g.Hop()), usual: make([]float32, bands)}
	for group := range g.Groups() {
		kept := grid.Bins
		if group >= g.Fine() {
			kept = (grid.Bins-1)/coarseStride + 1
		}
		h.spectra = append(h.spectra, grid.Rows[simd.Complex](kept, slots*g.Mics))
	}
	h.spectra = append(h.spectra, h.spectra[:guideGroups]...)
	rows := grid.Rows[float32](slots*(3*g.Listed()+2), bands)
	take := func(count int) (taken [][]float32) {
		taken, rows = rows[:count], rows[count:]
		return taken
	}
	for range slots {
		h.frames = append(h.frames, frame{Cue: grid.Cue{Shares: take(g.Listed()), Clear: take(1)[0]}, power: take(1)[0], shares: take(g.Listed()), weights: take(g.Listed())})
	}
	return h
}

func (h *history) reset() {
	h.framer.Reset()
	h.first, h.now, h.sounding, h.usualPower = 0, 0, 0, 0
	clear(h.usual)
}

func (h *history) at(number int) *frame { return &h.frames[number%len(h.frames)] }

func (h *history) hear(src []float32) {
	for len(src) > 0 {
		var complete bool
		if src, complete = h.framer.Fill(src); complete {
			h.keep(h.now % len(h.frames))
			h.now++
			h.first = max(h.first, h.now-len(h.frames))
		}
	}
}

func (h *history) keep(slot int) {
	power, usable := h.framer.Power()
	gain, f := float32(0), &h.frames[slot]
	if usable {
		gain = 1
		if h.sounding >= usualFrames {
			gain = grid.Sqrt(min(loudest*h.usualPower/power, 1))
		}
	}
	spectra := h.framer.Banded(gain, h.Groups())
	for group, bins := range h.spectra[:h.Groups()] {
		var sum simd.Real
		for i, frames := range bins {
			x := frames[slot*h.Mics:][:h.Mics]
			copy(x, spectra[(group*grid.Bins+i*(grid.Bins-1)/(len(bins)-1))*h.Mics:])
			var product simd.Complex
			simd.DotConj(&product, x, x)
			sum.Add(&product.Re)
		}
		copy(f.power[group*simd.Lanes:], sum[:])
	}
	copy(guided(f.power), f.power)
	if usable {
		h.sounding++
		share := 1 / float32(min(h.sounding, usualFrames))
		h.usualPower += share * (gain*gain*power - h.usualPower)
		simd.Blend(h.usual, 1-share, h.usual, share, f.power, 0)
	}
}

// runs gives the slots of the frames from one number up to another, in one run or two.
func (h *history) runs(from, to int) func(yield func(start, end int) bool) {
	return func(yield func(start, end int) bool) {
		for from < to {
			start := from % len(h.frames)
			count := min(to-from, len(h.frames)-start)
			if from += count; !yield(start, start+count) {
				return
			}
		}
	}
}
