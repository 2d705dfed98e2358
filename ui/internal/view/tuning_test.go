package view

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/preset"
	"unbraid/ui/internal/desk"
)

const (
	mixedDB     = 10 // at most this far apart, tones are mixed
	separatedDB = 20
)

func TestTheMuSliderSetsHowFastTheWorkerLearns(t *testing.T) {
	r := liveRig(t, 2, separator.DLP)
	r.tap("Listen", "Tuning", "The paper's exact rule")
	r.slide(r.side.tuning.steps.mu.slider, 0)
	r.playTones(0.5)
	slow := r.studio.heardApart()
	r.slide(r.side.tuning.steps.mu.slider, 0.55)
	r.playTones(2)
	if fast := r.studio.heardApart(); !(slow < mixedDB && fast > separatedDB) {
		t.Errorf("the tones are %.0f dB apart with the least μ, and %.0f dB with more", slow, fast)
	}
	if marks := r.desk.History.Marks; marks[len(marks)-1].Control != "μ" {
		t.Errorf("the marks are %v, want μ last", marks)
	}
}

func TestASliderFindsTheDefaultAtItsMark(t *testing.T) {
	r := liveRig(t, 2, separator.DLP)
	r.tap("Tuning")
	steps := r.side.tuning.steps
	r.slide(steps.mu.slider, 0.2)
	r.want("default 0.0016")
	r.slide(steps.mu.slider, float32(steps.muScale().position(r.desk.Defaults().Mu)))
	r.want("default", "default, 8 s")
	if mu := r.desk.Snapshot.Params.Mu; mu != 0 {
		t.Errorf("on the mark μ is %g, want 0 for the default", mu)
	}
}

func TestFreezeAndResetReachTheWorker(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.tap("Listen", "Tuning")
	r.playTones(1)
	learnt := r.studio.heardApart()
	r.tap("Freeze", "Reset")
	r.playTones(1)
	frozen := r.studio.heardApart()
	r.tap("Freeze")
	r.playTones(1)
	if again := r.studio.heardApart(); !(learnt > separatedDB && frozen < mixedDB && again > separatedDB) {
		t.Errorf("the tones are %.0f dB apart, %.0f dB when reset and frozen, and then %.0f dB", learnt, frozen, again)
	}
}

func TestEveryMethodRunsAndShowsOnlyItsControls(t *testing.T) {
	const lags, ahead = "Lags", "Look-ahead"
	controls := map[separator.Method]string{separator.Auto: ahead, separator.Room: ahead, separator.GCCA: lags, separator.CCA: lags}
	r := liveRig(t, 2, separator.DLP)
	r.tap("Tuning")
	for i, method := range separator.Methods() {
		r.side.tuning.method.SetSelectedIndex(i)
		r.playTones(0.5)
		if s := r.desk.Snapshot; s.Params.Method != method || method != separator.Auto && s.Method != method {
			t.Errorf("chose %s, but the worker runs %s", method, s.Method)
		}
		for _, label := range []string{lags, ahead} {
			if shown := r.find(label) != nil; shown != (controls[method] == label) {
				t.Errorf("%s: %q on show is %v", method, label, shown)
			}
		}
		r.want("μ  step size", "β  forgetting")
		if steps := r.side.tuning.steps; steps.mu.slider.Disabled() != (controls[method] == lags) || steps.betas[desk.AllBetas].slider.Disabled() {
			t.Errorf("%s: μ has the note %q, and β %q", method, steps.mu.note, steps.betas[desk.AllBetas].note)
		}
	}
}

func TestTypedValuesAreTakenOrExplained(t *testing.T) {
	r := liveRig(t, 2, separator.DLP)
	r.tap("Tuning", "Link the forgetting factors", denoiseLabel)
	page := r.side.tuning
	r.enter(page.steps.mu.field, "2e-3")
	r.enter(page.steps.betas[desk.BetaF].field, "0.999")
	r.enter(page.ahead.field, "64")
	r.want("memory 62.5 ms")
	for _, text := range []string{"quick", "7", "NaN"} {
		r.enter(page.steps.mu.field, text)
		r.untilTold(text)
	}
	want := separator.Params{Method: separator.DLP, Sources: 2, Mu: 0.002, BetaF: 0.999, Lookahead: 64 * time.Millisecond, Denoise: true}
	if got := r.desk.Snapshot.Params; !reflect.DeepEqual(got, want) {
		t.Errorf("the worker has %+v, want %+v", got, want)
	}
	page.steps.mu.field.TypedKey(&fyne.KeyEvent{Name: fyne.KeyEscape})
	if got := page.steps.mu.field.Text; got != "0.002" {
		t.Errorf("after Escape the field has %q, want the value in effect", got)
	}
}

