package pipeline

import (
	"errors"
	"io"
	"sync/atomic"
	"time"

	"unbraid/audio"
	"unbraid/separator/pipeline/internal/handoff"
)

const (
	readAheadBlocks = blocksPerSecond / 5
	// A player that falls further behind the clock goes on from where it is.
	mostCatchUp = 250 * time.Millisecond
)

// seek is a request to play from a frame. It is immutable.
type seek struct{ epoch, frame int64 }

// player plays a Take in real time. Its own goroutine reads ahead, so that the
// worker does no I/O.
type player struct {
	format  audio.Format
	queue   *handoff.Queue
	seek    atomic.Pointer[seek]
	loop    atomic.Bool
	paused  atomic.Bool
	region  atomic.Pointer[span] // or nil
	failure atomic.Pointer[error]

	// The reading goroutine's.
	take   *Take
	sought *seek
	ended  bool

	// The worker's.
	started time.Time // when frame 0 of played was due
	played  int64
	rest    int   // frames of silence that the last read found due, in a pause
	epoch   int64 // of the last block that was played
	held    int64 // where a pause has been moved to, or -1
}

func (p *player) read(b *handoff.Block) (gap int64, err error) {
	b.Frames, p.rest = 0, 0
	failure := p.failure.Load()
	next := p.queue.Front()
	for ; next != nil && next.Epoch != p.seek.Load().epoch; next = p.queue.Front() {
		p.queue.Pop()
	}
	if next == nil && failure != nil {
		return 0, *failure
	}
	now := time.Now()
	late := now.Sub(p.started) - p.format.Duration(p.played)
	paused := p.paused.Load()
	if next == nil && !paused || late < 0 {
		return 0, nil
	}
	if late > mostCatchUp {
		p.started, p.played = now, 0
	}
	if paused {
		if p.held = -1; next != nil && next.Epoch != p.epoch {
			p.held = next.At
		}
		p.rest = p.format.Rate / blocksPerSecond
		p.played += int64(p.rest)
		return 0, nil
	}
	if next.Frames == 0 {
		return 0, io.EOF
	}
	b.At, b.Frames, p.epoch = next.At, next.Frames, next.Epoch
	copy(b.In, next.In)
	copy(b.References, next.References)
	p.played += int64(b.Frames)
	p.queue.Pop()
	return 0, nil
}

// readAhead keeps the queue full until stop is closed or the Take fails.
func (p *player) readAhead(stop <-chan struct{}) {
	ticker := time.NewTicker(10 * time.Millisecond)
	defer ticker.Stop()
	for {
		if err := p.fillQueue(); err != nil {
			p.failure.Store(&err)
			return
		}
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
	}
}

// fillQueue marks the end of the Take with an empty block.
func (p *player) fillQueue() error {
	for b := p.queue.Back(); b != nil; b = p.queue.Back() {
		if wanted := p.seek.Load(); wanted != p.sought {
			p.sought, p.ended = wanted, false
			if err := p.take.seek(wanted.frame); err != nil {
				return err
			}
		}
		if p.ended {
			break
		}
		err := p.fill(b)
		if p.ended = errors.Is(err, io.EOF); err != nil && !p.ended {
			return err
		}
		p.queue.Push()
	}
	return nil
}

func (p *player) fill(b *handoff.Block) (err error) {
	b.Epoch, b.At = p.sought.epoch, p.take.position
	in, from, again := b.In, int64(0), p.loop.Load()
	if region := p.region.Load(); region != nil {
		in, from, again = in[:min(int64(len(in)), max(0, region.to-b.At)*int64(p.format.Channels))], region.from, true
	}
	if b.Frames, err = 0, io.EOF; len(in) > 0 {
		b.Frames, err = p.take.read(in)
	}
	if errors.Is(err, io.EOF) && again && b.At > from && p.take.seekable() {
		if err := p.take.seek(from); err != nil {
			return err
		}
		return p.fill(b)
	}
	if err == nil && len(b.References) > 0 {
		err = p.take.readReferences(b.References, b.Frames)
	}
	return err
}
