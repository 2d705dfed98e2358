package clock

import (
	"errors"
	"io"
	"math"
	"slices"

	"unbraid/audio"
)

// channel is one channel of a file. A mix of them could cancel, or hold static.
type channel struct {
	audio.Seeker
	index  int
	frames []float32
}

func (c *channel) Format() audio.Format {
	return audio.Format{Rate: c.Seeker.Format().Rate, Channels: 1}
}

func (c *channel) Read(dst []float32) (int, error) {
	channels := c.Seeker.Format().Channels
	n, err := c.Seeker.Read(c.frames[:min(len(dst)*channels, len(c.frames))])
	for i := range n {
		dst[i] = finite(c.frames[i*channels+c.index])
	}
	return n, err
}

// liveliest is the channel whose level varies most from place to place, which
// a dead or hissing one does not.
func liveliest(file audio.Seeker) (*channel, error) {
	const places, length = 24, 512
	channels := file.Format().Channels
	c := &channel{Seeker: file, frames: make([]float32, chunkFrames*channels)}
	if channels == 1 {
		return c, nil
	}
	levels := make([][]float64, channels)
	for place := range int64(places) {
		if err := file.SeekFrame(file.Frames() * place / places); err != nil {
			return nil, err
		}
		x := c.frames[:length*channels]
		if err := readFull(file, x); err != nil {
			return nil, err
		}
		for i := range levels {
			levels[i] = append(levels[i], math.Log(treble(x[i:], channels)+1e-30))
		}
	}
	most := 0.0
	for i, l := range levels {
		slices.Sort(l) // the extremes may be crackle
		if spread := l[places*3/4] - l[places/4]; spread > most {
			c.index, most = i, spread
		}
	}
	return c, nil
}

// treble is the energy of the differences between every stride-th sample, which has no DC or rumble.
func treble(x []float32, stride int) (energy float64) {
	for at := stride; at < len(x); at += stride {
		d := float64(finite(x[at]) - finite(x[at-stride]))
		energy += d * d
	}
	return energy
}

// readFull fills dst, with silence after the end.
func readFull(in audio.Source, dst []float32) error {
	for len(dst) > 0 {
		frames, err := in.Read(dst)
		if errors.Is(err, io.EOF) {
			clear(dst)
			return nil
		} else if err != nil {
			return err
		}
		dst = dst[frames*in.Format().Channels:]
	}
	return nil
}
