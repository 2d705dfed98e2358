package view

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func namesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestOneKeySeparatesAFileOfflineSavesItAndPlaysIt(t *testing.T) {
	r := newRig(t, 2)
	r.press("o")
	r.untilTold("Only files can")
	r.desk.SetMethod(separator.GCCA)
	r.dropped([]fyne.URI{writeSound(t, "duet.wav", 2, tones(2, 2, 0.2, 0.2))})
	r.until("it plays", r.desk.Running)
	r.press("o")
	r.untilTold("Saved the sources")
	r.until("the result plays", r.desk.Running)
	r.press("v1")
	r.desk.SeekTime(0)
	r.until("output 1 has played", func() bool { return r.desk.Snapshot.Position > testRate/2 })
	r.want("Output 2")
	if apart := r.studio.heardApart(); !r.desk.Separated() || !(apart > separatedDB) {
		t.Errorf("the tones are heard %.0f dB apart", apart)
	}

	r.name(1, "Zoë")
	dir := filepath.Join(r.desk.RecordingsFolder(), "duet-separated")
	want := []string{"duet.rttm", "source-1.wav", "source-2-Zoë.wav", "unbraid-result.toml"}
	r.until("the file has the name", func() bool { return slices.Equal(namesIn(t, dir), want) })
	r.tap("Stop", "Start")
	r.until("the renamed result plays again", r.desk.Running)
	r.want("2 Zoë")

	r.tap("Tuning", denoiseLabel, "Separate again")
	r.untilTold("duet-separated-2")
	r.tap("Separate offline")
	r.until("it streams again", func() bool { return r.desk.Running() && !r.desk.Separated() })
}

func TestDroppedPositionsAndASwitchedOffInputReachTheOfflineRun(t *testing.T) {
	positions := filepath.Join(t.TempDir(), "array.txt")
	if err := os.WriteFile(positions, []byte("0 0 0\n0.1 0 0\n0 0.2 0\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, 2)
	r.desk.SetMethod(separator.GCCA)
	r.dropped([]fyne.URI{storage.NewFileURI(positions), writeSound(t, "trio.wav", 3, tones(3, 1, 0.2, 0.2))})
	r.until("it plays", r.desk.Running)
	test.Tap(r.inputs.parts[1].on)
	r.press("o")
	r.until("the result plays", r.desk.Running)
	if d := r.desk; !d.Separated() || !slices.Equal(d.Channels, []int{0, 2}) || len(d.Array.Mics) != 2 || d.Array.Mics[1].Y != 0.2 {
		t.Errorf("it used the channels %v at %v", d.Channels, d.Array.Mics)
	}
}

func TestACancelledSeparationLeavesNothing(t *testing.T) {
	r := newRig(t, 2)
	r.desk.SetMethod(separator.Room)
	r.dropped([]fyne.URI{writeSound(t, "long.wav", 2, tones(2, 60, 0.2, 0.2))})
	r.press("o")
	r.untilTold("Separating offline")
	r.until("it gets on", func() bool { done, _ := r.desk.Progress(); return done > 0 })
	r.tap("Cancel")
	r.untilTold("cancelled")
	if left := namesIn(t, r.desk.RecordingsFolder()); len(left) > 0 || r.desk.Separated() {
		t.Errorf("it left %v", left)
	}
}

func TestFilesFromTwoRecordersAreSynchronisedOnRequest(t *testing.T) {
	const late = testRate / 2
	m := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 12 * time.Second})
	var channels [2][]float32
	for i, v := range m.Samples {
		channels[i%2] = append(channels[i%2], v)
	}
	r := newRig(t, 2)
	r.desk.SetMethod(separator.GCCA)
	paths := []string{writeSound(t, "a.wav", 1, channels[0][:m.Frames()-late]).Path(), writeSound(t, "b.wav", 1, channels[1][late:]).Path()}
	r.desk.OpenFiles(paths)
	r.untilTold("different recorders")
	test.Tap(r.message.action)
	r.untilTold("b.wav starts at +0.500 s")
}

func TestTheSaveDialogLeavesTheOldFileUntilTheNewIsWritten(t *testing.T) {
	r, path := newRig(t, 2), filepath.Join(t.TempDir(), "mine.toml")
	if err := os.WriteFile(path, []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	var before []byte
	r.saveFile("", filepath.Base(path), func(chosen string) {
		before, _ = os.ReadFile(chosen) // checked below
		r.desk.SavePreset(chosen)
	})
	folder, err := storage.ListerForURI(storage.NewFileURI(filepath.Dir(path)))
	if err != nil {
		t.Fatal(err)
	}
	r.dialog.(*dialog.FileDialog).SetLocation(folder)
	for _, label := range []string{"Save", "Yes"} {
		for _, o := range test.LaidOutObjects(r.window.Canvas().Overlays().Top()) {
			if button, ok := o.(*widget.Button); ok && button.Text == label {
				test.Tap(button)
			}
		}
	}
	if after, _ := os.ReadFile(path); string(before) != "old" || !strings.Contains(string(after), "version") {
		t.Errorf("the file held %q when it was chosen, and then %q", before, after)
	}
}
