package pipeline

import (
	"bytes"
	"go/parser"
	"go/token"
	"math"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"testing"

	"unbraid/separator"
)

// allocationsBy counts the allocations so far under a function of that name.
// Unlike testing.AllocsPerRun it leaves out other goroutines, such as the recorder's.
func allocationsBy(function string) (count int64) {
	runtime.GC()
	runtime.GC()
	n, _ := runtime.MemProfile(nil, true)
	records := make([]runtime.MemProfileRecord, n+1000)
	n, _ = runtime.MemProfile(records, true)
	for _, r := range records[:n] {
		if slices.ContainsFunc(r.Stack(), func(pc uintptr) bool { return strings.HasSuffix(runtime.FuncForPC(pc).Name(), function) }) {
			count += r.AllocObjects
		}
	}
	return count
}

func TestWorkerNeitherAllocatesNorWaits(t *testing.T) {
	m := mixture(t, 3, 2, 2, reverb)
	m.Samples[999] = float32(math.NaN())
	defer func(was int) { runtime.MemProfileRate = was }(runtime.MemProfileRate)
	runtime.SetBlockProfileRate(1)
	defer runtime.SetBlockProfileRate(0)
	for _, method := range separator.Methods() {
		a, p := newArray(3), separator.Params{Method: method, Sources: 2}
		s := start(t, Config{Capture: a, Params: p, Speaker: newEars(), Listen: Mixture, Watch: true, Record: Folder{Dir: t.TempDir()}})
		s.SetVirtualMic(newEars(), 1)
		a.feed(t, s, m.Samples[:3*rate/2])
		runtime.MemProfileRate = 1
		before := allocationsBy("(*worker).step")
		p.Mu, p.B, p.Denoise = 0.01, []float64{0.5, -0.2}, true
		must(t, s.SetParams(p))
		s.Listen(2)
		s.SetMics(0b011)
		a.Lose(100)
		a.feed(t, s, m.Samples)
		if n := allocationsBy("(*worker).step") - before; n != 0 {
			t.Errorf("%s: the worker allocated %d times", method, n)
		}
		must(t, s.Stop())
	}
	if allocationsBy("pipeline.newSession") == 0 {
		t.Error("the count misses allocations")
	}
	var waits bytes.Buffer
	must(t, pprof.Lookup("block").WriteTo(&waits, 1))
	if profile := waits.String(); strings.Contains(profile, "(*worker).step") || !strings.Contains(profile, "(*Session).tend") {
		t.Errorf("the worker waited, or the profile is empty:\n%s", profile)
	}
}

func TestWorkersCodeCannotLockOrDoIO(t *testing.T) {
	paths := []string{"worker.go", "input.go", "player.go", "state.go"}
	for _, dir := range []string{"chain", "condition", "handoff", "listen", "echo", "sinc"} {
		found, err := filepath.Glob(filepath.Join("internal", dir, "*.go"))
		must(t, err)
		paths = append(paths, slices.DeleteFunc(found, func(path string) bool { return strings.HasSuffix(path, "_test.go") })...)
	}
	for _, path := range paths {
		f, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		must(t, err)
		for _, imported := range f.Imports {
			name := strings.Trim(imported.Path.Value, `"`)
			if slices.Contains([]string{"sync", "os", "log", "net", "syscall", "unbraid/audio/file"}, name) {
				t.Errorf("%s imports %s", path, name)
			}
		}
	}
}

func TestSoundGoesOnWhileEveryoneElseIsStuck(t *testing.T) {
	m, a, e := mixture(t, 2, 2, 5, 0), newArray(2), newEars()
	s := start(t, Config{Capture: a, Params: dlpOfTwo, Speaker: e, Listen: 1, Watch: true})
	for _, mu := range []*sync.Mutex{&s.ordersMu, &s.statesMu, &s.tap.mu, &s.recording.mu} {
		mu.Lock()
		defer mu.Unlock()
	}
	a.Write(m.Samples) // more than the tap and the meter can hold
	eventually(t, "all the sound", func() bool { return e.Len() == m.Frames() })
}

func TestSnapshotDoesNotAllocate(t *testing.T) {
	s := start(t, Config{Capture: newArray(2), Watch: true, Speaker: newEars(), Record: Folder{Dir: t.TempDir()}})
	var now Snapshot
	if n := testing.AllocsPerRun(1000, func() { s.Snapshot(&now) }); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
