package handoff

import (
	"runtime"
	"testing"
)

func TestAFullQueueRefuses(t *testing.T) {
	q := NewQueue(2, Sizes{In: 4})
	offered := 0
	for q.Offer(Block{At: int64(offered + 1), In: make([]float32, 1)}) {
		offered++
	}
	if offered != 5 { // the last still had room for a full block
		t.Fatalf("the room of 8 samples took %d blocks of one", offered)
	}
	if q.Front().At != 1 {
		t.Error("the oldest block was overwritten")
	}
}

func TestBlocksCrossWholeAndInOrder(t *testing.T) {
	const blocks = 20000
	q := NewQueue(3, Sizes{In: 5, Out: 1})
	go func() {
		in, out := make([]float32, 5), make([]float32, 1)
		for i := range int64(blocks) {
			in[0], in[i%5], out[0] = float32(i), float32(i), float32(-i)
			for !q.Offer(Block{At: i, In: in[:1+i%5], Out: out}) {
				runtime.Gosched()
			}
		}
	}()
	for i := range int64(blocks) {
		for q.Front() == nil {
			runtime.Gosched()
		}
		if b := q.Front(); b.At != i || b.In[0] != float32(i) || b.In[i%5] != float32(i) || b.Out[0] != float32(-i) {
			t.Fatalf("block %d is %+v", i, b)
		}
		q.Pop()
	}
}
