package view

import (
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/plot"
)

// fullRig has 8 inputs and 4 outputs running at 1280 by 720.
func fullRig(t testing.TB, length time.Duration) (*rig, *scene.Mixture) {
	m := mixture(t, scene.Spec{Mics: 8, Sources: 4, Duration: length, Noise: 0.01})
	r := liveRig(t, 8, separator.DLP)
	r.desk.SetSources(4)
	r.play(m.Samples)
	return r, m
}

func TestEightInputsAndFourOutputsFitTheSmallestScreen(t *testing.T) {
	r, _ := fullRig(t, time.Second)
	r.want("Output 4")
	for _, page := range []string{"Source", "Tuning", "Predictors"} {
		r.tap(page)
		r.wantNoScrolling(page, r.root)
	}
	inside := fyne.NewSize(1280, 660) // what a title bar and a task bar leave
	r.window.Resize(inside)
	if needed := r.root.MinSize(); needed.Max(inside) != inside {
		t.Errorf("the window needs %v", needed)
	}
	r.wantNoScrolling("inputs", r.inputs.object)
	r.wantNoScrolling("outputs", r.outputs.object)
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
		for _, raster := range rasters {
			raster.Generator(int(raster.Size().Width), int(raster.Size().Height))
		}
	}
	b.ReportMetric(float64(len(rasters)), "plots")
}
