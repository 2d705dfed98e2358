package view

import (
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/plot"
)

// fullRig has 8 inputs, 4 outputs and a map running at 1280 by 720.
func fullRig(t testing.TB, length time.Duration) (*rig, *scene.Mixture) {
	m := mixture(t, scene.Spec{Mics: 8, Sources: 4, Duration: length, Noise: 0.01})
	r := liveRig(t, 8, separator.DLP)
	r.desk.SetSources(4)
	r.desk.ChooseArray("circle:8,10cm")
	r.play(m.Samples)
	return r, m
}

func TestEightInputsAndOutputsFitTheSmallestScreen(t *testing.T) {
	r, _ := fullRig(t, time.Second)
	r.desk.SetSources(8)
	r.desk.ChooseArray("")
	r.until("there are eight outputs", func() bool { r.playTones(0.25); return r.find("Output 8") != nil })
	for _, page := range []string{"Source", "Tuning", "Predictors"} {
		r.tap(page)
		r.wantNoScrolling(page, r.root)
	}
	r.desk.ChooseArray("circle:8,10cm")
	r.refresh()
	r.wantNoScrolling("outputs", r.outputs.object)
	r.desk.SetSources(4)
	r.until("there are four", func() bool { r.playTones(0.25); return r.find("Output 5") == nil })
	inside := fyne.NewSize(1280, 660) // what a title bar and a task bar leave
	r.window.Resize(inside)
	if needed := r.root.MinSize(); needed.Max(inside) != inside {
		t.Errorf("the window needs %v", needed)
	}
	r.wantNoScrolling("inputs", r.inputs.object)
	r.wantNoScrolling("outputs", r.outputs.object)
}

func TestNoStatusIsCutOff(t *testing.T) {
	r := newRig(t, 2)
	r.tap("Microphones")
	r.start()
	r.playTones(0.25)
	if !strings.HasPrefix(r.status.why.String(), "Auto chose") {
		t.Errorf("the reason on show is %q", r.status.why)
	}
	r.desk.Snapshot.Dropped, r.desk.Snapshot.Underruns, r.desk.Snapshot.Load = 1234567890, 1234567, 1.5
	for range 2 { // the reasons give way once the figures have grown
		r.status.read()
		kit.Relayout(r.root)
	}
	visit(r.status.object, func(o fyne.CanvasObject) {
		if text, ok := o.(*kit.Text); ok && !text.Fits(text.String()) {
			t.Errorf("%q is cut off", text)
		}
	})
	if needed := r.root.MinSize().Width; needed > 1280 {
		t.Errorf("the window needs a width of %v", needed)
	}
}

func (r *rig) wantNoScrolling(name string, part fyne.CanvasObject) {
	r.t.Helper()
	visit(part, func(o fyne.CanvasObject) {
		scroll, ok := o.(*container.Scroll)
		if ok && scroll.Content.MinSize().Max(scroll.Size()) != scroll.Size() {
			r.t.Errorf("%s: a part that needs %v has %v", name, scroll.Content.MinSize(), scroll.Size())
		}
	})
}

// BenchmarkFrame is all that the window does for one frame, short of Fyne's
// painting: it takes in a thirtieth of a second at 48 kHz, updates the widgets,
// and draws every plot at its size on screen.
func BenchmarkFrame(b *testing.B) {
	const frames = 48000 / 30
	r, m := fullRig(b, curveSeconds*time.Second)
	r.desk.Inputs, r.desk.Outputs = plot.NewBank(48000, 8, false), plot.NewBank(48000, 4, true)
	r.tap("Predictors")
	var rasters []*canvas.Raster
	visit(r.root, func(o fyne.CanvasObject) {
		if scope, ok := o.(*kit.Scope); ok {
			rasters = append(rasters, test.WidgetRenderer(scope).Objects()[0].(*canvas.Raster))
		}
	})
	b.ReportAllocs()
	for at := 0; b.Loop(); at = (at + frames) % (m.Frames() - frames) {
		block := m.Samples[8*at : 8*(at+frames)]
		r.desk.Inputs.Feed(block, 8)
		r.desk.Outputs.Feed(block, 8)
		r.Frame()
		for k := range 4 { // all speak at once, which is the most to draw
			r.desk.Talkers[k] = desk.Talker{Located: true, Glow: 1, Direction: array.Direction{Azimuth: float64(90*k + at%20)}}
		}
		r.talkers.animate()
		for _, raster := range rasters {
			raster.Generator(int(raster.Size().Width), int(raster.Size().Height))
		}
	}
	b.ReportMetric(float64(len(rasters)), "plots")
}
