// Package handoff passes blocks of sound between two goroutines, neither of
// which ever waits for the other.
package handoff

import "sync/atomic"

// Block is a short run of frames, and where they belong.
type Block struct {
	At     int64 // the first frame's place in the stream
	Frames int
	Epoch  int64 // changes when the stream starts afresh

	In, Out, References []float32 // interleaved, at their full capacity
	Sources             int       // the channels of Out that are in use
	Latency             int       // frames by which Out trails In
}

// Sizes are the samples that each buffer of a Block holds.
type Sizes struct{ In, Out, References int }

// Queue is a fixed ring of Blocks for one producer and one consumer.
type Queue struct {
	blocks         []Block
	pushed, popped atomic.Uint64
}

// NewQueue makes a Queue of that many Blocks.
func NewQueue(blocks int, sizes Sizes) *Queue {
	q := &Queue{blocks: make([]Block, blocks)}
	samples := make([]float32, blocks*(sizes.In+sizes.Out+sizes.References))
	take := func(n int) []float32 {
		part := samples[:n:n]
		samples = samples[n:]
		return part
	}
	for i := range q.blocks {
		q.blocks[i] = Block{In: take(sizes.In), Out: take(sizes.Out), References: take(sizes.References)}
	}
	return q
}

// Back is the Block for the producer to fill, or nil when the Queue is full.
func (q *Queue) Back() *Block {
	pushed := q.pushed.Load()
	if pushed-q.popped.Load() == uint64(len(q.blocks)) {
		return nil
	}
	return &q.blocks[pushed%uint64(len(q.blocks))]
}

// Push hands over the Block that Back gave.
func (q *Queue) Push() { q.pushed.Add(1) }

// Offer pushes a copy of b, or reports false when the Queue is full.
func (q *Queue) Offer(b Block) bool {
	back := q.Back()
	if back == nil {
		return false
	}
	copy(back.In, b.In)
	copy(back.Out, b.Out)
	copy(back.References, b.References)
	b.In, b.Out, b.References = back.In, back.Out, back.References
	*back = b
	q.Push()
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
