package room

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	// A frame must hold most of a room's echo for one matrix per frequency to
	// describe it. Half the length loses about 5 dB; more learns too slowly.
	frameSeconds = 0.5
	hopsPerFrame = 3
	linesPerBand = 8     // about 125 Hz
	topHz        = 16000 // the highest frequency that is learnt and passed
)

// layout holds the sizes that follow from a shape.
//
// A line is eight frequency bins, one per SIMD lane, and a band is
// linesPerBand neighbouring lines. Both are counted from the lowest frequency.
type layout struct {
	separator.Shape
	size     int // samples in a transform
	frame    int // samples in an analysis frame, at most size
	hop      int // samples between frames
	elements int // simd.Complex values in a spectrum
	bands    int
}

func newLayout(shape separator.Shape) layout {
	l := layout{Shape: shape, frame: int(frameSeconds * float64(shape.Rate))}
	l.size = fft.Size(l.frame)
	l.hop = l.frame / hopsPerFrame
	l.elements = l.size / fft.BinsPerElement
	l.bands = l.elements / linesPerBand
	l.bands = l.bandsBelow(topHz)
	return l
}

func (l *layout) lines() int { return l.bands * linesPerBand }

// bandsBelow counts the bands that start below a frequency.
func (l *layout) bandsBelow(hz float64) int {
	return min(l.bands, int(math.Ceil(hz/l.bandHz())))
}

// bandHz is the width of a band.
func (l *layout) bandHz() float64 { return float64(l.Rate) / 2 / float64(l.elements/linesPerBand) }

// element is where a line lies in a spectrum of package fft.
func (l *layout) element(line int) int {
	if line%2 == 0 {
		return line / 2
	}
	return l.elements - 1 - line/2
}

// hops is the number of frames that start within a time.
func (l *layout) hops(seconds float64) int {
	return int(seconds * float64(l.Rate) / float64(l.hop))
}

// grid returns rows slices of one length, cut from one allocation.
func grid[T float32 | [4]float32 | simd.Real | simd.Complex](rows, length int) [][]T {
	all, cut := make([]T, rows*length), make([][]T, rows)
	for i := range cut {
		cut[i] = all[i*length : (i+1)*length : (i+1)*length]
	}
	return cut
}
