package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	blockSeconds = 0.008
	fadeBlocks   = 4
)

// Bank is a set of FIR filters, prepared for a convolver.
type Bank struct {
	Filter  separator.Filter
	outputs int              // those after them are silent
	head    [][]float32      // by output: the first block of taps, reversed and interleaved
	tail    [][]simd.Complex // by output, then element: spectra of the later blocks, last block first, by microphone
}

// Convolver filters a stream with no delay of its own: the first block of taps
// runs sample by sample, and the rest by partitioned overlap-save (Gardner
// 1995). It crossfades from one bank to the next.
type Convolver struct {
	Partition
	recent  []float32      // the last block and the present one, interleaved
	at      int            // frames in the present block
	past    []simd.Complex // by element: spectra of recent blocks, twice over so that any run is contiguous
	oldest  int
	product []simd.Complex

	present, next *Bank
	echo, fading  [][]float32 // by output: the tail's part of this block, for those two banks
	faded         int         // blocks of the crossfade done; -1 until it starts
}

// Partition cuts filters into blocks. It owns a transform, so each goroutine
// needs its own.
type Partition struct {
	separator.Shape
	block, parts int // parts counts the blocks after the first
	fft          *fft.FFT
	samples      []float32
}

// NewPartition returns a Partition for filters of so many taps.
func NewPartition(shape separator.Shape, taps int) Partition {
	size := fft.Size(int(2 * blockSeconds * float64(shape.Rate)))
	return Partition{Shape: shape, block: size / 2, parts: (taps - 1) / (size / 2), fft: fft.New(size), samples: make([]float32, size)}
}

// NewBank returns a silent Bank.
func (p *Partition) NewBank(taps, delay int) *Bank {
	b := &Bank{head: grid.Rows[float32](p.Sources, p.block*p.Mics), tail: grid.Rows[simd.Complex](p.Sources, p.fft.Len()*p.parts*p.Mics)}
	b.Filter.Resize(p.Mics, p.Sources, taps, delay)
	return b
}

// Prepare gives a Bank's first outputs these filters, and silences the others.
func (p *Partition) Prepare(b *Bank, coefs []float32) {
	size := b.Filter.Mics * b.Filter.Taps
	outputs := copy(b.Filter.Coefs, coefs) / size
	clear(b.Filter.Coefs[outputs*size : max(b.outputs, outputs)*size])
	b.outputs = outputs
	for k := range outputs {
		for m := range p.Mics {
			path := b.Filter.Path(k, m)
			for i, tap := range path[:p.block] {
				b.head[k][(p.block-1-i)*p.Mics+m] = tap
			}
			for part := range p.parts {
				clear(p.samples[copy(p.samples[:p.block], path[(part+1)*p.block:]):])
				p.fft.Forward(b.tail[k][(p.parts-1-part)*p.Mics+m:], p.parts*p.Mics, p.samples)
			}
		}
	}
}

// NewConvolver returns a Convolver that starts with a Bank.
func NewConvolver(shape separator.Shape, first *Bank) *Convolver {
	p := NewPartition(shape, first.Filter.Taps)
	return &Convolver{
		Partition: p, present: first,
		recent: make([]float32, 2*p.block*p.Mics), past: make([]simd.Complex, p.fft.Len()*2*p.parts*p.Mics), product: make([]simd.Complex, p.fft.Len()),
		echo: grid.Rows[float32](p.Sources, p.block), fading: grid.Rows[float32](p.Sources, p.block),
	}
}

// Reset forgets the input so far, and changes banks at once.
func (c *Convolver) Reset(b *Bank) {
	clear(c.recent)
	clear(c.past)
	for _, echo := range c.echo {
		clear(echo)
	}
	c.present, c.next, c.at = b, nil, 0
}

// FadeTo starts a crossfade at the next block. The last one must have ended.
func (c *Convolver) FadeTo(b *Bank) { c.next, c.faded = b, -1 }

// Banks gives the Bank that is heard, and the one that is fading in or nil.
func (c *Convolver) Banks() (present, next *Bank) { return c.present, c.next }

// Process filters interleaved frames.
func (c *Convolver) Process(dst, src []float32) {
	for len(src) > 0 {
		frames := copy(c.recent[(c.block+c.at)*c.Mics:], src) / c.Mics
		for i := range frames {
			c.frame(dst[i*c.Sources:][:c.Sources])
			c.at++
		}
		dst, src = dst[frames*c.Sources:], src[frames*c.Mics:]
		if c.at == c.block {
			c.nextBlock()
		}
	}
}

func (c *Convolver) frame(dst []float32) {
	window := c.recent[(c.at+1)*c.Mics:]
	for k := range dst {
		dst[k] = c.present.sample(k, window, c.echo[k][c.at])
	}
	if c.next == nil || c.faded < 0 {
		return
	}
	share := smoothStep(float32(c.faded*c.block+c.at+1) / float32(fadeBlocks*c.block))
	for k := range dst {
		dst[k] += share * (c.next.sample(k, window, c.fading[k][c.at]) - dst[k])
	}
}

func (b *Bank) sample(k int, window []float32, echo float32) float32 {
	if k >= b.outputs {
		return 0
	}
	return simd.Dot(b.head[k], window) + echo
}

func (c *Convolver) nextBlock() {
	run := c.parts * c.Mics
	for m := range c.Mics {
		for i := range c.samples {
			c.samples[i] = c.recent[i*c.Mics+m]
		}
		c.fft.Forward(c.product, 1, c.samples)
		for e := range c.product {
			at := 2*run*e + c.oldest*c.Mics + m
			c.past[at], c.past[at+run] = c.product[e], c.product[e]
		}
	}
	c.oldest = (c.oldest + 1) % c.parts
	copy(c.recent, c.recent[c.block*c.Mics:])
	c.at = 0

	if c.next != nil {
		if c.faded++; c.faded == fadeBlocks {
			c.present, c.next = c.next, nil
		} else {
			c.tails(c.fading, c.next)
		}
	}
	c.tails(c.echo, c.present)
}

func (c *Convolver) tails(dst [][]float32, b *Bank) {
	run := c.parts * c.Mics
	for k := range b.outputs {
		for e := range c.product {
			simd.MatVec(c.product[e:e+1], b.tail[k][e*run:], c.past[2*run*e+c.oldest*c.Mics:][:run])
		}
		c.fft.Inverse(c.samples, c.product, 1)
		copy(dst[k], c.samples[c.block:])
	}
}
