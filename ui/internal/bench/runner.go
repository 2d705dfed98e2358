package bench

import (
	"context"
	"sync"
)

// task is a piece of background work. What it posts is run by Poll, unless
// the task has been cancelled by then.
type task struct {
	key  string // equal for equal work; "" is none
	work func(ctx context.Context, post func(func()))
}

// runner does one task at a time.
type runner struct{ now *attempt }

type attempt struct {
	key       string
	cancel    context.CancelFunc
	cancelled bool

	mu     sync.Mutex
	posted []func()
	ended  bool
}

func (r *runner) busy() bool { return r.now != nil }

// collect runs what has been posted, and reports whether anything happened.
func (r *runner) collect() bool {
	a := r.now
	if a == nil {
		return false
	}
	a.mu.Lock()
	posted, ended := a.posted, a.ended
	a.posted = nil
	a.mu.Unlock()
	for _, apply := range posted {
		if !a.cancelled {
			apply()
		}
	}
	if ended {
		r.now = nil
	}
	return ended || len(posted) > 0
}

// want starts a task, once any other has given way. It reports whether it did.
func (r *runner) want(t task) (started bool) {
	if a := r.now; a != nil {
		if a.key != t.key {
			a.cancelled = true
			a.cancel()
		}
		return false
	}
	if t.work == nil {
		return false
	}
	ctx, cancel := context.WithCancel(context.Background())
	a := &attempt{key: t.key, cancel: cancel}
	r.now = a
	go func() {
		defer cancel()
		t.work(ctx, func(apply func()) {
			a.mu.Lock()
			defer a.mu.Unlock()
			a.posted = append(a.posted, apply)
		})
		a.mu.Lock()
		defer a.mu.Unlock()
		a.ended = true
	}()
	return true
}

// abandon cancels the task under way, and does not wait for it.
func (r *runner) abandon() {
	if r.now != nil {
		r.now.cancel()
	}
	r.now = nil
}
