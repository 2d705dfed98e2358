package pipeline

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/audio/ring"
	"unbraid/audio/scene"
	"unbraid/separator/metric"
)

const (
	rate   = 8000
	reverb = 200 * time.Millisecond
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mixture(t testing.TB, mics, sources int, seconds float64, rt60 time.Duration) *scene.Mixture {
	m, err := scene.Build(scene.Spec{
		Rate: rate, Mics: mics, Sources: sources, Duration: time.Duration(seconds * float64(time.Second)),
		Seed: 1, Noise: 1e-4, RT60: rt60,
	})
	must(t, err)
	return m
}

func stream(channels int, samples []float32) *scene.Reader {
	return (&scene.Mixture{Format: audio.Format{Rate: rate, Channels: channels}, Samples: samples}).Reader()
}

// takeOf has the mixture's sources as its references.
func takeOf(t testing.TB, m *scene.Mixture) *Take {
	take, err := NewTake(m.Reader(), stream(len(m.Sources), m.References()), nil)
	must(t, err)
	return take
}

func readFile(t testing.TB, path ...string) (samples []float32) {
	t.Helper()
	r, err := file.Open(filepath.Join(path...))
	must(t, err)
	for chunk := make([]float32, 1000*r.Format().Channels); ; {
		frames, err := r.Read(chunk)
		if errors.Is(err, io.EOF) {
			must(t, r.Close())
			return samples
		}
		must(t, err)
		samples = append(samples, chunk[:frames*r.Format().Channels]...)
	}
}

func readOutput(t testing.TB, dir string, k int) []float32 {
	t.Helper()
	return readFile(t, dir, fmt.Sprintf("source-%d.wav", k+1))
}

// worstSISDR scores the second half of the outputs in a folder, sample against
// sample, so an output that is not aligned fails.
func worstSISDR(t testing.TB, dir string, m *scene.Mixture) float64 {
	t.Helper()
	worst, half := -metric.Floor, m.Frames()/2
	for source := range m.Sources {
		best := metric.Floor
		for k := range m.Sources {
			y := readOutput(t, dir, k)
			if len(y) != m.Frames() {
				t.Fatalf("output %d has %d frames for %d", k+1, len(y), m.Frames())
			}
			best = max(best, metric.SISDR(y[half:], m.Image(source, 0)[half:]))
		}
		worst = min(worst, best)
	}
	return worst
}

// fedCapture is a Capture that a test feeds.
type fedCapture struct {
	*ring.Ring
	channels int
	lost     atomic.Pointer[error]
}

func newArray(channels int) *fedCapture {
	return &fedCapture{Ring: ring.New(20*rate, channels), channels: channels}
}

func (a *fedCapture) Format() audio.Format               { return audio.Format{Rate: rate, Channels: a.channels} }
func (a *fedCapture) TryRead(dst []float32) (int, int64) { return a.ReadGap(dst) }
func (a *fedCapture) Latency() time.Duration             { return 10 * time.Millisecond }

func (a *fedCapture) Err() error {
	if err := a.lost.Load(); err != nil {
		return *err
	}
	return nil
}

// feed passes samples through a session slowly enough for its queues, and
// returns once the worker has had them all.
func (a *fedCapture) feed(t testing.TB, s *Session, samples []float32) {
	t.Helper()
	for len(samples) > 0 {
		piece := samples[:min(len(samples), rate/4*a.channels)]
		samples = samples[len(piece):]
		before := s.state()
		a.Write(piece)
		await(t, s, "the worker", func(now *Snapshot) bool {
			r := now.Recording
			return now.Frames-now.Dropped == before.frames-before.dropped+int64(len(piece)/a.channels) &&
				(!r.Active || now.Frames-r.Frames < 2*rate)
		})
	}
}

// ears is a Speaker that keeps what it is given.
type ears struct{ *ring.Ring }

func newEars() ears                   { return ears{ring.New(20*rate, 1)} }
func (e ears) Play(mono []float32)    { e.Write(mono) }
func (e ears) Underruns() int64       { return 7 }
func (e ears) Latency() time.Duration { return 20 * time.Millisecond }

func (e ears) heard() []float32 {
	mono := make([]float32, e.Len())
	return mono[:e.Read(mono)]
}

func start(t testing.TB, c Config) *Session {
	t.Helper()
	s, err := Start(c)
	must(t, err)
	t.Cleanup(func() { _ = s.Stop() }) // tests that care ask themselves
	return s
}

// eventually has a deadline that only a hang can reach.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func await(t testing.TB, s *Session, what string, holds func(*Snapshot) bool) (now Snapshot) {
	t.Helper()
	eventually(t, what, func() bool {
		s.Snapshot(&now)
		return holds(&now)
	})
	return now
}
