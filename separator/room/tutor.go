package room

import (
	"sync/atomic"
	"time"

	"unbraid/separator"
)

// lesson is what the audio path hands over for one update, and gets back.
type lesson struct {
	samples []float32 // heard since the last lesson
	mics    separator.MicSet
	reset   bool
	bank    *bank // to write the new filters to
	learnt  bool  // whether they were written
}

// tutor runs lessons, at once or on a goroutine of its own. That goroutine
// polls, because waking it would take a lock on the audio path.
type tutor struct {
	lesson
	learner    *learner
	partition  partition
	background bool
	busy       atomic.Bool // the lesson belongs to the tutor while this is set
	stop, done chan struct{}
}

const (
	pollEvery  = 5 * time.Millisecond
	newsShare  = 0.03 // of the history must be new for a lesson to learn
	refitSteps = 8
)

func (t *tutor) runInBackground() {
	t.background, t.stop, t.done = true, make(chan struct{}), make(chan struct{})
	tick := time.NewTicker(pollEvery)
	go func() {
		defer close(t.done)
		defer tick.Stop()
		for {
			select {
			case <-t.stop:
				return
			case <-tick.C:
				if t.busy.Load() {
					t.teach()
					t.busy.Store(false)
				}
			}
		}
	}()
}

func (t *tutor) start() {
	if t.background {
		t.busy.Store(true)
		return
	}
	t.teach()
}

func (t *tutor) teach() {
	n := t.learner
	n.use(t.mics)
	if t.reset {
		n.reset()
	}
	n.hear(t.samples)
	if when, sure := n.moves.moved(n); sure {
		n.forget(0, when.to)
	}
	n.forgetBangs()
	if t.learnt = false; !n.due(newsShare) {
		return
	}
	n.learn(n.usualSweeps(), true)
	if t.learnt = n.filters(&t.bank.filter, refitSteps); t.learnt {
		t.partition.prepare(t.bank)
	}
}

func (t *tutor) close() {
	if t.background {
		close(t.stop)
		<-t.done
	}
	t.learner.crew.close()
}
