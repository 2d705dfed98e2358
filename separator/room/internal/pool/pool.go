// Package pool shares independent items of work among cores.
package pool

import (
	"sync"
	"sync/atomic"
)

// A Task does one item. No other goroutine has the same worker number meanwhile.
type Task func(worker, item int)

// Pool is the caller and one goroutine for each further worker. Items must not
// depend on each other, so results are the same on any number of cores.
type Pool struct {
	wake  chan struct{}
	busy  sync.WaitGroup
	task  Task
	items int
	next  atomic.Int64
}

// New starts a Pool of so many workers.
func New(size int) *Pool {
	c := &Pool{wake: make(chan struct{}, size)}
	for worker := 1; worker < size; worker++ {
		go func() {
			for range c.wake {
				c.drain(worker)
				c.busy.Done()
			}
		}()
	}
	return c
}

// Size is the number of workers.
func (c *Pool) Size() int { return cap(c.wake) }

// Each runs t on items 0 to items-1 and waits for them all.
func (c *Pool) Each(items int, t Task) {
	c.task, c.items = t, items
	c.next.Store(0)
	for range min(items, c.Size()) - 1 {
		c.busy.Add(1)
		c.wake <- struct{}{}
	}
	c.drain(0)
	c.busy.Wait()
}

func (c *Pool) drain(worker int) {
	for item := int(c.next.Add(1)) - 1; item < c.items; item = int(c.next.Add(1)) - 1 {
		c.task(worker, item)
	}
}

// Close stops the goroutines.
func (c *Pool) Close() { close(c.wake) }
