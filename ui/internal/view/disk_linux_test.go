package view

import (
	"path/filepath"
	"syscall"
	"testing"

	"unbraid/separator"
)

// limitFiles makes writes past a size fail, as on a full disk, until the test ends.
func limitFiles(t *testing.T, size uint64) {
	set := func(limit syscall.Rlimit) {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			t.Fatal(err)
		}
	}
	var old syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &old); err != nil {
		t.Fatal(err)
	}
	set(syscall.Rlimit{Cur: size, Max: old.Max})
	t.Cleanup(func() { set(old) })
}

func TestAFullDiskIsToldWhileListeningGoesOn(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	limitFiles(t, 200_000) // a second and a half of input
	r.press("1")
	dir := r.record()
	r.playTones(2)
	r.untilTold("The recording has stopped")
	r.studio.locked(func() { r.studio.heard = nil })
	if r.playTones(0.5); !(r.studio.heardApart() > separatedDB) {
		t.Error("listening did not go on")
	}
	if got := framesIn(t, filepath.Join(dir, "input.wav")); got < testRate {
		t.Errorf("%d frames were kept", got)
	}
}
