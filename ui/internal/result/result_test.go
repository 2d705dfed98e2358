package result

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator/pipeline"
)

const rate = 11025 // of which a block is no whole number of frames

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var levels = []float32{0.01, 0.2, 0.05}

// sample has three outputs, of which each holds a tone for a second of its own.
func sample(t testing.TB) (*Folder, Result) {
	dir, report := t.TempDir(), pipeline.Report{Frames: 3*rate + 7}
	for k, level := range levels {
		samples := make([]float32, report.Frames)
		for i := range rate {
			samples[k*rate+i] = level * float32(math.Sin(float64(i)))
		}
		path := filepath.Join(dir, pipeline.Names{}.File(k))
		w, err := file.Create(path, audio.Format{Rate: rate, Channels: 1})
		must(t, err)
		must(t, errors.Join(w.Write(samples), w.Close()))
		report.Files = append(report.Files, path)
		report.Turns = append(report.Turns, pipeline.Turn{Output: k, Start: time.Duration(k) * time.Second, End: time.Duration(k+1) * time.Second})
	}
	r := New(Take{Paths: []string{"/srv/my talk.m4a"}, Rate: rate}, ".rttm", &report)
	f := Adopt(dir, r)
	r = r.Named(pipeline.Names{"Ann", "", "../Cy"})
	must(t, f.Save(t.Context(), r, nil))
	return f, r
}

func samplesOf(t testing.TB, path string) (all []float32) {
	in, err := file.Open(path)
	must(t, err)
	must(t, eachBlock(t.Context(), in, func(_ int64, block []float32) error { all = append(all, block...); return nil }))
	must(t, in.Close())
	return all
}

func wantFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	var names []string
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	if !slices.Equal(names, want) {
		t.Errorf("the folder has %q, want %q", names, want)
	}
}

func TestFilesAndLabelsFollowEditsAndUndoRestoresThem(t *testing.T) {
	f, first := sample(t)
	ann := samplesOf(t, f.Paths()[0])
	must(t, f.Save(t.Context(), first.Merged(1, 0).Dropped(1), nil))
	wantFiles(t, f.Dir, "my talk.rttm", SetAside, "source-1-Ann.wav", FileName)
	wantFiles(t, filepath.Join(f.Dir, SetAside), "output-1.wav", "output-2.wav", "output-3.wav")
	if labels, _ := os.ReadFile(f.labels(first)); string(labels) != "SPEAKER my_talk 1 0.000 2.000 <NA> <NA> Ann <NA> <NA>\n" {
		t.Errorf("the labels are %q", labels)
	}
	merged := samplesOf(t, f.Paths()[0])
	if len(merged) != len(ann) || !slices.Equal(merged[:rate], ann[:rate]) || peak(merged[rate:]) < 0.99*levels[1] {
		t.Errorf("the merged file has %d frames, and a peak of %g", len(merged), peak(merged))
	}

	f, r, err := Open(f.Dir)
	must(t, err)
	r.Labels = ".json"
	must(t, f.Save(t.Context(), r.Undone().Undone(), nil))
	wantFiles(t, f.Dir, "my talk.json", SetAside, "source-1-Ann.wav", "source-2.wav", "source-3-Cy.wav", FileName)
	if !reflect.DeepEqual(f.Saved().People, first.People) || !slices.Equal(samplesOf(t, f.Paths()[0]), ann) {
		t.Errorf("after undoing there are %+v", f.Saved().People)
	}
}

func TestNoFailureLosesAFile(t *testing.T) {
	f, r := sample(t)
	files := []string{"my talk.rttm", "source-1-Ann.wav", "source-2.wav", "source-3-Cy.wav", FileName}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if err := f.Save(ended, r.Merged(0, 2), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled merge gives %v", err)
	}
	wantFiles(t, f.Dir, files...)

	must(t, os.Mkdir(filepath.Join(f.Dir, SetAside), 0o777))
	must(t, f.makeWay(r.Dropped(0))) // and then the power fails
	_, _, err := Open(f.Dir)
	must(t, err)
	wantFiles(t, f.Dir, files...)

	mine := filepath.Join(f.Dir, "source-2-Cy.wav")
	must(t, os.WriteFile(mine, []byte("mine"), 0o644))
	err = f.Save(t.Context(), r.Dropped(1), nil)
	if kept, _ := os.ReadFile(mine); err == nil || !strings.Contains(err.Error(), "already exists") || string(kept) != "mine" {
		t.Errorf("the user's own file became %d bytes: %v", len(kept), err)
	}
}

