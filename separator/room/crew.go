package room

import (
	"sync"
	"sync/atomic"
)

// A task does one item of work in a workspace that no other goroutine uses.
type task func(ws *workspace, item int)

// crew shares items among the caller and one goroutine per further workspace.
// Items must not depend on each other, so results are the same on any number
// of cores.
type crew struct {
	spaces []*workspace
	wake   chan struct{}
	busy   sync.WaitGroup
	task   task
	items  int
	next   atomic.Int64
}

func newCrew(size int, newSpace func() *workspace) *crew {
	c := &crew{wake: make(chan struct{}, size)}
	for range size {
		c.spaces = append(c.spaces, newSpace())
	}
	for _, ws := range c.spaces[1:] {
		go func() {
			for range c.wake {
				c.drain(ws)
				c.busy.Done()
			}
		}()
	}
	return c
}

// each runs t on items 0 to items-1 and waits for them all.
func (c *crew) each(items int, t task) {
	c.task, c.items = t, items
	c.next.Store(0)
	for range min(items, len(c.spaces)) - 1 {
		c.busy.Add(1)
		c.wake <- struct{}{}
	}
	c.drain(c.spaces[0])
	c.busy.Wait()
}

func (c *crew) drain(ws *workspace) {
	for item := int(c.next.Add(1)) - 1; item < c.items; item = int(c.next.Add(1)) - 1 {
		c.task(ws, item)
	}
}

func (c *crew) close() { close(c.wake) }
