// Package handoff passes blocks of sound between two goroutines, neither of
// which ever waits for the other.
package handoff

import (
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
)

// Block is a short run of frames, and where they belong.
type Block struct {
	At     int64 // the first frame's place in the stream
	Frames int
	Epoch  int64 // changes when the stream starts afresh

	In, Out, References []float32        // interleaved; in a Queue they have its Sizes, and only Frames of them count
	Sources             int              // the channels of Out that are in use
	Latency             int              // frames by which Out trails In
	Heard               separator.MicSet // the outputs that have held a source
	History             activity.History // as of the end of Out
}

// Sizes are the most samples that each buffer of a Block holds.
type Sizes struct{ In, Out, References int }

// piecesPerBlock is how many short Blocks may share the room of a full one.
const piecesPerBlock = 8

// Queue is a fixed ring of Blocks for one producer and one consumer. Short
// Blocks take only the room that they need, so it holds the same time of sound
// whether a device delivers in large pieces or small.
type Queue struct {
	blocks         []Block
	pushed, popped atomic.Uint64

	// The producer's.
	stores [3]store
	starts [][3]int64 // of each Block in the stores
}

// store is a ring of samples, with room past its end for a Block that starts just before it.
type store struct {
	samples        []float32
	size, capacity int64
	used           int64 // ever
}

// NewQueue makes a Queue with room for that many full Blocks.
func NewQueue(blocks int, sizes Sizes) *Queue {
	q := &Queue{blocks: make([]Block, blocks*piecesPerBlock), starts: make([][3]int64, blocks*piecesPerBlock)}
	for i, size := range []int{sizes.In, sizes.Out, sizes.References} {
		q.stores[i] = store{samples: make([]float32, (blocks+1)*size), size: int64(size), capacity: int64(blocks * size)}
		// The system provides memory when it is first written, which can take
		// longer than the worker has.
		clear(q.stores[i].samples)
	}
	return q
}

// Back is the Block for the producer to fill, or nil when the Queue is full.
func (q *Queue) Back() *Block {
	pushed, popped, length := q.pushed.Load(), q.popped.Load(), uint64(len(q.blocks))
	if pushed-popped == length {
		return nil
	}
	var buffers [3][]float32
	for i, s := range &q.stores {
		if pushed > popped && s.used+s.size-q.starts[popped%length][i] > s.capacity {
			return nil
		}
		q.starts[pushed%length][i] = s.used
		buffers[i] = s.samples[s.used%max(s.capacity, 1):][:s.size:s.size]
	}
	back := &q.blocks[pushed%length]
	back.In, back.Out, back.References = buffers[0], buffers[1], buffers[2]
	return back
}

// Push hands over the Block that Back gave.
func (q *Queue) Push() {
	for i := range q.stores {
		q.stores[i].used += q.stores[i].size
	}
	q.pushed.Add(1)
}

// Offer pushes a copy of b, or reports false when the Queue is full.
func (q *Queue) Offer(b Block) bool {
	back := q.Back()
	if back == nil {
		return false
	}
	q.stores[0].used += int64(copy(back.In, b.In))
	q.stores[1].used += int64(copy(back.Out, b.Out))
	q.stores[2].used += int64(copy(back.References, b.References))
	b.In, b.Out, b.References = back.In, back.Out, back.References
	*back = b
	q.pushed.Add(1)
	return true
}

// Len is the number of Blocks that the consumer can take.
func (q *Queue) Len() int { return int(q.pushed.Load() - q.popped.Load()) }

// Front is the oldest Block for the consumer, or nil when the Queue is empty.
func (q *Queue) Front() *Block {
	popped := q.popped.Load()
	if popped == q.pushed.Load() {
		return nil
	}
	return &q.blocks[popped%uint64(len(q.blocks))]
}

// Pop gives back the Block that Front gave.
func (q *Queue) Pop() { q.popped.Add(1) }
