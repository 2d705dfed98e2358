package clock

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"unbraid/audio"
	"unbraid/separator/pipeline/internal/sinc"
)

const (
	// zeroCrossings is the length of Follow's filter at the lower of the two rates.
	zeroCrossings = 64
	// chunkFrames is how much is read from a file at a time.
	chunkFrames = 4096
)

// Follow gives other on the first file's clock, at that rate and of that many
// frames. It is silent where other was not recording. The result is the same
// however it is read or sought.
func Follow(other audio.Seeker, a Alignment, jumps []Jump, rate int, frames int64) audio.Seeker {
	f := newFollower(other, rate, frames, zeroCrossings)
	f.align(a, jumps)
	return f
}

// follower reads a file through a windowed-sinc filter.
type follower struct {
	in     audio.Seeker
	format audio.Format
	frames int64
	step   float64 // of the input, per frame
	pieces []piece // in order; the first has no start and the last no end

	filter sinc.Filter

	next   int64
	planes [][]float32 // input frames from first on, by channel
	first  int64
	inAt   int64 // the input's next frame; -1 if that is not known
	chunk  []float32
}

// piece is the frames between two jumps. Frame n is at start + n·step in the input.
type piece struct {
	from, to int64
	start    float64
}

func newFollower(in audio.Seeker, rate int, frames int64, crossings int) *follower {
	channels := in.Format().Channels
	f := &follower{
		in: in, format: audio.Format{Rate: rate, Channels: channels}, frames: frames, inAt: -1,
		planes: make([][]float32, channels), chunk: make([]float32, chunkFrames*channels),
	}
	f.filter = sinc.New(crossings, float64(in.Format().Rate)/float64(rate))
	return f
}

func (f *follower) align(a Alignment, jumps []Jump) {
	perSecond := float64(f.in.Format().Rate) * (1 + a.Drift*ppm)
	f.step, f.pieces = perSecond/float64(f.format.Rate), nil
	add := func(from int64) {
		start := -a.Offset.Seconds() * perSecond
		if whole := math.Round(start); math.Abs(start-whole) < 1e-3 { // a Duration has whole nanoseconds
			start = whole
		}
		f.pieces = append(f.pieces, piece{from, math.MaxInt64, start})
	}
	add(math.MinInt64)
	for _, j := range jumps {
		f.pieces[len(f.pieces)-1].to = f.format.Frames(j.At)
		a.Offset += j.Lost
		add(f.format.Frames(j.At + max(0, j.Lost)))
	}
}

func (f *follower) Format() audio.Format { return f.format }

func (f *follower) Frames() int64 { return f.frames }

func (f *follower) SeekFrame(frame int64) error {
	if frame < 0 || frame > f.frames {
		return fmt.Errorf("cannot seek to frame %d of %d", frame, f.frames)
	}
	f.next = frame
	return nil
}

func (f *follower) Read(dst []float32) (int, error) {
	frames := int(min(int64(len(dst)/f.format.Channels), f.frames-f.next))
	if f.next == f.frames {
		return 0, io.EOF
	} else if frames == 0 {
		return 0, io.ErrShortBuffer
	}
	p := f.pieces[slices.IndexFunc(f.pieces, func(p piece) bool { return p.to > f.next })]
	if f.next < p.from {
		frames = int(min(int64(frames), p.from-f.next))
		clear(dst[:frames*f.format.Channels])
		f.next += int64(frames)
		return frames, nil
	}
	frames = int(min(int64(frames), p.to-f.next))
	for n := range frames {
		first, fraction := f.filter.Place(p.start + float64(f.next+int64(n))*f.step)
		if first < f.first || first+int64(f.filter.Taps) > f.first+int64(len(f.planes[0])) {
			if err := f.fill(first); err != nil {
				return 0, err
			}
		}
		for c, plane := range f.planes {
			dst[n*len(f.planes)+c] = f.filter.At(plane[first-f.first:], fraction)
		}
	}
	f.next += int64(frames)
	return frames, nil
}

// fill makes the planes begin at a frame of the input and hold a filter's length or more.
func (f *follower) fill(first int64) error {
	for c, plane := range f.planes {
		if skip := first - f.first; skip < 0 || skip > int64(len(plane)) {
			f.planes[c] = plane[:0]
		} else {
			f.planes[c] = plane[:copy(plane, plane[skip:])]
		}
	}
	for f.first = first; len(f.planes[0]) < f.filter.Taps; {
		frames, err := f.readAt(first + int64(len(f.planes[0])))
		if err != nil {
			return err
		}
		for c, plane := range f.planes {
			for at := c; at < frames*len(f.planes); at += len(f.planes) {
				plane = append(plane, finite(f.chunk[at]))
			}
			f.planes[c] = plane
		}
	}
	return nil
}

// readAt puts frames in the chunk. Outside the input they are silent.
func (f *follower) readAt(at int64) (int, error) {
	if at >= 0 && at < f.in.Frames() {
		if at != f.inAt {
			if err := f.in.SeekFrame(at); err != nil {
				return 0, err
			}
		}
		frames, err := f.in.Read(f.chunk)
		if f.inAt = at + int64(frames); !errors.Is(err, io.EOF) {
			return frames, err
		}
	}
	clear(f.chunk)
	if at < 0 {
		return int(min(-at, chunkFrames)), nil
	}
	return chunkFrames, nil
}

// finite is silence in place of a sample that the filter would smear over its whole length.
func finite(v float32) float32 {
	const absurd = 1 << 34
	if v > -absurd && v < absurd {
		return v
	}
	return 0
}
