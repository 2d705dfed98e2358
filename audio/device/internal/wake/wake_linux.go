package wake

import (
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	futexWait, futexWake = 128, 129 // private to this process

	// priority is below that of the sound servers.
	priority = 4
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

// Lower takes back any Raise so far.
func (s *Signal) Lower() { s.raised.Store(0) }

// Wait returns when the Signal is raised or limit has passed, and perhaps sooner.
func (s *Signal) Wait(limit time.Duration) {
	timeout := unix.NsecToTimespec(max(0, limit.Nanoseconds()))
	_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(&s.raised)), futexWait, 0, uintptr(unsafe.Pointer(&timeout)), 0, 0)
	s.Lower()
}

// Prioritise puts the calling thread ahead of ordinary ones, as far as the user
// may, and reports whether it is now a real-time thread. Such a thread must not
// work for long: it would starve the desktop, and the system may kill the process.
func Prioritise() (realTime bool) {
	realTime = unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_RR, Priority: priority, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0) == nil
	if !realTime {
		Relax()
	}
	return realTime
}

// Lend gives real-time scheduling, if the user may, to the threads that C code
// starts from the calling thread before done is called.
func Lend() (done func()) {
	before, err := unix.SchedGetAttr(0, 0)
	if err != nil || unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_RR, Priority: priority}, 0) != nil {
		return func() {}
	}
	return func() { _ = unix.SchedSetAttr(0, before, 0) } // going back is always allowed
}

// Relax makes the calling thread the most prompt kind of ordinary one. A short
// time slice needs no privilege, and counts from Linux 6.12.
func Relax() {
	attr, err := unix.SchedGetAttr(0, 0)
	if err != nil {
		return
	}
	attr.Policy, attr.Priority, attr.Runtime = unix.SCHED_NORMAL, 0, uint64(timeSlice)
	_ = unix.SchedSetAttr(0, attr, 0) // without it sound only needs longer buffers
	if attr.Nice > niceness {
		_ = unix.Setpriority(unix.PRIO_PROCESS, 0, niceness) // likewise
	}
}
