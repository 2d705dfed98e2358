package wake

import (
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestNoRaiseIsMissed(t *testing.T) {
	there, back := NewSignal(), NewSignal()
	const rounds = 1000
	turns := make(chan struct{}, 1)
	go func() {
		for range rounds {
			for len(turns) == 0 {
				there.Wait(time.Hour)
			}
			<-turns
			back.Raise()
		}
	}()
	for range rounds {
		turns <- struct{}{}
		there.Raise()
		for len(turns) > 0 {
			back.Wait(time.Hour)
		}
	}
	if n := testing.AllocsPerRun(10, func() { there.Raise(); there.Wait(time.Hour) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAThreadLeavesRealTimeAgain(t *testing.T) {
	runtime.LockOSThread()
	isRealTime := func() bool {
		attr, err := unix.SchedGetAttr(0, 0)
		if err != nil {
			t.Fatal(err)
		}
		return attr.Policy == unix.SCHED_RR
	}
	if Lend()(); isRealTime() {
		t.Error("real-time after lending")
	}
	if said := Prioritise(); said != isRealTime() {
		t.Errorf("Prioritise said %v", said)
	}
	if Relax(); isRealTime() {
		t.Error("real-time after Relax")
	}
}
