package result

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"unbraid/audio"
	"unbraid/audio/file"
)

const (
	blocksPerSecond = 200
	ceiling         = 0.89 // -1 dB
	releasePerBlock = 1.006
)

// mixing adds mono files up.
type mixing struct {
	paths    []string
	gains    []float32 // nil leaves them as they are, and nothing is limited
	encoding file.Encoding
	progress func(done float64) // may be nil
}

// write makes a new file, or leaves none. It returns the samples that were clipped.
func (m mixing) write(ctx context.Context, path string) (clipped int64, err error) {
	in, err := file.Open(m.paths...)
	if err != nil {
		return 0, err
	}
	defer func() { _ = in.Close() }() // they were only read
	if in.Format().Channels != len(m.paths) {
		return 0, fmt.Errorf("a sound file of the result, such as %s, is no longer mono", m.paths[0])
	}
	out, err := m.encoding.Create(path, audio.Format{Rate: in.Format().Rate, Channels: 1})
	if err != nil {
		return 0, err
	}
	var limit limiter
	var sum []float32
	err = eachBlock(ctx, in, func(at int64, frames []float32) error {
		if m.progress != nil {
			m.progress(float64(at) / float64(in.Frames()))
		}
		if sum = m.add(sum[:0], frames); m.gains != nil {
			return out.Write(limit.next(sum))
		}
		return out.Write(sum)
	})
	if err == nil {
		err = out.Write(limit.next(nil))
	}
	if err = errors.Join(err, out.Close()); err != nil {
		_ = os.Remove(path) // this call made it, and it is cut short
	}
	return out.Clipped(), err
}

func (m mixing) add(dst, frames []float32) []float32 {
	for ; len(frames) > 0; frames = frames[len(m.paths):] {
		var sum float32
		for c, v := range frames[:len(m.paths)] {
			if m.gains != nil {
				v *= m.gains[c]
			}
			sum += v
		}
		dst = append(dst, sum)
	}
	return dst
}

// eachBlock reads to the end, in blocks that are cut at the same times at any rate.
func eachBlock(ctx context.Context, in *file.Reader, use func(at int64, frames []float32) error) error {
	rate, channels := int64(in.Format().Rate), in.Format().Channels
	second := make([]float32, int(rate)*channels)
	for at := int64(0); ctx.Err() == nil; at += rate {
		var filled int
		var err error
		for n := 0; filled < len(second) && err == nil; filled += n * channels {
			n, err = in.Read(second[filled:])
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		for block := range int64(blocksPerSecond) {
			from, to := block*rate/blocksPerSecond, (block+1)*rate/blocksPerSecond
			if int(from)*channels >= filled {
				return nil
			}
			if err := use(at+from, second[int(from)*channels:min(int(to)*channels, filled)]); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func peak(samples []float32) (most float32) {
	for _, v := range samples {
		if v > most {
			most = v
		} else if -v > most {
			most = -v
		}
	}
	return most
}

// limiter keeps samples under the ceiling. It holds one block back, so that
// its gain can slide down before a peak.
type limiter struct {
	held, out []float32
	gain      float32 // at the start of held; 0 before the first block
}

// next takes a block and returns the one before it.
func (l *limiter) next(block []float32) []float32 {
	end := min(ceiling/max(peak(block), peak(l.held)), 1)
	if l.gain > 0 {
		end = min(end, l.gain*releasePerBlock)
	}
	l.out = l.out[:0]
	for i, v := range l.held {
		l.out = append(l.out, v*(l.gain+(end-l.gain)*float32(i)/float32(len(l.held))))
	}
	l.held, l.gain = append(l.held[:0], block...), end
	return l.out
}
