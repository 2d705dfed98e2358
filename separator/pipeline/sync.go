package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/clock"
)

// Alignment is how a file's clock differs from that of a Take's first file.
type Alignment struct {
	Path   string
	Offset time.Duration // when it began; negative is before the first
	Drift  float64       // parts per million by which its clock runs fast
}

// Alignments has an entry for each file after the first, if Files.Sync was set.
func (t *Take) Alignments() []Alignment { return t.alignments }

// Jump is a place where a recorder missed some sound, which Files.Sync follows.
type Jump struct {
	Path string        // of a file after the first
	At   time.Duration // in the Take
	Lost time.Duration // by that file, which is silent meanwhile; negative if by the first
}

// String is a sentence for the user.
func (j Jump) String() string {
	if j.Lost < 0 {
		return fmt.Sprintf("At about %.1f s the first file misses %.3f s, so that much of %s is left out.", j.At.Seconds(), -j.Lost.Seconds(), j.Path)
	}
	return fmt.Sprintf("At about %.1f s %s misses %.3f s; silence stands in for it.", j.At.Seconds(), j.Path, j.Lost.Seconds())
}

// Jumps lists those of all files.
func (t *Take) Jumps() []Jump { return t.jumps }

// span is some frames of a Take.
type span struct{ from, to int64 }

// absent is the microphones whose recorder was off at some time between these frames.
func (t *Take) absent(from, to int64) (mics separator.MicSet) {
	for channel, s := range t.spans {
		mic := channel
		if t.picker.channels != nil {
			mic = slices.Index(t.picker.channels, channel)
		}
		if mic >= 0 && (s.from > from || s.to < to) {
			mics |= 1 << mic
		}
	}
	return mics
}

// NeedsSync reports whether the files seem to come from different recorders,
// from a look at their start. It is false for what cannot be read, and for
// pipes, which it leaves alone.
func NeedsSync(ctx context.Context, paths []string) bool {
	isPipe := func(path string) bool {
		info, err := os.Stat(path)
		return path == "-" || err != nil || !info.Mode().IsRegular()
	}
	if len(paths) < 2 || slices.ContainsFunc(paths, isPipe) {
		return false
	}
	var o opened
	defer func() { _ = o.close() }() // they were only read
	for _, path := range paths {
		r, err := o.add(file.Options{Glance: 2 * time.Minute}.Open(ctx, path))
		if err != nil {
			return false
		}
		if first := o.files[0]; r != first {
			if differs, _ := clock.Differs(ctx, first, r); differs || r.Format().Rate != first.Format().Rate {
				return true
			}
		}
	}
	return false
}

// synchronise opens each file on its own, and puts it on the clock of the first.
func (o *opened) synchronise(ctx context.Context, f Files) (audio.Source, error) {
	for _, path := range f.Paths {
		if r, err := o.add(file.Options{Raw: f.Raw, Spool: true}.Open(ctx, path)); err != nil {
			return nil, err
		} else if !r.Seekable() {
			return nil, fmt.Errorf("cannot align %s: %w", path, file.ErrNotSeekable)
		}
	}
	first := o.files[0]
	o.spans = slices.Repeat([]span{{math.MinInt64, math.MaxInt64}}, first.Format().Channels)
	joined := &sideBySide{Seeker: first, parts: []audio.Seeker{first}, format: first.Format()}
	for i, other := range o.files[1:] {
		path := f.Paths[i+1]
		a, jumps, err := clock.Measure(ctx, first, other)
		if errors.Is(err, clock.ErrNoSharedSound) {
			return nil, fmt.Errorf("cannot align %s to %s: %w. Check that they are recordings of the same event, or leave one out; the parts of one take need --join", path, f.Paths[0], err)
		} else if err != nil {
			return nil, fmt.Errorf("cannot align %s: %w", path, err)
		}
		o.alignments = append(o.alignments, Alignment{path, a.Offset, a.Drift})
		joined.parts = append(joined.parts, clock.Follow(other, a, jumps, first.Format().Rate, first.Frames()))
		joined.format.Channels += other.Format().Channels
		end := a.Offset + other.Format().Duration(other.Frames())
		for _, j := range jumps {
			o.jumps, end = append(o.jumps, Jump{path, j.At, j.Lost}), end+j.Lost
		}
		ran := span{first.Format().Frames(a.Offset), first.Format().Frames(end)}
		o.spans = append(o.spans, slices.Repeat([]span{ran}, other.Format().Channels)...)
	}
	return joined, nil
}

// sideBySide lays the channels of parts of one rate and length next to each other.
type sideBySide struct {
	audio.Seeker // the first part
	parts        []audio.Seeker
	format       audio.Format
	scratch      []float32
}

func (s *sideBySide) Format() audio.Format { return s.format }

func (s *sideBySide) SeekFrame(frame int64) (err error) {
	for _, part := range s.parts {
		err = errors.Join(err, part.SeekFrame(frame))
	}
	return err
}

func (s *sideBySide) Read(dst []float32) (frames int, err error) {
	frames = min(len(dst)/s.format.Channels, chunkFrames)
	column := 0
	for _, part := range s.parts {
		channels := part.Format().Channels
		s.scratch = slices.Grow(s.scratch[:0], frames*channels)[:frames*channels]
		if frames, err = readFull(part, s.scratch); err != nil {
			return 0, err
		} else if frames == 0 {
			return 0, io.EOF
		}
		for f := range frames {
			copy(dst[f*s.format.Channels+column:], s.scratch[f*channels:][:channels])
		}
		column += channels
	}
	return frames, nil
}
