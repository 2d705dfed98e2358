package pipeline

import (
	"io"

	"unbraid/audio"
	"unbraid/audio/scene"
)

// pickedDemo is a demo as some of its microphones hear it.
type pickedDemo struct {
	*scene.Demo
	channels []int // nil is all
}

func (d pickedDemo) Mixing() [][][]float32 {
	all := d.Demo.Mixing()
	if d.channels == nil {
		return all
	}
	picked := make([][][]float32, len(all))
	for source, paths := range all {
		for _, channel := range d.channels {
			picked[source] = append(picked[source], paths[channel])
		}
	}
	return picked
}

// drySources streams a demo's true sources, which may repeat within its loop.
type drySources struct {
	sources          [][]float32
	rate, frames, at int
}

func (d *drySources) Format() audio.Format {
	return audio.Format{Rate: d.rate, Channels: len(d.sources)}
}

func (d *drySources) Frames() int64 { return int64(d.frames) }

func (d *drySources) SeekFrame(frame int64) error {
	d.at = int(frame)
	return nil
}

func (d *drySources) Read(dst []float32) (int, error) {
	frames := min(len(dst)/len(d.sources), d.frames-d.at)
	if frames == 0 {
		return 0, io.EOF
	}
	for k, source := range d.sources {
		for f := range frames {
			dst[f*len(d.sources)+k] = source[(d.at+f)%len(source)]
		}
	}
	d.at += frames
	return frames, nil
}
