package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Convolver filters a stream with no delay of its own: the first taps run in the
// time domain, and the rest by overlap-save in ever longer blocks (Gardner 1995).
// It crossfades from one bank to the next, over the length of the longest block.
type Convolver struct {
	Partition
	recent   []float32          // by microphone: the last long block and the present one
	at       int                // frames in the present long block
	past     [][][]simd.Complex // by level, then part and microphone: spectra of recent blocks, newest first
	products [][]simd.Complex   // by output
	samples  []float32

	present, next echoes // next.bank is nil unless it is fading in
	faded         int    // frames of the crossfade done before this run; negative until it starts
}

// echoes is what earlier blocks add to the present ones, through one bank.
type echoes struct {
	bank   *Bank
	levels [][][]float32 // by level, then output
}

// NewConvolver returns a Convolver that starts with a Bank.
func NewConvolver(shape separator.Shape, first *Bank) *Convolver {
	c := &Convolver{Partition: NewPartition(shape, first.Filter.Taps), present: echoes{bank: first}}
	c.recent, c.samples = make([]float32, 2*c.long*c.Mics), make([]float32, 2*c.long)
	c.products = grid.Rows[simd.Complex](c.Sources, 2*c.long/fft.BinsPerElement)
	for _, l := range c.levels {
		c.past = append(c.past, grid.Rows[simd.Complex](l.parts*c.Mics, l.fft.Len()))
		c.present.levels = append(c.present.levels, grid.Rows[float32](c.Sources, l.block))
		c.next.levels = append(c.next.levels, grid.Rows[float32](c.Sources, l.block))
	}
	return c
}

// Reset forgets the input so far, and changes banks at once.
func (c *Convolver) Reset(b *Bank) {
	clear(c.recent)
	for _, spectra := range c.past {
		for _, spectrum := range spectra {
			clear(spectrum)
		}
	}
	c.present.bank, c.next.bank, c.at = b, nil, 0
}

// FadeTo starts a crossfade at the next run of frames. The last one must have ended.
func (c *Convolver) FadeTo(b *Bank) { c.next.bank, c.faded = b, -run }

// Banks gives the Bank that is heard, and the one that is fading in or nil.
func (c *Convolver) Banks() (present, next *Bank) { return c.present.bank, c.next.bank }

// Process filters interleaved frames.
func (c *Convolver) Process(dst, src []float32) {
	for len(src) >= c.Mics {
		from := c.at % run
		if from == 0 {
			c.startRun()
		}
		frames := min(len(src)/c.Mics, run-from)
		simd.Deinterleave(c.recent[c.long+c.at:], 2*c.long, src[:frames*c.Mics], c.Mics)
		for k := range c.Sources {
			var out simd.Run
			c.output(&out, k)
			for i, y := range out[from:][:frames] {
				dst[i*c.Sources+k] = y
			}
		}
		dst, src, c.at = dst[frames*c.Sources:], src[frames*c.Mics:], c.at+frames
	}
}

// output works out the whole of the present run, however much of it has come,
// so that no sample depends on how the stream is cut into calls.
func (c *Convolver) output(dst *simd.Run, k int) {
	c.addOutput(dst, &c.present, k)
	if c.next.bank == nil || c.faded < 0 || k >= max(c.present.bank.outputs, c.next.bank.outputs) {
		return
	}
	var next simd.Run
	c.addOutput(&next, &c.next, k)
	step := 1 / float32(c.long)
	for i, y := range &next {
		dst[i] += smoothStep(float32(c.faded+i+1)*step) * (y - dst[i])
	}
}

func (c *Convolver) addOutput(dst *simd.Run, e *echoes, k int) {
	if k >= e.bank.outputs {
		return
	}
	start := c.at / run * run
	for i, l := range c.levels {
		simd.Accumulate(dst[:], 1, e.levels[i][k][start%l.block:])
	}
	for m := range c.Mics {
		simd.Convolve(dst, c.recent[(2*m+1)*c.long+start-run:], (*simd.Run)(e.bank.Filter.Path(k, m)))
	}
}

func (c *Convolver) startRun() {
	if c.next.bank != nil {
		if c.faded += run; c.faded == c.long {
			c.present, c.next = c.next, c.present
			c.next.bank = nil
		}
	}
	for i, l := range c.levels {
		due := c.at%l.block == 0
		if due {
			c.transform(i)
			c.echo(&c.present, i)
		}
		if c.next.bank != nil && (due || c.faded == 0) {
			c.echo(&c.next, i)
		}
	}
	if c.at == c.long {
		for row := 0; row < len(c.recent); row += 2 * c.long {
			copy(c.recent[row:], c.recent[row+c.long:][:c.long])
		}
		c.at = 0
	}
}

// transform takes in the block that has just ended, in place of a level's oldest.
func (c *Convolver) transform(level int) {
	l, past := &c.levels[level], c.past[level]
	var oldest [separator.MaxMics][]simd.Complex
	copy(oldest[:], past[len(past)-c.Mics:])
	copy(past[c.Mics:], past)
	for m := range copy(past, oldest[:c.Mics]) {
		// Only the first block of a stream would reach before its row, and all is silent then.
		l.fft.Forward(past[m], 1, c.recent[2*m*c.long+max(c.long+c.at-2*l.block, 0):])
	}
}

func (c *Convolver) echo(e *echoes, level int) {
	l, past, products := &c.levels[level], c.past[level], c.products[:e.bank.outputs]
	n := l.fft.Len()
	for _, product := range products {
		clear(product[:n])
	}
	for i, spectrum := range past {
		for k, product := range products {
			simd.MulAdd(product[:n], spectrum, e.bank.spectra[level][k][i*n:])
		}
	}
	for k, product := range products {
		l.fft.Inverse(c.samples, product, 1)
		copy(e.levels[level][k], c.samples[l.block:])
	}
}
