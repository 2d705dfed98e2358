package wake

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	futexWait, futexWake = 128, 129 // private to this process

	// niceness is what the sound servers give themselves.
	niceness = -11
	// timeSlice lets a thread that wakes displace one that has long been running.
	timeSlice = 500 * time.Microsecond
)

// Signal wakes one goroutine. It goes straight to the kernel: a channel would
// take a lock, and hand the goroutine over by way of a thread that may itself
// be waiting for a core.
type Signal struct{ raised atomic.Uint32 }

// NewSignal returns a Signal that is not raised.
func NewSignal() *Signal { return new(Signal) }

// Raise ends the present or the next Wait. It does not wait, lock or allocate.
func (s *Signal) Raise() {
	if s.raised.Swap(1) == 0 {
		_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&s.raised)), futexWake, 1)
	}
}

// Wait returns when the Signal is raised or limit has passed, and perhaps sooner.
func (s *Signal) Wait(limit time.Duration) {
	timeout := unix.NsecToTimespec(max(0, limit.Nanoseconds()))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&s.raised)), futexWait, 0, uintptr(unsafe.Pointer(&timeout)), 0, 0)
	s.raised.Store(0)
}

// Prioritise puts the calling thread ahead of ordinary ones, as far as the user
// may: a short time slice needs no privilege, from Linux 6.12. Real-time
// scheduling is not asked for, since the limit that comes with it would kill a
// process that is working off a backlog.
func Prioritise() {
	attr, err := unix.SchedGetAttr(0, 0)
	if err != nil || attr.Policy != unix.SCHED_NORMAL {
		return
	}
	attr.Runtime = uint64(timeSlice)
	_ = unix.SchedSetAttr(0, attr, 0) // without it sound only needs longer buffers
	if attr.Nice > niceness {
		_ = unix.Setpriority(unix.PRIO_PROCESS, 0, niceness) // likewise
	}
}
