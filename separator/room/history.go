package room

import (
	"slices"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// loudest caps a frame's power, as a multiple of the mean, so that one bang
// does not outweigh all the speech.
const loudest = 20

// history cuts the input into frames and keeps their spectra. Every sweep
// weighs all of them anew, so no frame keeps the weights of a bad early filter.
// Frames sit in the first slots, in no order.
type history struct {
	*layout
	framer  *fft.Framer
	spectra [][]simd.Complex // by line, then slot and microphone
	born    []int            // each slot's frame number
	power   []float32        // each slot's mean square
	order   []int            // the slots in use, oldest first
	now     int              // frames cut so far, silent ones too
}

func newHistory(l *layout, slots int) *history {
	return &history{
		layout: l, framer: fft.NewFramer(l.Mics, l.frame, l.hop), spectra: grid[simd.Complex](l.lines(), slots*l.Mics),
		born: make([]int, slots), power: make([]float32, slots), order: make([]int, 0, slots),
	}
}

func (h *history) count() int { return len(h.order) }

func (h *history) meanPower() float32 { return mean(h.power[:h.count()]) }

// restartAt forgets all, and gives the next frame a number.
func (h *history) restartAt(frame int) {
	h.framer.Reset()
	h.order, h.now = h.order[:0], frame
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
	capped, slot := power, h.count()
	if slot > 0 {
		capped = min(power, loudest*h.meanPower())
	}
	if slot == len(h.born) {
		at := spare()
		slot = h.order[at]
		h.order = slices.Delete(h.order, at, at+1)
	}
	h.order, h.born[slot], h.power[slot] = append(h.order, slot), h.now-1, capped
	spectra := h.framer.Spectra(sqrt(capped / power))
	for line, frames := range h.spectra {
		copy(frames[slot*h.Mics:][:h.Mics], spectra[h.element(line)*h.Mics:])
	}
	return true
}

// forget drops the frames numbered from first to end-1.
func (h *history) forget(first, end int) {
	gone := func(slot int) bool { return h.born[slot] >= first && h.born[slot] < end }
	h.order = slices.DeleteFunc(h.order, gone)
	free := 0
	for at, slot := range h.order {
		if slot < h.count() {
			continue
		}
		for !gone(free) {
			free++
		}
		for _, frames := range h.spectra {
			copy(frames[free*h.Mics:][:h.Mics], frames[slot*h.Mics:])
		}
		h.order[at], h.born[free], h.power[free] = free, h.born[slot], h.power[slot]
	}
}

// followGain scales the older frames down when the newest have all been far
// quieter and yet come and go, as speech does and a pause does not. Otherwise
// loud frames from before the gain was turned down would be kept for ever. It
// reports whether it did.
func (h *history) followGain() bool {
	const newest, dropped, lively = 30, 0.1, 2.5
	if h.count() <= newest {
		return false
	}
	var powers [newest]float32
	older := h.order[:h.count()-newest]
	for i, slot := range h.order[len(older):] {
		powers[i] = h.power[slot]
	}
	slices.Sort(powers[:])
	all := h.meanPower()
	if powers[newest-1] > dropped*all || powers[newest*2/3] < lively*powers[0] {
		return false
	}
	scale := mean(powers[:]) / all
	gain := simd.Splat(sqrt(scale))
	for _, slot := range older {
		h.power[slot] *= scale
		for _, frames := range h.spectra {
			simd.Scale(frames[slot*h.Mics:][:h.Mics], frames[slot*h.Mics:], &gain)
		}
	}
	return true
}

// erase removes a microphone from every frame.
func (h *history) erase(mic int) {
	for _, frames := range h.spectra {
		for slot := range h.count() {
			frames[slot*h.Mics+mic] = simd.Complex{}
		}
	}
	h.framer.Erase(mic)
}

func mean(values []float32) float32 {
	var total float32
	for _, v := range values {
		total += v
	}
	return total / float32(len(values))
}
