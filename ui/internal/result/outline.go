package result

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"unbraid/audio/file"
)

const (
	coarseBlocks = 64
	// Peaks are kept as bytes, in so many steps to a doubling, with full scale at fullStep.
	stepsPerOctave, fullStep = 14, 240
)

// Outline is the peaks of a whole file, 200 to the second, and again more
// coarsely, so that drawing costs the same at any zoom. It can be read while it is filled.
type Outline struct {
	fine, coarse []uint8
	filled       atomic.Int64 // of fine; whole coarse blocks until the end
	top          atomic.Uint32
	ended        atomic.Bool
}

// NewOutline returns an empty outline, and the function that fills it and
// closes the file. The file may be renamed in between.
func NewOutline(path string) (*Outline, func(context.Context), error) {
	in, err := file.Open(path)
	if err != nil {
		return nil, nil, err
	}
	blocks := max(in.Frames(), 0)*blocksPerSecond/int64(in.Format().Rate) + 2
	o := &Outline{fine: make([]uint8, blocks), coarse: make([]uint8, blocks/coarseBlocks+1)}
	return o, func(ctx context.Context) {
		var n int64
		// A file that fails ends early here, and playing it says why.
		_ = eachBlock(ctx, in, func(_ int64, samples []float32) error {
			if n < blocks {
				o.add(n, peak(samples))
				n++
			}
			return nil
		})
		_ = in.Close() // it was only read
		o.filled.Store(n)
		o.ended.Store(true)
	}, nil
}

func (o *Outline) add(block int64, peak float32) {
	step := uint8(min(max(fullStep+stepsPerOctave*math.Log2(float64(peak)), 0), math.MaxUint8))
	o.fine[block], o.coarse[block/coarseBlocks] = step, max(step, o.coarse[block/coarseBlocks])
	o.top.Store(max(uint32(step), o.top.Load()))
	if (block+1)%coarseBlocks == 0 {
		o.filled.Store(block + 1)
	}
}

var stepLevels = func() (levels [math.MaxUint8 + 1]float32) {
	for step := 1; step < len(levels); step++ {
		levels[step] = float32(math.Exp2(float64(step-fullStep) / stepsPerOctave))
	}
	return levels
}()

// Whole reports whether the file has been read to its end.
func (o *Outline) Whole() bool { return o.ended.Load() }

// Top is the largest magnitude so far.
func (o *Outline) Top() float32 { return stepLevels[o.top.Load()] }

// Peak is the largest magnitude between two times, to within 0.5 dB.
func (o *Outline) Peak(from, to time.Duration) float32 {
	const block = time.Second / blocksPerSecond
	first := int64(max(from, 0) / block)
	end := min(max(int64(to/block), first+1), o.filled.Load())
	switch {
	case first >= end:
		return 0
	case end-first >= 2*coarseBlocks:
		return stepLevels[slices.Max(o.coarse[first/coarseBlocks:end/coarseBlocks])]
	}
	return stepLevels[slices.Max(o.fine[first:end])]
}
