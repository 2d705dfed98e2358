package view

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
)

// replayed waits for the curves, and gives the present one first.
func (r *rig) replayed() []shownCurve {
	r.t.Helper()
	r.refresh()
	r.until("the curves are drawn", func() bool {
		shown := r.bench.curves.shown
		return len(shown) > 0 && !slices.ContainsFunc(shown, func(s shownCurve) bool { return s.Stale || s.Result.Seconds == nil })
	})
	return r.bench.curves.shown
}

// benchRig has the Bench open on some seconds of the paper's scene, with its true sources.
func benchRig(t *testing.T) *rig {
	m := scene.Paper(1, 4*testRate, scene.PaperNoise)
	for i := range m.Samples {
		m.Samples[i] /= 8
	}
	r := newRig(t, 2)
	r.dropped([]fyne.URI{writeSound(t, "paper.wav", 3, m.Samples)})
	r.desk.SetReferences([]string{writeSound(t, "sources.wav", 3, m.References()).Path()})
	r.desk.LoadPreset("paper")
	r.desk.SetSources(3)
	r.until("it plays", r.desk.Running)
	r.press("b")
	return r
}

func TestTheBenchReplaysAChangeBesideTheFirstTuning(t *testing.T) {
	r := benchRig(t)
	r.tap("Stages")
	r.replayed()
	r.enter(r.benchSide.steps.mu.field, "400 ms")
	curves := r.replayed()
	if slow, usual := curves[0], curves[1]; slow.Params.Mu != 1/(0.4*testRate) || !(slow.Settle > 3*usual.Settle && usual.End < -20) {
		t.Errorf("μ %g settles in %.2f s; the paper's in %.2f s, at %.1f dB", slow.Params.Mu, slow.Settle, usual.Settle, usual.End)
	}
	r.want("True index, on 4 s from 0:00", "A  dlp exact, μ 0.0015, β 2.5 ms")
	surface := r.bench.curves.chart.Surface
	surface.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(surface.Size().Width*3/4, 5)}})
	r.Frame()
	if figure := r.bench.curves.rows[1].figure.String(); !strings.HasPrefix(figure, "–2") || !strings.HasSuffix(figure, " at 1 s") {
		t.Errorf("under the mouse A reads %q", figure)
	}
	r.wantNoScrolling("the Bench", r.root)

	r.desk.Restore(r.desk.Bench.A)
	stalled := r.replayed()[0].Result.Output(2).End
	r.tap("Use running matrices")
	if cured := r.replayed()[0].Result.Output(2).End; !(stalled > stalledDB && cured < stalledDB) {
		t.Errorf("the last stage ends at %.1f dB, and with running matrices at %.1f", stalled, cured)
	}
}

func TestTheMapFillsInAndItsCellsApply(t *testing.T) {
	r := benchRig(t)
	r.tap("Stop")
	grid := &r.desk.Bench.Map
	r.until("the map is whole", func() bool { return len(grid.Cells) == 81 && grid.Left() == 0 })
	test.TapAt(r.bench.grid.surface, fyne.NewPos(1, 1))
	worst := r.replayed()[0].End
	if p := r.desk.Params(); p.Mu != grid.Mu[0] || p.BetaF != grid.Beta[0] || grid.Left() > 0 {
		t.Errorf("the first cell gave %+v, and left %d cells to do again", p, grid.Left())
	}
	r.press("g")
	if best := r.replayed()[0].End; !(best < -20 && worst > -10) {
		t.Errorf("the first cell ends at %.1f dB, and the best at %.1f", worst, best)
	}
}

