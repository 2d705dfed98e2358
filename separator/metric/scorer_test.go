package metric

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func score(shape separator.Shape, mics, outputs, references []float32) []Score {
	frames := len(mics) / shape.Mics
	refs := len(references) / frames
	s := NewScorer(shape, refs)
	for at := 0; at < frames; at += 777 {
		end := min(at+777, frames)
		s.Feed(mics[at*shape.Mics:end*shape.Mics], outputs[at*shape.Sources:end*shape.Sources], references[at*refs:end*refs])
	}
	return s.Scores()
}

func TestScoresWithoutDelays(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 3, Sources: 3, Duration: 9 * time.Second, Noise: 0.001})
	// Outputs 1 and 2 both hold most of source 0.
	g := []float64{0.02, 0.02, 1, 1, 0.1, 0, 1, 0.5, 0}
	outputs := apply(withGains(t, m, g...), m.Samples)
	for k, got := range score(shapeOf(m), m.Samples, outputs, m.References()) {
		l := []int{2, 0, 1}[k]
		if got.Reference != l {
			t.Fatalf("output %d is paired with %d, want %d", k, got.Reference, l)
		}
		near(t, "index", got.Index, []float64{-33.98, -23.01, 3.01}[k], 1.5)
		near(t, "final index", got.FinalIndex, []float64{-33.98, -23.01, 3.01}[k], 1.5)
		best, want := Floor, SISDR(column(outputs, 3, k), m.Sources[l])
		for mic := range 3 {
			best = max(best, SISDR(column(m.Samples, 3, mic), m.Sources[l]))
		}
		near(t, "SI-SDR", got.SISDR, want, 1e-6)
		near(t, "SI-SDR gain", got.SISDRGain, want-best, 1e-6)
		near(t, "SDR", got.SDR, want, 0.5)
	}
}

func TestScoresInARoomAgainstDrySources(t *testing.T) {
	m, f := roomCase(t, 0.2, 0)
	want := filteredImages(m, f)
	for k, got := range score(shapeOf(m), m.Samples, apply(f, m.Samples), m.References()) {
		near(t, "reference", float64(got.Reference), float64(k), 0)
		near(t, "index", got.Index, want[k].Index, 2.5)
		near(t, "SDR", got.SDR, -want[k].Index, 2)
		near(t, "SDR gain", got.SDRGain, -want[k].Index, 3.5)
	}
}

func TestOneReferenceCountsAllElseAsLeakage(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 4 * time.Second})
	got := score(shapeOf(m), m.Samples, apply(withGains(t, m, 0, 1, 1, 0.1), m.Samples), m.Sources[0])
	if got[0] != (Score{Reference: -1}) || got[1].Reference != 0 {
		t.Errorf("scores are %+v", got)
	}
	near(t, "index", got[1].Index, -20, 0.5)
}

func TestScoresOfOddRunsAreFinite(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 5 * time.Second})
	x, zeros := m.Samples, make([]float32, len(m.Samples))
	spoilt := slices.Clone(x)
	spoilt[100], spoilt[201] = float32(math.NaN()), float32(math.Inf(1))
	for name, c := range map[string]struct {
		outputs, references []float32
		paired              bool
	}{
		"silent outputs":    {zeros, x, false},
		"silent references": {x, zeros, false},
		"not finite":        {spoilt, spoilt, true},
		"very short":        {x[:200], x[:200], true},
		"equal references":  {x, slices.Repeat([]float32{1, 1, -1, -1, 0, 0, 0, 0}, len(x)/8), true},
	} {
		scores := score(shapeOf(m), x[:len(c.outputs)], c.outputs, c.references)
		if _, err := json.Marshal(scores); err != nil || scores[0].Reference >= 0 != c.paired {
			t.Errorf("%s: scores are %+v", name, scores)
		}
	}
}

func TestBestPairingIsNotGreedy(t *testing.T) {
	worth := [][]float64{{10, 9}, {8, -20}, {0, 0}}
	if got := bestPairing(worth); !slices.Equal(got, []int{1, 0, -1}) {
		t.Errorf("pairing is %v", got)
	}
	if got := bestPairing([][]float64{{1, 5, 2}}); !slices.Equal(got, []int{1}) {
		t.Errorf("pairing is %v", got)
	}
}
