package room

import (
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// loudest caps a frame's power, as a multiple of the mean, so that one bang
// does not outweigh all the speech.
const loudest = 20

// history cuts the input into frames and keeps their spectra. Every sweep
// weighs all of them anew, so no frame keeps the weights of a bad early filter.
// Frames sit in slots, in no order.
type history struct {
	*layout
	spectra [][]simd.Complex // by line, then slot and microphone
	count   int              // slots in use
	born    []int            // each slot's frame number
	trust   []float32        // each slot's weight: 1, or less from before a move
	power   []float32        // each slot's mean square
	order   []int            // the slots, oldest first
	now     int              // frames cut so far, silent ones too
	framer  *fft.Framer
}

func newHistory(l *layout, slots int) *history {
	return &history{
		layout: l, framer: fft.NewFramer(l.Mics, l.frame, l.hop), spectra: grid[simd.Complex](l.lines(), slots*l.Mics),
		born: make([]int, slots), trust: make([]float32, slots), power: make([]float32, slots), order: make([]int, 0, slots),
	}
}

func (h *history) reset() {
	h.framer.Reset()
	h.count, h.order = 0, h.order[:0]
}

// keep stores the framer's complete frame unless it is silent, and reports
// whether it did. If all slots are taken, spare says which position in the
// order to give up.
func (h *history) keep(spare func() int) bool {
	h.now++
	power, usable := h.framer.Power()
	if !usable {
		return false
	}
	capped := power
	if h.count > 0 {
		capped = min(power, loudest*h.meanPower())
	}
	slot := h.take(spare)
	h.born[slot], h.trust[slot], h.power[slot] = h.now-1, 1, capped
	spectra := h.framer.Spectra(sqrt(capped / power))
	for line, frames := range h.spectra {
		copy(frames[slot*h.Mics:][:h.Mics], spectra[h.element(line)*h.Mics:])
	}
	return true
}

func (h *history) take(spare func() int) int {
	slot := h.count
	if h.count == len(h.born) {
		at := spare()
		slot = h.order[at]
		h.order = append(h.order[:at], h.order[at+1:]...)
	} else {
		h.count++
	}
	h.order = append(h.order, slot)
	return slot
}

func (h *history) meanPower() float32 {
	return simd.Dot(h.power[:h.count], h.trust) / sum(h.trust[:h.count])
}

// distrust weakens every frame cut before a frame number.
func (h *history) distrust(before int) {
	for slot := range h.count {
		if h.born[slot] < before {
			h.trust[slot] = max(h.trust[slot]*staleTrust, staleTrust*staleTrust)
		}
	}
}

// erase removes a microphone from every frame.
func (h *history) erase(mic int) {
	for _, frames := range h.spectra {
		for slot := range h.count {
			frames[slot*h.Mics+mic] = simd.Complex{}
		}
	}
	h.framer.Erase(mic)
}

func sum(values []float32) (total float32) {
	for _, v := range values {
		total += v
	}
	return total
}

// trustSince sets the trust of every frame from a frame number on.
func (h *history) trustSince(since int, trust float32) {
	for slot := range h.count {
		if h.born[slot] >= since {
			h.trust[slot] = trust
		}
	}
}