func TestLiveSoundIsReplayedAndComparedByEar(t *testing.T) {
	r := liveRig(t, 2, separator.DLP)
	r.press("b")
	r.tap("Stages")
	r.playTones(1)
	if problem := r.bench.curves.problem(); !strings.Contains(problem, "needs 8 s") {
		t.Errorf("the Bench says %q", problem)
	}
	r.playTones(desk.LeastReplayed.Seconds())
	r.replayed()
	if sound := r.desk.Bench.Sound; sound.Kind != pipeline.Estimated || sound.Duration() < desk.LeastReplayed {
		t.Errorf("it replays %v, with an index of kind %d", sound.Duration(), sound.Kind)
	}
	r.desk.SetPaperRule(true)
	r.desk.SetMu(1e-9) // learns nothing
	r.press("x")
	r.until("both are rendered", func() bool { return r.desk.Bench.Pair != nil })
	r.want("Hearing A")
	r.playTones(2)
	a := r.studio.heardApart()
	_, before := r.desk.Compared()
	r.press("x")
	r.playTones(0.5)
	_, after := r.desk.Compared()
	if b := r.studio.heardApart(); !(a > separatedDB && b < mixedDB) || math.Abs(after-before-0.5) > 0.02 {
		t.Errorf("A parts the tones by %.0f dB at %.2f s, and B by %.0f dB at %.2f s", a, before, b, after)
	}
	r.press("b")
	r.playTones(0.5)
	if low, high := r.studio.lastHeard(); low != 0 || high != 0 {
		t.Errorf("back on the muted microphones, tones of %g and %g are heard", low, high)
	}
}

func TestEveryThingToTryShowsWhatItSays(t *testing.T) {
	holds := []func(b, a shownCurve) bool{
		func(b, a shownCurve) bool { return b.Settle < a.Settle && b.End > a.End+5 },
		func(b, _ shownCurve) bool { return b.End < -20 },
		func(b, a shownCurve) bool { return b.End < a.End-10 },
		func(b, a shownCurve) bool { return b.End < a.End-5 },
		func(b, a shownCurve) bool { return b.at(12.5) < a.at(12.5)-10 },
		func(b, a shownCurve) bool {
			return b.at(8) > a.at(8)
		},
		func(b, a shownCurve) bool { return b.End > a.End+8 },
	}
	r := newRig(t, 2)
	r.press("b")
	r.tap("Things to try")
	for i, e := range desk.Experiments() {
		r.tap(e.Title)
		r.desk.Stop()
		curves := r.replayed()
		if b, a := curves[0], curves[len(curves)-1]; !holds[i](b, a) {
			t.Errorf("%s: A ends at %.1f dB after %.2f s, and B at %.1f dB after %.2f s", e.Title, a.End, a.Settle, b.End, b.Settle)
		}
	}
}

func TestADemoOpensWithItsOwnTuningAndGivesTheUsersBack(t *testing.T) {
	r := liveRig(t, 2, separator.CCA)
	r.desk.SetLookahead(64 * time.Millisecond)
	r.desk.ChooseDemo("paper")
	if p := r.desk.Params(); !p.PaperRule || p.Sources != 0 {
		t.Errorf("the paper's demo has %+v", p)
	}
	r.desk.ChooseDemo("voices")
	r.until("auto has chosen gcca", func() bool { return r.desk.Running() && r.desk.Snapshot.Method == separator.GCCA })
	r.tap("Tuning")
	if r.want("gcca has none"); r.desk.Params().Denoise {
		t.Error("a mixture without delays is denoised")
	}
	r.desk.ChooseDemo("room")
	r.until("a room is denoised", func() bool { return r.desk.Running() && r.desk.Snapshot.Params.Denoise })
	r.press("d")
	r.until("it is plain", func() bool { return !r.desk.Snapshot.Params.Denoise })
	if err := r.desk.Close(); err != nil {
		t.Fatal(err)
	}

	next := openRig(t, 2, r.store)
	if next.desk.Params().Denoise {
		t.Error("the next start denoises again")
	}
	next.tap("Microphones")
	if p := next.desk.Params(); p.Method != separator.CCA || p.Sources != 2 || p.Lookahead != 64*time.Millisecond {
		t.Errorf("the microphones have %+v", p)
	}
}
