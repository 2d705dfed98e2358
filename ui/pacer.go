package ui

import (
	"context"
	"time"
)

const (
	framePeriod   = time.Second / 30
	slowestPeriod = time.Second / 4
)

// pacer calls for frames while there is something to show, and sleeps otherwise.
type pacer struct {
	woken chan struct{}
}

func newPacer() *pacer { return &pacer{woken: make(chan struct{}, 1)} }

// wake asks for a frame. Any goroutine may call it.
func (p *pacer) wake() {
	select {
	case p.woken <- struct{}{}:
	default:
	}
}

// run calls frame until ctx ends, at most once in framePeriod. A frame that
// takes long has waited for the painting of the last, as without a graphics
// card; frames then come less often, to leave the processor to the sound.
func (p *pacer) run(ctx context.Context, frame func() (more bool)) {
	period := framePeriod
	for ctx.Err() == nil {
		began := time.Now()
		more := frame()
		period = min(max(period*15/16, 4*time.Since(began), framePeriod), slowestPeriod)
		time.Sleep(time.Until(began.Add(period)))
		if !more {
			select {
			case <-p.woken:
			case <-ctx.Done():
			}
		}
	}
}