func TestThePredictorEditorChangesTheWorkersB(t *testing.T) {
	r := liveRig(t, 2, separator.DLP)
	r.tap("Predictors")
	page := r.side.predictors
	inUse := func() []float64 {
		r.playTones(0.25)
		return slices.Clone(r.desk.Snapshot.Status.B.Slice())
	}
	expect := func(after string, want ...float64) {
		t.Helper()
		if got := inUse(); !slices.Equal(got, want) {
			t.Errorf("after %s b is %v, want %v", after, got, want)
		}
	}
	r.tap("From the data")
	r.untilTold("no data")
	r.enter(page.list, "[0,5; −0,25]")
	expect("pasting", 0.5, -0.25)
	test.TapAt(page.faders, fyne.NewPos(page.faders.Size().Width-1, page.faders.Size().Height/4))
	expect("a slider", 0.5, 1)
	r.tap("Paper's")
	expect("Paper's", separator.Paper().B...)
	r.tap("Random")
	if got := inUse(); len(got) != 5 || slices.Equal(got, separator.Paper().B) {
		t.Errorf("after Random b is %v", got)
	}
	r.playTones(1)
	r.tap("From the data")
	expect("From the data", slices.Clone(r.desk.Snapshot.Status.SuggestedB.Slice())...)
}

func TestABadDIsExplainedAndMended(t *testing.T) {
	talk := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 4 * time.Second})
	r := liveRig(t, 2, separator.DLP)
	r.tap("Predictors", "d")
	r.enter(r.side.predictors.list, "-1")
	r.play(talk.Samples)
	r.untilTold("positivity")
	r.tap("Use the paper's d")
	r.play(talk.Samples)
	if notice, _ := r.desk.Notice(); strings.Contains(notice.Text, "positivity") || r.desk.Snapshot.Status.NotPositive {
		t.Errorf("d is still not positive; the message is %q", notice.Text)
	}
}

func TestARoomIsNoticedAndTheSwitchKeepsTheOldTuning(t *testing.T) {
	room := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 7 * time.Second, RT60: 200 * time.Millisecond})
	r := liveRig(t, 2, separator.DLP)
	r.desk.SetMu(0.003)
	r.play(room.Samples)
	r.tap("Switch to room")
	r.playTones(0.5)
	if got := r.desk.Snapshot.Method; got != separator.Room {
		t.Errorf("the worker runs %s", got)
	}
	r.tap("Predictors", "Switch to dlp")
	if got := r.desk.Params().Mu; got != 0.003 {
		t.Errorf("back at dlp μ is %g, want 0.003", got)
	}
}

func TestPresetsAndTheLastSetUpComeBack(t *testing.T) {
	r := liveRig(t, 3, separator.Auto)
	r.tap("Tuning", "Paper", "Freeze", "Light")
	r.enter(r.side.tuning.steps.mu.field, "0.004")
	want := separator.Paper()
	want.Mu = 0.004

	path := filepath.Join(t.TempDir(), "mine.toml")
	r.desk.SavePreset(path)
	if saved, err := preset.Load(path); err != nil || !reflect.DeepEqual(saved.Params, want) {
		t.Errorf("saved %+v, %v; want %+v", saved.Params, err, want)
	}
	r.tap("Default")
	r.dropped([]fyne.URI{storage.NewFileURI(path)})
	r.tap("Source")
	r.enter(r.side.source.channels, "2-3")
	if err := r.desk.Close(); err != nil {
		t.Fatal(err)
	}

	next := openRig(t, 3, r.store)
	next.start()
	next.want("Dark")
	if got := next.desk.Snapshot.Params; !reflect.DeepEqual(got, want) || !slices.Equal(next.desk.Channels, []int{1, 2}) {
		t.Errorf("the next start has %+v on channels %v", got, next.desk.Channels)
	}
}
