package room

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	blockSeconds = 0.008
	fadeBlocks   = 4
)

// bank is a set of FIR filters, prepared for a convolver.
type bank struct {
	filter separator.Filter
	head   [][]float32      // by output: the first block of taps, reversed and interleaved
	tail   [][]simd.Complex // by output, then element: spectra of the later blocks, last block first, by microphone
}

// convolver filters a stream with no delay of its own: the first block of taps
// runs sample by sample, and the rest by partitioned overlap-save (Gardner
// 1995). It crossfades from one bank to the next.
type convolver struct {
	partition
	recent  []float32      // the last block and the present one, interleaved
	at      int            // frames in the present block
	past    []simd.Complex // by element: spectra of recent blocks, twice over so that any run is contiguous
	oldest  int
	product []simd.Complex

	present, next *bank
	echo, fading  [][]float32 // by output: the tail's part of this block, for those two banks
	faded         int         // blocks of the crossfade done; -1 until it starts
}

// partition cuts filters into blocks. It owns a transform, so each goroutine
// needs its own.
type partition struct {
	separator.Shape
	block, parts int // parts counts the blocks after the first
	fft          *fft.FFT
	samples      []float32
}

func newPartition(shape separator.Shape, taps int) partition {
	size := fft.Size(int(2 * blockSeconds * float64(shape.Rate)))
	return partition{Shape: shape, block: size / 2, parts: (taps - 1) / (size / 2), fft: fft.New(size), samples: make([]float32, size)}
}

func (p *partition) newBank(taps, delay int) *bank {
	b := &bank{head: grid[float32](p.Sources, p.block*p.Mics), tail: grid[simd.Complex](p.Sources, p.fft.Len()*p.parts*p.Mics)}
	b.filter.Resize(p.Mics, p.Sources, taps, delay)
	return b
}

// prepare brings a bank's head and tail up to date with its filter.
func (p *partition) prepare(b *bank) {
	for k := range p.Sources {
		for m := range p.Mics {
			path := b.filter.Path(k, m)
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

func newConvolver(shape separator.Shape, first *bank) *convolver {
	p := newPartition(shape, first.filter.Taps)
	return &convolver{
		partition: p, present: first,
		recent: make([]float32, 2*p.block*p.Mics), past: make([]simd.Complex, p.fft.Len()*2*p.parts*p.Mics), product: make([]simd.Complex, p.fft.Len()),
		echo: grid[float32](p.Sources, p.block), fading: grid[float32](p.Sources, p.block),
	}
}

// reset forgets the input so far, and changes banks at once.
func (c *convolver) reset(b *bank) {
	clear(c.recent)
	clear(c.past)
	for _, echo := range c.echo {
		clear(echo)
	}
	c.present, c.next, c.at = b, nil, 0
}

// fadeTo starts a crossfade at the next block. The last one must have ended.
func (c *convolver) fadeTo(b *bank) { c.next, c.faded = b, -1 }

func (c *convolver) process(dst, src []float32) {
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

func (c *convolver) frame(dst []float32) {
	window := c.recent[(c.at+1)*c.Mics:]
	for k := range dst {
		dst[k] = simd.Dot(c.present.head[k], window) + c.echo[k][c.at]
	}
	if c.next == nil || c.faded < 0 {
		return
	}
	share := smoothStep(float32(c.faded*c.block+c.at+1) / float32(fadeBlocks*c.block))
	for k := range dst {
		dst[k] += share * (simd.Dot(c.next.head[k], window) + c.fading[k][c.at] - dst[k])
	}
}

func (c *convolver) nextBlock() {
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

func (c *convolver) tails(dst [][]float32, b *bank) {
	run := c.parts * c.Mics
	for k := range dst {
		for e := range c.product {
			simd.MatVec(c.product[e:e+1], b.tail[k][e*run:], c.past[2*run*e+c.oldest*c.Mics:][:run])
		}
		c.fft.Inverse(c.samples, c.product, 1)
		copy(dst[k], c.samples[c.block:])
	}
}
