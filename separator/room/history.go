package room

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	// Frames with a mean square outside these bounds are not learnt from:
	// they are digital silence, or would overflow float32 once squared.
	leastPower, mostPower = 1e-18, 1e18
	// loudest caps a frame's power, as a multiple of the mean, so that one
	// bang does not outweigh all the speech.
	loudest = 20
)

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

	samples  []float32 // the frame being filled, interleaved
	filled   int
	window   []float32
	short    []float32
	fft      *fft.FFT
	mono     []float32
	spectrum []simd.Complex
}

func newHistory(l *layout, slots int) *history {
	h := &history{
		layout: l, spectra: grid[simd.Complex](l.lines(), slots*l.Mics),
		born: make([]int, slots), trust: make([]float32, slots), power: make([]float32, slots), order: make([]int, 0, slots),
		samples: make([]float32, l.frame*l.Mics), window: make([]float32, l.frame), short: make([]float32, l.frame),
		fft: fft.New(l.size), mono: make([]float32, l.size), spectrum: make([]simd.Complex, l.elements*l.Mics),
	}
	for i := range h.window {
		h.window[i] = float32(math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(l.frame)), winPow) / math.Sqrt(float64(l.frame)))
	}
	n := int(shortShare * float64(l.frame))
	for i := range n {
		h.short[l.frame-n+i] = float32(math.Sin(math.Pi*(float64(i)+0.5)/float64(n)) / math.Sqrt(float64(n)))
	}
	h.reset()
	return h
}

func (h *history) reset() {
	clear(h.samples)
	h.count, h.order, h.filled = 0, h.order[:0], (h.frame-h.hop)*h.Mics
}

func (h *history) full() bool { return h.count == len(h.born) }

// fill takes samples until a frame is complete. It returns the rest, and
// whether there is a frame to cut.
func (h *history) fill(src []float32) (rest []float32, complete bool) {
	n := copy(h.samples[h.filled:], src)
	h.filled += n
	return src[n:], h.filled == len(h.samples)
}

// cut keeps the complete frame, in the slot that spare names if all are taken,
// and starts the next. It reports whether the frame had sound to keep.
func (h *history) cut(spare func() int) bool {
	power := simd.Dot(h.samples, h.samples) / float32(len(h.samples))
	kept := power > leastPower && power < mostPower
	if kept {
		capped := power
		if h.count > 0 {
			capped = min(power, loudest*h.meanPower())
		}
		slot := h.take(spare)
		h.born[slot], h.trust[slot], h.power[slot] = h.now, 1, capped
		h.transform(slot, float32(math.Sqrt(float64(capped/power))))
	}
	h.now++
	h.filled = copy(h.samples, h.samples[h.hop*h.Mics:])
	return kept
}

func (h *history) take(spare func() int) int {
	slot := h.count
	if h.full() {
		at := spare()
		slot = h.order[at]
		h.order = append(h.order[:at], h.order[at+1:]...)
	} else {
		h.count++
	}
	h.order = append(h.order, slot)
	return slot
}

func (h *history) transform(slot int, gain float32) {
	window := h.window
	if h.count <= shortFrames {
		window = h.short
	}
	for m := range h.Mics {
		for i, w := range window {
			h.mono[i] = gain * w * h.samples[i*h.Mics+m]
		}
		h.fft.Forward(h.spectrum[m:], h.Mics, h.mono)
	}
	for line, frames := range h.spectra {
		copy(frames[slot*h.Mics:][:h.Mics], h.spectrum[h.element(line)*h.Mics:])
	}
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
	for i := mic; i < len(h.samples); i += h.Mics {
		h.samples[i] = 0
	}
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
