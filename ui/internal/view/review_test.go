package view

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/result"
)

// writeResult has people who take turns of 4 s, and overlap by 1 s, in a take with so many repeats of 9 s.
func writeResult(t testing.TB, people, repeats int) (dir string) {
	dir, stretch := t.TempDir(), tones(1, 9, 0.2, 0.1)
	write := func(path string, channels int, samples []float32) {
		w, err := file.PCM16.Create(path, audio.Format{Rate: testRate, Channels: channels})
		for i := 0; i < repeats && err == nil; i++ {
			err = w.Write(samples)
		}
		if err != nil || w.Close() != nil {
			t.Fatal(err)
		}
	}
	take, report := filepath.Join(t.TempDir(), "talk.wav"), pipeline.Report{Frames: int64(repeats * len(stretch))}
	write(take, 2, tones(2, 9, 0.2, 0.2))
	for k := range people {
		report.Files = append(report.Files, filepath.Join(dir, pipeline.Names{}.File(k)))
		write(report.Files[k], 1, stretch)
	}
	for i := range 3 * repeats {
		start := time.Duration(3*i) * time.Second
		report.Turns = append(report.Turns, pipeline.Turn{Output: i % people, Start: start, End: start + 4*time.Second})
	}
	r := result.New(result.Take{Paths: []string{take}, Rate: testRate}, ".rttm", &report)
	if err := result.Adopt(dir, r).Save(t.Context(), r, nil); err != nil {
		t.Fatal(err)
	}
	return dir
}

func reviewRig(t testing.TB, people, repeats int) (r *rig, dir string) {
	r, dir = newRig(t, 2), writeResult(t, people, repeats)
	r.dropped([]fyne.URI{storage.NewFileURI(dir)})
	r.until("it plays, and is drawn", func() bool { return r.desk.Running() && r.desk.Outline(people-1) != nil && !r.desk.Outlining() })
	return r, dir
}

func (r *rig) untilAt(seconds float64) {
	r.t.Helper()
	want := time.Duration(seconds * float64(time.Second))
	r.until("it is at "+want.String(), func() bool { return r.desk.Running() && (r.desk.Position()-want).Abs() < 30*time.Millisecond })
}

func TestAResultIsPausedSkippedZoomedAndLooped(t *testing.T) {
	r, _ := reviewRig(t, 3, 4)
	r.press(" 1")
	right := func() { r.typedKey(&fyne.KeyEvent{Name: fyne.KeyRight}) }
	right() // output 1's next turn
	r.untilAt(9)
	r.press("e")
	right()
	r.untilAt(12)
	r.press(",")
	r.untilAt(9)
	r.press("zz")
	lanes := r.review.lanes
	if lanes.width() != 9*time.Second || lanes.span.From > 9*time.Second || lanes.span.To < 9*time.Second || !r.desk.Paused() {
		t.Errorf("it shows %v", lanes.span)
	}
	r.press("xx")
	lanes.surface.OnDrag(fyne.NewPos(0.51, 0), fyne.NewPos(0.5, 0), true)
	r.untilAt(18)
	r.press(" ")
	r.until("it has played most of the region", func() bool { return r.desk.Position() > 18200*time.Millisecond })
	r.until("those of the turns are shown to speak", func() bool {
		now := r.desk.Talkers
		return now[0].Speaking() && now[2].Speaking() && !now[1].Speaking()
	})
	r.until("it has played most of it again", func() bool { return r.desk.Position() > 18200*time.Millisecond })
	r.until("it has gone back", func() bool { return r.desk.Position() < 18200*time.Millisecond })
	if at := r.desk.Position(); at < 17900*time.Millisecond {
		t.Errorf("it went back to %v", at)
	}
	if r.tap("End loop"); r.desk.Region != (desk.Span{}) {
		t.Errorf("the region is still %v", r.desk.Region)
	}
	if needed := r.root.MinSize().Width; needed > 1280 {
		t.Errorf("the window needs a width of %v", needed)
	}
}

func TestEditsReachTheFilesAndComeBackAtTheNextStart(t *testing.T) {
	r, dir := reviewRig(t, 3, 1)
	r.press(" ")
	r.desk.SeekTime(5 * time.Second)
	r.desk.SetName(2, "Cy")
	r.review.menu(2).Items[1].Action()
	r.untilTold("Merged Cy into Output 1")
	r.untilAt(5)
	r.desk.ChooseArray("line:2,8cm")
	r.desk.SetLabelForm(1)
	r.review.menu(1).Items[2].Action()
	r.untilTold("Dropped Output 2")
	if err := r.desk.Close(); err != nil {
		t.Fatal(err)
	}
	if names := namesIn(t, dir); !slices.Equal(names, []string{result.SetAside, "source-1-Cy.wav", "talk.txt", result.FileName}) {
		t.Errorf("the folder has %q", names)
	}

	next := openRig(t, 2, r.store)
	next.start()
	next.want("1 Cy")
	next.press("u")
	next.untilTold("The drop is undone")
	next.press("u")
	next.untilTold("The merge is undone")
	next.until("three play", func() bool { return next.desk.Running() && next.desk.Snapshot.Sources == 3 })
	if next.want("Output 1", "3 Cy"); !next.desk.Mapped() {
		t.Error("the array is forgotten")
	}
}

