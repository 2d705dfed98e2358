//go:build !linux

package wake

import "time"

// Signal wakes one goroutine.
type Signal struct {
	raised chan struct{}
	timer  *time.Timer
}

// NewSignal returns a Signal that is not raised.
func NewSignal() *Signal { return &Signal{make(chan struct{}, 1), time.NewTimer(0)} }

// Raise ends the present or the next Wait. It does not wait or allocate.
func (s *Signal) Raise() {
	select {
	case s.raised <- struct{}{}:
	default:
	}
}

// Lower takes back any Raise so far.
func (s *Signal) Lower() {
	select {
	case <-s.raised:
	default:
	}
}

// Wait returns when the Signal is raised or limit has passed.
func (s *Signal) Wait(limit time.Duration) {
	s.timer.Reset(limit)
	select {
	case <-s.raised:
	case <-s.timer.C:
	}
}

// Prioritise does nothing: these systems raise their own callback threads.
func Prioritise() (realTime bool) { return false }

// Lend does nothing.
func Lend() (done func()) { return func() {} }

// Relax does nothing.
func Relax() {}