func TestExportLevelsLimitsAndMixes(t *testing.T) {
	f, r := sample(t)
	decibels := func(samples []float32) float64 {
		var energy float64
		for _, v := range samples {
			energy += float64(v * v)
		}
		return 10 * math.Log10(energy/float64(len(samples)))
	}
	export := func(e Export) string {
		dir := filepath.Join(t.TempDir(), "new", "export")
		_, err := f.Export(t.Context(), dir, e, func(float64) {})
		must(t, err)
		return dir
	}
	dir := export(Export{Encoding: file.PCM16, Levelled: true, Mixed: true, Labels: ".txt"})
	wantFiles(t, dir, "my talk-mix.wav", "my talk.txt")
	mix := samplesOf(t, filepath.Join(dir, "my talk-mix.wav"))
	for k := range levels {
		if db := decibels(mix[k*rate:][:rate]); math.Abs(db+23.1) > 0.2 || int64(len(mix)) != r.Take.Frames {
			t.Errorf("person %d is at %.1f dB, in %d frames", k+1, db, len(mix))
		}
	}
	dir = export(Export{Labels: ".json"})
	wantFiles(t, dir, "my talk.json", "source-1-Ann.wav", "source-2.wav", "source-3-Cy.wav")
	if !slices.Equal(samplesOf(t, filepath.Join(dir, "source-2.wav")), samplesOf(t, f.Paths()[1])) {
		t.Error("a plain export changed the sound")
	}

	loud := filepath.Join(dir, "loud.wav")
	_, err := mixing{paths: f.Paths(), gains: []float32{1, 20, 1}}.write(t.Context(), loud)
	must(t, err)
	if limited := samplesOf(t, loud); peak(limited) > ceiling*1.0001 || peak(limited) < 0.8 || peak(limited[:rate/2]) < 0.99*levels[0] {
		t.Errorf("the limited peak is %g", peak(limited))
	}
}

func TestAnOutlineHasThePeaksAtAnyZoom(t *testing.T) {
	f, _ := sample(t)
	o, fill, err := NewOutline(f.Paths()[1])
	must(t, err)
	go fill(t.Context())
	for !o.Whole() {
		o.Peak(0, time.Minute)
	}
	const ms = time.Millisecond
	for span, want := range map[[2]time.Duration]float32{{0, 900 * ms}: 0, {995 * ms, 996 * ms}: 0, {1000 * ms, 1001 * ms}: 0.2, {0, time.Hour}: 0.2, {time.Minute, time.Hour}: 0} {
		if got := o.Peak(span[0], span[1]); got > want || got < 0.94*want {
			t.Errorf("the peak in %v is %g, want %g", span, got, want)
		}
	}
}

func stored(t testing.TB) []byte {
	text, err := os.ReadFile("../../../testdata/result-version-1.toml")
	must(t, err)
	return text
}

func TestVersion1StillOpens(t *testing.T) {
	r, err := parse(stored(t))
	must(t, err)
	want := []pipeline.Turn{{Start: 500 * time.Millisecond, End: 6 * time.Second}}
	if r.Names() != (pipeline.Names{"Zoë"}) || !slices.Equal(r.Turns(), want) || len(r.Undone().People) != 2 || r.Talkers()[0].Delays[1] != 0.0001 || !r.Take.Join {
		t.Errorf("it reads as %+v", r)
	}
	for text, says := range map[string]string{"version = 2\ntake = 1": "newer", "": "no version", "version = 1": "no take"} {
		if _, err := parse([]byte(text)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestADamagedFileIsRefusedOrWhole(t *testing.T) {
	lines := strings.Split(string(stored(t)), "\n")
	rapid.Check(t, func(t *rapid.T) {
		damaged := slices.Clone(lines)
		i := rapid.IntRange(0, len(lines)-1).Draw(t, "line")
		key, _, _ := strings.Cut(lines[i], "=")
		damaged[i] = rapid.SampledFrom([]string{"", key + "= 0", key + "= -1", key + "= []", key + "= [0]", key + "= [1, 1]", key + "= [99]", key + "= [[9, 1]]", key + `= "/../x"`}).Draw(t, "text")
		r, err := parse([]byte(strings.Join(damaged, "\n")))
		if err != nil {
			return
		}
		for ; len(r.Edits) > 0; r = r.Undone() {
			r.Turns()
		}
		text, err := marshal(r)
		if again, _ := parse(text); err != nil || !slices.Equal(again.Turns(), r.Turns()) || again.Talkers() != r.Talkers() {
			t.Fatalf("%+v is saved as %s", r, text)
		}
	})
}