func TestExportWritesANewFolderAndOpensIt(t *testing.T) {
	r, _ := reviewRig(t, 2, 1)
	var opened string
	r.desk.OpenFolder = func(dir string) error { opened = dir; return nil }
	r.tap("Export…")
	for _, o := range test.LaidOutObjects(r.window.Canvas().Overlays().Top()) {
		if key, ok := o.(interface {
			fyne.Tappable
			String() string
		}); ok && (key.String() == "One clean mix" || key.String() == "JSON") {
			test.Tap(key)
		}
	}
	r.dialog.(*dialog.ConfirmDialog).Confirm()
	r.untilTold("Exported to")
	r.tap("Open the folder")
	if names := namesIn(t, opened); !slices.Equal(names, []string{"talk-mix.wav", "talk.json"}) {
		t.Errorf("%s has %q", opened, names)
	}
}

func TestSixteenPeopleOnTwoMicrophonesFitAndAreHeard(t *testing.T) {
	r, _ := reviewRig(t, 16, 1)
	r.want("Output 16")
	r.press("v1")
	r.typedKey(&fyne.KeyEvent{Name: fyne.KeyUp})
	r.until("the last has a waveform", func() bool { return r.desk.Outputs.Channels[15].Waveform.Peak() > 0.1 })
	if needed := r.root.MinSize(); !r.desk.Hears(15) || needed.Height > 660 {
		t.Errorf("output %d is heard, and the window needs %v", r.desk.Chosen+1, needed)
	}
}

func TestAResultOutlivesItsTake(t *testing.T) {
	dir := writeResult(t, 2, 1)
	_, saved, err := result.Open(dir)
	if err := errors.Join(err, os.Remove(saved.Take.Paths[0])); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, 2)
	r.desk.OpenResult(dir)
	r.untilTold("talk.wav")
	r.desk.Drop(1)
	r.until("the edit is saved", func() bool { return r.desk.CanUndo() })
	r.desk.OpenResult(t.TempDir())
	r.untilTold("There is no " + result.FileName)
}

func TestPartsAreJoinedOnRequestAndAnEarlierResultIsOffered(t *testing.T) {
	r := newRig(t, 2)
	r.desk.SetMethod(separator.GCCA)
	whole := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 6 * time.Second, Sound: scene.Coloured}).Samples
	first := writeSound(t, "take-9.wav", 2, whole[:len(whole)*2/3])
	second := filepath.Join(filepath.Dir(first.Path()), "take-10.wav")
	if err := os.Rename(writeSound(t, "rest.wav", 2, whole[len(whole)*2/3:]).Path(), second); err != nil {
		t.Fatal(err)
	}
	parts := []fyne.URI{storage.NewFileURI(second), first}
	r.dropped(parts)
	r.untilTold("parts of one take")
	r.tap("Join them")
	r.until("they play as one", func() bool { return r.desk.Running() && r.desk.Snapshot.Length == 6*testRate })
	r.press("o")
	r.untilTold("take-9-separated")
	r.dropped(parts)
	r.untilTold("parts of one take")
	r.desk.Dismiss()
	r.until("the result is offered", func() bool { r.desk.Report(nil); return r.find("Review it") != nil })
	r.tap("Review it")
	r.until("it plays", func() bool { return r.desk.Separated() && r.desk.Running() && r.desk.Snapshot.Length == 6*testRate })
}

// BenchmarkScrollTwoHours draws the waveforms of four people, as for each step of a scroll.
func BenchmarkScrollTwoHours(b *testing.B) {
	r, _ := reviewRig(b, 4, 800)
	lanes := r.review.lanes
	raster := test.WidgetRenderer(lanes.scope).Objects()[0].(*canvas.Raster)
	for _, width := range []time.Duration{2 * time.Hour, 5 * time.Minute, 10 * time.Second} {
		b.Run(width.String(), func(b *testing.B) {
			for at := time.Duration(0); b.Loop(); at = (at + width/50) % time.Hour {
				lanes.look(at, 0, width)
				r.review.animate()
				raster.Generator(int(raster.Size().Width), int(raster.Size().Height))
			}
		})
	}
}
