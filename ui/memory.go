package ui

import (
	"os"
	"runtime/debug"
)

// heapHeadroom is the garbage that may gather, in per cent of the live heap.
const heapHeadroom = 40

// limitGarbage makes the window's memory settle sooner and lower. Most of the
// heap is the separator's buffers, and by default as much again fills with the
// garbage of drawing, so slowly that it looks like a leak. Those buffers hold
// no pointers, so collecting more often costs little.
func limitGarbage() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	old := debug.SetGCPercent(heapHeadroom)
	return func() { debug.SetGCPercent(old) }
}
