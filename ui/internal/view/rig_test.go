package view

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/settings"
)

// rig is the real view, desk and worker on Fyne's test driver and a studio.
type rig struct {
	*View
	t      testing.TB
	studio *studio
	store  settings.Store
}

func newRig(t testing.TB, channels int) *rig {
	return openRig(t, channels, settings.Store{Path: filepath.Join(t.TempDir(), "settings.toml")})
}

var testApp = test.NewApp()

func openRig(t testing.TB, channels int, store settings.Store) *rig {
	r := &rig{t: t, studio: &studio{channels: channels}, store: store}
	d := desk.New(r.studio, store)
	d.Setup.Recordings = t.TempDir()
	d.Setup.Demo.Name = cmp.Or(d.Setup.Demo.Name, "voices") // the quickest to separate
	window := testApp.NewWindow("")
	r.View = New(window, d, "test", func() {})
	window.Resize(fyne.NewSize(1280, 720))
	t.Cleanup(func() {
		if err := d.Close(); err != nil {
			t.Error(err)
		}
		window.Close()
		if r.studio.open != 0 || r.studio.offers != r.studio.withdrawn {
			t.Errorf("%d streams and %d virtual microphones were left open", r.studio.open, r.studio.offers-r.studio.withdrawn)
		}
	})
	return r
}

// liveRig is a rig whose array is running, with two outputs.
func liveRig(t testing.TB, channels int, method separator.Method) *rig {
	r := newRig(t, channels)
	r.desk.SetMethod(method)
	r.desk.SetSources(2)
	r.tap("Microphones")
	r.start()
	return r
}

func (r *rig) start() {
	r.t.Helper()
	r.tap("Start")
	r.until("sound runs", r.desk.Running)
}

// until draws frames until a condition holds.
func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(2 * time.Millisecond) {
		if r.Frame(); holds() {
			return
		}
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain until %s; the message is %q", what, r.message.text)
		}
	}
}

func (r *rig) untilTold(words string) {
	r.t.Helper()
	r.until("the message has "+words, func() bool { return strings.Contains(r.message.text.String(), words) })
}

// play passes samples through the array, a little at a time, as the window watches.
func (r *rig) play(samples []float32) {
	r.t.Helper()
	for step := r.studio.channels * testRate / 4; len(samples) > 0; {
		n := min(step, len(samples))
		end := r.desk.Snapshot.Frames + int64(n/r.studio.channels)
		r.studio.locked(func() { r.studio.queued = append(r.studio.queued, samples[:n]...) })
		r.until("the worker has taken the sound", func() bool { return r.desk.Snapshot.Frames >= end })
		samples = samples[n:]
	}
	r.refresh()
}

func (r *rig) playTones(seconds float64) {
	r.t.Helper()
	r.play(tones(r.studio.channels, seconds, 0.2, 0.2))
}

func mixture(t testing.TB, spec scene.Spec) *scene.Mixture {
	spec.Rate, spec.Seed = testRate, 1
	m, err := scene.Build(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// refresh draws a frame with up-to-date numbers.
func (r *rig) refresh() {
	r.readAt = time.Time{}
	r.Frame()
}

// visit calls f for every visible object under o.
func visit(o fyne.CanvasObject, f func(fyne.CanvasObject)) {
	if !o.Visible() {
		return
	}
	f(o)
	switch o := o.(type) {
	case *container.Scroll:
		visit(o.Content, f)
	case *fyne.Container:
		for _, child := range o.Objects {
			visit(child, f)
		}
	}
}

// find is the first visible widget with that label, or nil.
func (r *rig) find(label string) (found fyne.CanvasObject) {
	r.refresh()
	visit(r.root, func(o fyne.CanvasObject) {
		if s, ok := o.(fmt.Stringer); ok && found == nil && s.String() == label {
			found = o
		}
	})
	return found
}

func (r *rig) tap(labels ...string) {
	r.t.Helper()
	for _, label := range labels {
		control, ok := r.find(label).(fyne.Tappable)
		if !ok {
			r.t.Fatalf("there is no %q to press", label)
		}
		test.Tap(control)
		r.Frame()
	}
}

func (r *rig) want(labels ...string) {
	r.t.Helper()
	for _, label := range labels {
		if r.find(label) == nil {
			r.t.Errorf("%q is not on show; the message is %q", label, r.message.text)
		}
	}
}

func (r *rig) press(keys string) {
	test.TypeOnCanvas(r.window.Canvas(), keys)
	r.Frame()
}

func (r *rig) slide(s *kit.Slider, position float32) {
	r.Frame()
	test.TapAt(s, fyne.NewPos(position*s.Size().Width, 5))
	r.Frame()
}

func (r *rig) enter(f *kit.Field, text string) {
	r.Frame()
	r.window.Canvas().Focus(f)
	f.SetText(text)
	f.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn})
	r.Frame()
}
