package handoff

import (
	"runtime"
	"testing"
)

func TestAFullQueueRefuses(t *testing.T) {
	q := NewQueue(2, Sizes{In: 1})
	if got := [...]bool{q.Offer(Block{At: 1}), q.Offer(Block{At: 2}), q.Offer(Block{At: 3})}; got != [...]bool{true, true, false} {
		t.Fatalf("offers gave %v", got)
	}
	if q.Front().At != 1 {
		t.Error("the oldest block was overwritten")
	}
}

func TestBlocksCrossWholeAndInOrder(t *testing.T) {
	const blocks = 20000
	q := NewQueue(3, Sizes{In: 2, Out: 1})
	go func() {
		in, out := make([]float32, 2), make([]float32, 1)
		for i := range int64(blocks) {
			in[1], out[0] = float32(i), float32(-i)
			for !q.Offer(Block{At: i, In: in, Out: out}) {
				runtime.Gosched()
			}
		}
	}()
	for i := range int64(blocks) {
		for q.Front() == nil {
			runtime.Gosched()
		}
		if b := q.Front(); b.At != i || b.In[1] != float32(i) || b.Out[0] != float32(-i) {
			t.Fatalf("block %d is %+v", i, b)
		}
		q.Pop()
	}
}
