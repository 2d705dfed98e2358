package pipeline

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// inTurn is two outputs of which the second speaks from 0.2 s, and the first from 1.4 s.
func inTurn(t *testing.T) (take *Take, outputs []float32) {
	m := mixture(t, 2, 2, 2.4, 0)
	outputs = make([]float32, len(m.Samples))
	for k, start := range []int{14 * rate / 10, 2 * rate / 10} {
		for f := range m.Frames() {
			gain := float32(1e-4)
			if f >= start && f < start+8*rate/10 {
				gain = 0.1
			}
			outputs[2*f+k] = gain * m.Sources[k][f]
		}
	}
	take, err := NewTake(m.Reader(), stream(2, outputs), nil)
	must(t, err)
	return take, outputs
}

func TestASeparatedTakeIsPlayedFollowedAndLabelled(t *testing.T) {
	take, outputs := inTurn(t)
	dir, e := t.TempDir(), newEars()
	to := Folder{Dir: dir, Labels: filepath.Join(dir, "turns.txt")}
	s := start(t, Config{Take: take, Separated: true, Watch: true, Speaker: e, Listen: 2, Record: to})
	s.SetNames(Names{1: "Ada"})
	await(t, s, "the first talker", func(now *Snapshot) bool { return now.Speaking[1] || !now.Recording.Active })
	<-s.Done()
	found := s.Turns(nil)
	if len(found) != 2 || found[0].Output != 1 || found[0].End > 1100*time.Millisecond || found[1].Start < 1300*time.Millisecond {
		t.Errorf("the turns are %v", found)
	}
	if heard, named := e.heard(), readFile(t, dir, "source-2-Ada.wav"); heard[rate/2] != outputs[rate+1] || named[rate/2] != outputs[rate+1] {
		t.Errorf("%g is heard and %g recorded for %g", heard[rate/2], named[rate/2], outputs[rate+1])
	}
	text, err := os.ReadFile(to.Labels)
	if words := strings.Fields(string(text)); err != nil || len(words) != 6 || words[2] != "Ada" || words[5] != "source-1" {
		t.Errorf("the labels are %q, %v", text, err)
	}
}

func TestLabelsAreOnDiskWhileARunLasts(t *testing.T) {
	take, _ := inTurn(t)
	path := filepath.Join(t.TempDir(), "new", "turns.rttm")
	start(t, Config{Take: take, Loop: true, Separated: true, Record: Folder{Labels: path}})
	eventually(t, "a turn in the file", func() bool {
		text, _ := os.ReadFile(path)
		return strings.Contains(string(text), "source-2")
	})
}

func TestRenameReachesFilesAndLabels(t *testing.T) {
	dir, _ := separate(t, takeOf(t, mixture(t, 2, 2, 0.2, 0)), dlpOfTwo, false)
	r := Report{Files: []string{filepath.Join(dir, "source-1.wav"), filepath.Join(dir, "source-2.wav")}, Turns: []Turn{{1, 0, time.Second}}}
	to := Folder{Labels: filepath.Join(dir, "turns.txt"), Names: Names{"Ada", "Bob"}}
	must(t, os.WriteFile(filepath.Join(dir, "source-1-Ada.wav"), nil, 0o600))
	err := r.Rename(to)
	text, _ := os.ReadFile(to.Labels)
	if !errors.Is(err, fs.ErrExist) || filepath.Base(r.Files[0]) != "source-1.wav" || len(readFile(t, dir, "source-2-Bob.wav")) == 0 || !strings.Contains(string(text), "Bob") {
		t.Errorf("%v, with %v and %q", err, r.Files, text)
	}
}

func TestTheVirtualMicrophoneHasItsOwnOutput(t *testing.T) {
	m, a, speaker, mic, dir := mixture(t, 2, 2, 1, 0), newArray(2), newEars(), newEars(), t.TempDir()
	s := start(t, Config{Capture: a, Params: dlpOfTwo, Speaker: speaker, Listen: 1, Record: Folder{Dir: dir}})
	s.SetVirtualMic(mic, 2)
	a.feed(t, s, m.Samples)
	must(t, s.Stop())
	for k, e := range []ears{speaker, mic} {
		if heard := e.heard(); !slices.Equal(heard[len(heard)-rate/2:], readOutput(t, dir, k)[rate/2:]) {
			t.Errorf("output %d is not what was played", k+1)
		}
	}
}

// wakingCapture counts the worker's waits.
type wakingCapture struct {
	*fedCapture
	waits atomic.Int64
}

func (c *wakingCapture) Wait(time.Duration) {
	c.waits.Add(1)
	time.Sleep(time.Millisecond)
}

// stalledReader takes a stream's header, and then nothing until it is closed.
type stalledReader chan struct{}

func (r stalledReader) Write(b []byte) (int, error) {
	if !strings.HasPrefix(string(b), "RIFF") {
		<-r
	}
	return len(b), nil
}

func TestAStalledReaderDoesNotStallCapture(t *testing.T) {
	m, a, reader := mixture(t, 2, 2, 17, 0), &wakingCapture{fedCapture: newArray(2)}, make(stalledReader)
	s := start(t, Config{Capture: a, Params: dlpOfTwo, Record: Folder{Stream: reader}})
	defer close(reader)
	a.Write(m.Samples)
	now := await(t, s, "all the input", func(now *Snapshot) bool { return now.Frames == int64(m.Frames()) && a.waits.Load() > 0 })
	if now.Dropped != 0 || now.Recording.Lost == 0 {
		t.Errorf("%d frames dropped, and %d lost to the stream", now.Dropped, now.Recording.Lost)
	}
}
