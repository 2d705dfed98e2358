package desk

import "time"

// jobs runs slow work in order, off the desk's goroutine. The order matters: a
// device must be closed before it is opened again.
type jobs struct {
	queue []*job
}

type job struct {
	done chan struct{}
	then func()
}

func (q *jobs) add(work func() (then func())) {
	var earlier *job
	if n := len(q.queue); n > 0 {
		earlier = q.queue[n-1]
	}
	j := &job{done: make(chan struct{})}
	q.queue = append(q.queue, j)
	go func() {
		defer close(j.done)
		if earlier != nil {
			<-earlier.done
		}
		j.then = work()
	}()
}

// collect finishes the jobs that are done.
func (q *jobs) collect() {
	for len(q.queue) > 0 {
		select {
		case <-q.queue[0].done:
			q.finishFirst()
		default:
			return
		}
	}
}

// drain finishes all jobs, and those that they add, unless that takes too long.
func (q *jobs) drain(patience time.Duration) {
	deadline := time.After(patience)
	for len(q.queue) > 0 {
		select {
		case <-q.queue[0].done:
			q.finishFirst()
		case <-deadline:
			return
		}
	}
}

func (q *jobs) finishFirst() {
	j := q.queue[0]
	q.queue = q.queue[1:]
	if j.then != nil {
		j.then()
	}
}
