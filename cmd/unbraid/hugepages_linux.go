package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// preferHugePages asks the kernel to back the next part of the heap with huge
// pages. A short file is separated in a fraction of a second, of which the
// faults on fresh 4 KiB pages would be a good part. Go has no setting for
// this, so a stretch of heap is marked and then freed for reuse. It costs no
// memory until it is touched.
func preferHugePages() {
	const stretch = 128 << 20
	if unix.Madvise(make([]byte, stretch), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
