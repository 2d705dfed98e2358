package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"unbraid/audio"
	"unbraid/audio/file"
)

type infoCommand struct {
	Files []string `arg:"" name:"file" help:"A sound or video file, one file per microphone, or - for standard input."`
	Join  bool     `help:"The files follow one another, in the order given, as one take."`
	Input rawFlag  `embed:""`
	Print jsonFlag `embed:""`
}

type infoResult struct {
	Encoding  string    `json:"encoding"`
	Rate      int       `json:"rate"`
	Channels  int       `json:"channels"`
	Frames    int64     `json:"frames"`
	Seconds   float64   `json:"seconds"`
	RMS       []float64 `json:"rms"`
	Peak      []float64 `json:"peak"`
	NonFinite int64     `json:"non_finite_samples"`
}

func (c *infoCommand) Run() error {
	raw, err := c.Input.parse()
	if err != nil {
		return err
	}
	reader, err := file.Options{Raw: raw, Join: c.Join, Once: true}.Open(context.Background(), c.Files...)
	if err != nil {
		return err
	}
	r, err := measure(reader)
	if err = errors.Join(err, reader.Close()); err != nil {
		return err
	}
	r.Encoding = reader.Encoding()
	warnAll(reader.Warnings())
	if r.NonFinite > 0 {
		warnf("%d samples are not finite, and count as silence in the levels", r.NonFinite)
	}
	return c.Print.print(r)
}

// measure reads a stream to its end, since a header may not know the length.
func measure(source audio.Source) (infoResult, error) {
	format := source.Format()
	r := infoResult{Rate: format.Rate, Channels: format.Channels, RMS: make([]float64, format.Channels), Peak: make([]float64, format.Channels)}
	energy, samples := make([]float64, format.Channels), make([]float32, 4096*format.Channels)
	for {
		frames, err := source.Read(samples)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return r, err
		}
		r.Frames += int64(frames)
		for f := range frames {
			for channel, v := range samples[f*r.Channels:][:r.Channels] {
				if size := math.Abs(float64(v)); size <= math.MaxFloat32 {
					energy[channel] += size * size
					r.Peak[channel] = max(r.Peak[channel], size)
				} else {
					r.NonFinite++
				}
			}
		}
	}
	for channel, e := range energy {
		r.RMS[channel] = math.Sqrt(e / float64(max(r.Frames, 1)))
	}
	r.Seconds = float64(r.Frames) / float64(r.Rate)
	return r, nil
}

func (r infoResult) text() string {
	text := fmt.Sprintf("%s\n%d Hz, %s, %d frames (%.2f s)\n\nchannel  RMS (dBFS)  peak (dBFS)\n",
		r.Encoding, r.Rate, count(r.Channels, "channel"), r.Frames, r.Seconds)
	for channel := range r.Channels {
		if r.Peak[channel] == 0 {
			text += fmt.Sprintf("%7d  %10s\n", channel+1, "silent")
		} else {
			text += fmt.Sprintf("%7d  %10.1f  %11.1f\n", channel+1, 20*math.Log10(r.RMS[channel]), 20*math.Log10(r.Peak[channel]))
		}
	}
	return text
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
