package pipeline

import (
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
)

// state is what the worker publishes.
type state struct {
	chain.State
	status      separator.Status
	loudspeaker Loudspeaker

	frames, position, dropped int64
	load                      float64
	// Engines from before this order are no longer used.
	oldestOrder int64
}

// stateBuffer is a triple buffer: its one writer never waits for its one
// reader, who always finds the newest whole state.
type stateBuffer struct {
	states           [3]state
	writing, reading int32
	spare            atomic.Int32 // an index, plus unread
}

const unread = 4

func newStateBuffer() *stateBuffer {
	b := &stateBuffer{reading: 1}
	b.spare.Store(2)
	return b
}

func (b *stateBuffer) write(s *state) {
	b.states[b.writing] = *s
	b.writing = b.spare.Swap(b.writing|unread) &^ unread
}

// read returns a state that is valid until the next read.
func (b *stateBuffer) read() *state {
	if b.spare.Load()&unread != 0 {
		b.reading = b.spare.Swap(b.reading) &^ unread
	}
	return &b.states[b.reading]
}
