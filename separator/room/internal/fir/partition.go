package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// run is the shortest block, and the number of taps that need none.
	run = len(simd.Run{})
	// Longer blocks would read less memory, but do more of their work in one call.
	longBlockSeconds = 0.032
)

// Bank is a set of FIR filters, prepared for a convolver.
type Bank struct {
	Filter  separator.Filter
	outputs int                // those after them are silent
	spectra [][][]simd.Complex // by level and output, then part, microphone and element
}

// Partition cuts filters into blocks. It owns transforms, so each goroutine
// needs its own.
type Partition struct {
	separator.Shape
	long   int // the longest block, and a multiple of the others
	levels []level
}

// level is the taps from block on, in so many parts of that length.
type level struct {
	block, parts int
	fft          *fft.FFT
	padded       []float32 // two blocks, of which the second stays zero
}

// NewPartition returns a Partition for filters of so many taps, at least 64.
func NewPartition(shape separator.Shape, taps int) Partition {
	p := Partition{Shape: shape, long: fft.Size(int(2*longBlockSeconds*float64(shape.Rate))) / 2}
	for block, end := run, 0; block < taps; block = end {
		// A level pays for its transforms only if the next is several times as long.
		switch end = 4 * block; {
		case block == p.long:
			end = taps
		case 3*end > p.long:
			end = p.long
		}
		p.levels = append(p.levels, level{block: block, parts: (min(end, taps) - 1) / block, fft: fft.New(2 * block), padded: make([]float32, 2*block)})
	}
	return p
}

// NewBank returns a silent Bank.
func (p *Partition) NewBank(taps, delay int) *Bank {
	b := new(Bank)
	for _, l := range p.levels {
		b.spectra = append(b.spectra, grid.Rows[simd.Complex](p.Sources, l.parts*p.Mics*l.fft.Len()))
	}
	b.Filter.Resize(p.Mics, p.Sources, taps, delay)
	return b
}

// Prepare gives a Bank's first outputs these filters, and silences the others.
func (p *Partition) Prepare(b *Bank, coefs []float32) {
	size := b.Filter.Mics * b.Filter.Taps
	outputs := len(coefs) / size
	clear(b.Filter.Coefs[outputs*size : max(b.outputs, outputs)*size])
	b.outputs = outputs
	for i := range outputs * p.Mics {
		k, m := i/p.Mics, i%p.Mics
		path := b.Filter.Path(k, m)
		copy(path, coefs[i*len(path):])
		for level, l := range p.levels {
			for part := range l.parts {
				taps := l.padded[:l.block]
				clear(taps[copy(taps, path[(part+1)*l.block:]):])
				l.fft.Forward(b.spectra[level][k][(part*p.Mics+m)*l.fft.Len():], 1, l.padded)
			}
		}
	}
}
