package pipeline

import (
	"sync"
	"sync/atomic"
	"time"

	"unbraid/audio"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/turns"
)

// timelineTime is how often a Session looks at who speaks.
const timelineTime = 30 * time.Millisecond

// Turn is a stretch in which one output's talker speaks, short pauses included.
// Turns of different outputs may overlap.
type Turn struct {
	Output     int // from 0
	Start, End time.Duration
}

func appendTurns(dst []Turn, found []turns.Turn) []Turn {
	for _, t := range found {
		dst = append(dst, Turn(t))
	}
	return dst
}

// Turns appends the turns so far to dst[:0], by their starts. Their times are
// places in the Take, where playing a part again replaces its turns, or else
// count from the start. Those of the last minute may still change, and Reset
// clears them all. It needs Config.Watch.
func (s *Session) Turns(dst []Turn) []Turn {
	t := s.timeline
	if t == nil {
		return dst[:0]
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.found = t.detector.Turns(t.found)
	return appendTurns(dst[:0], t.found)
}

// timeline follows a Session's turns, away from the worker.
type timeline struct {
	format   audio.Format
	queue    *handoff.Queue
	speaking atomic.Uint32

	mu       sync.Mutex
	detector *turns.Detector
	epoch    int64
	found    []turns.Turn
}

func newTimeline(format audio.Format, queue *handoff.Queue) *timeline {
	return &timeline{format: format, queue: queue, detector: turns.NewLive(format)}
}

func (t *timeline) run(stop <-chan struct{}) {
	ticker := time.NewTicker(timelineTime)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			t.drain()
			t.speaking.Store(0)
			return
		case <-ticker.C:
			t.drain()
		}
	}
}

func (t *timeline) drain() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for range t.queue.Len() {
		b := t.queue.Front()
		if b.Epoch != t.epoch {
			t.detector, t.epoch = turns.NewLive(t.format), b.Epoch
		}
		t.detector.Hear(b.Heard, &b.History)
		t.detector.Feed(b.At-int64(b.Latency), b.Out[:b.Frames*t.format.Channels], b.Sources)
		t.queue.Pop()
	}
	t.speaking.Store(uint32(t.detector.Speaking()))
}
