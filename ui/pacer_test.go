package ui

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestPacerKeepsToThirtyFramesAndRestsWhenIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var frames, cost atomic.Int64
		var running atomic.Bool
		ctx, cancel := context.WithCancel(t.Context())
		p := newPacer()
		go p.run(ctx, func() bool {
			frames.Add(1)
			time.Sleep(time.Duration(cost.Load()))
			return running.Load()
		})
		expect := func(state string, least, most int64, everyMillisecond func()) {
			time.Sleep(3 * time.Second)
			frames.Store(0)
			for range 10_000 {
				everyMillisecond()
				time.Sleep(time.Millisecond)
			}
			if got := frames.Load(); got < least || got > most {
				t.Errorf("%s: %d frames in 10 s, want %d to %d", state, got, least, most)
			}
		}
		expect("stopped", 0, 0, func() {})
		expect("stopped, with a slider being dragged", 299, 301, p.wake)
		running.Store(true)
		p.wake()
		expect("running", 299, 301, func() {})
		cost.Store(int64(25 * time.Millisecond))
		expect("running on a slow screen", 99, 101, func() {})
		cancel()
		time.Sleep(time.Second)
	})
}
