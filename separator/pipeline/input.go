package pipeline

import (
	"fmt"

	"unbraid/separator/pipeline/internal/handoff"
)

// input is where the worker gets sound.
type input interface {
	// read sets b's At, Frames, In and References without waiting. Frames may
	// be 0. gap is the frames lost before them; the end is io.EOF.
	read(b *handoff.Block) (gap int64, err error)
}

// captureInput reads the chosen channels of a device.
type captureInput struct {
	capture Capture
	picker  picker
	raw     []float32
	next    int64 // the place of the next frame
}

func (c *captureInput) read(b *handoff.Block) (gap int64, err error) {
	// What came before a loss is still read.
	lost := c.capture.Err()
	if b.Frames, gap = c.capture.TryRead(c.raw); b.Frames == 0 && gap == 0 {
		return 0, lost
	}
	b.At = c.next + gap
	c.next = b.At + int64(b.Frames)
	c.picker.pick(b.In, c.raw, b.Frames)
	return gap, nil
}

// picker takes the microphones out of a wider stream.
type picker struct {
	width    int
	channels []int // nil is all
}

func newPicker(width int, channels []int) (picker, error) {
	for _, channel := range channels {
		if channel < 0 || channel >= width {
			return picker{}, fmt.Errorf("there is no channel %d: the input has %d, counted from 1", channel+1, width)
		}
	}
	return picker{width, append([]int(nil), channels...)}, nil
}

func (p picker) mics() int {
	if p.channels == nil {
		return p.width
	}
	return len(p.channels)
}

func (p picker) pick(dst, src []float32, frames int) {
	if p.channels == nil {
		copy(dst, src[:frames*p.width])
	}
	for mic, channel := range p.channels {
		for f := range frames {
			dst[f*len(p.channels)+mic] = src[f*p.width+channel]
		}
	}
}
