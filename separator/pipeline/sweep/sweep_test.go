package sweep_test

import (
	"context"
	"errors"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
)

func must[T any](t testing.TB) func(T, error) T {
	return func(v T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func open(t testing.TB, demo sweep.Demo) *sweep.Sound {
	return must[*sweep.Sound](t)(demo.Open(t.Context()))
}

func run(t testing.TB, job sweep.Job) []sweep.Result {
	return must[[]sweep.Result](t)(sweep.Run(t.Context(), job))
}

// samples is an audio.Source in memory.
type samples struct {
	format audio.Format
	left   []float32
}

func (s *samples) Format() audio.Format { return s.format }

func (s *samples) Read(dst []float32) (int, error) {
	n := copy(dst[:len(dst)/s.format.Channels*s.format.Channels], s.left)
	if s.left = s.left[n:]; n == 0 {
		return 0, io.EOF
	}
	return n / s.format.Channels, nil
}

// takeOf is some seconds of a demo as a recording, with its true sources as references.
func takeOf(t *testing.T, name string, seconds int) *pipeline.Take {
	demo := must[*scene.Demo](t)(scene.Open(name))
	format, count := demo.Format(), len(demo.Sources())
	mics, dry := make([]float32, seconds*format.Rate*format.Channels), make([]float32, seconds*format.Rate*count)
	must[int](t)(demo.ReadSources(mics, dry))
	return must[*pipeline.Take](t)(pipeline.NewTake(&samples{format, mics}, &samples{audio.Format{Rate: format.Rate, Channels: count}, dry}, nil))
}

func TestThePapersTradeOff(t *testing.T) {
	sound := open(t, sweep.Demo{Name: "paper", Length: 6 * time.Second})
	grid := sweep.Grid{Mu: []float64{0.00015, 0.0015, 0.015}, Beta: []float64{0}}
	results := run(t, sweep.Job{Sound: sound, Settings: grid.Settings(separator.Paper()), Stages: true})
	small, usual, large := results[0].Outputs[0], results[1].Outputs[0], results[2].Outputs[0]
	if !(small.Settle > 3*usual.Settle && usual.End < -20 && large.End > usual.End+5) {
		t.Errorf("settles in %.2f and %.2f s, and ends at %.1f and %.1f dB", small.Settle, usual.Settle, usual.End, large.End)
	}
	if best := sweep.Best([]sweep.Output{small, usual, large}, true); best != 1 {
		t.Errorf("the quickest that separates is number %d", best)
	}
	r, last := results[1], len(results[1].Seconds)-1
	if r.Seconds[0] != 0.001 || r.Seconds[last] != 6 || math.IsNaN(usual.Curve[0]) {
		t.Errorf("the curve runs from %g s, at %.1f dB, to %g s", r.Seconds[0], usual.Curve[0], r.Seconds[last])
	}
	for l, published := range []float64{0.0395, 0.2174, 0.7949} {
		if math.Abs(r.Correlations[l]-published) > 0.03 {
			t.Errorf("source %d has the correlation %.4f, and %.4f in the paper", l, r.Correlations[l], published)
		}
	}
	if stage := r.Stages[0]; len(r.Stages) != 3 || math.Abs(stage.Global[0][last]) < 0.98 || math.Abs(stage.Cost[last]-r.Correlations[0]) > 0.05 {
		t.Errorf("the first stage ends with a gain of %.3f from s0, at a cost of %.3f", stage.Global[0][last], stage.Cost[last])
	}
}

func TestScoresAreThoseOfSeparateAndCurvesAgree(t *testing.T) {
	for demo, p := range map[string]separator.Params{"voices": {Method: separator.DLP, Sources: 3}, "room": {Method: separator.Room, Sources: 2}} {
		const seconds = 10 // the curve of a room trails by 4 s
		sound := must[*sweep.Sound](t)(sweep.FromTake(t.Context(), takeOf(t, demo, seconds), 0, 0))
		result := run(t, sweep.Job{Sound: sound, Settings: []separator.Params{p}, Score: true})[0]
		report := must[pipeline.Report](t)(pipeline.Separate(t.Context(), pipeline.Job{Take: takeOf(t, demo, seconds), Params: p, To: pipeline.Folder{Dir: t.TempDir()}}))
		for k, score := range report.Scores {
			if o := result.Outputs[k]; math.Abs(o.Final-score.FinalIndex) > 0.01 || math.Abs(o.Index-score.Index) > 0.01 || !(o.End < -8) {
				t.Errorf("%s: output %d has %.2f and %.2f dB and ends at %.1f; separate gives %+v", demo, k, o.Index, o.Final, o.End, score)
			}
		}
	}
}

func TestReferencesGiveTheCurveOfTheKnownMixing(t *testing.T) {
	settings := []separator.Params{separator.Paper()}
	fitted := run(t, sweep.Job{Sound: must[*sweep.Sound](t)(sweep.FromTake(t.Context(), takeOf(t, "paper", 4), 0, 0)), Settings: settings})[0]
	known := run(t, sweep.Job{Sound: open(t, sweep.Demo{Name: "paper", Length: 4 * time.Second}), Settings: settings})[0]
	for i, want := range known.Outputs[0].Curve {
		if got := fitted.Outputs[0].Curve[i]; !(math.Abs(got-want) < 1) {
			t.Fatalf("at %g s the index is %.1f dB, and %.1f with the known mixing", known.Seconds[i], got, want)
		}
	}
}

func TestAShortMemoryRecoversSoonerFromARemix(t *testing.T) {
	sound := open(t, sweep.Demo{Name: "voices", RemixHalfway: true})
	grid := sweep.Grid{Mu: []float64{0}, Beta: []float64{0.9995, 0.99999}}
	results := run(t, sweep.Job{Sound: sound, Settings: grid.Settings(separator.Params{Method: separator.DLP, Sources: 3})})
	short, long := results[0].Output(-1), results[1].Output(-1)
	if sound.Remixed != 11*time.Second || !(short.Settle > 0.05 && short.Settle < long.Settle/2) {
		t.Errorf("after the remix at %v they settle in %.2f and %.2f s", sound.Remixed, short.Settle, long.Settle)
	}
}

func TestTheMeanOverRandomStartsIsThePapersCurve(t *testing.T) {
	const starts = 12
	var calls int
	r := run(t, sweep.Job{
		Sound: open(t, sweep.Demo{Name: "paper", Length: time.Second}), Settings: []separator.Params{separator.Paper()},
		Starts: starts, Progress: func(int, sweep.Result) { calls++ },
	})[0]
	if o := r.Outputs[0]; r.Starts != starts || calls != starts || o.Curve[0] < -10 || o.End > -20 {
		t.Errorf("%d starts and %d calls, from %.1f to %.1f dB", r.Starts, calls, o.Curve[0], o.End)
	}
}

func TestMicrophonesAloneGiveAMeasuredOrAnEstimatedIndex(t *testing.T) {
	demo := must[*scene.Demo](t)(scene.Open("voices"))
	read := func(solo, seconds int) []float32 {
		demo.Solo(solo)
		frames := make([]float32, seconds*demo.Format().Rate*demo.Format().Channels)
		must[int](t)(demo.Read(frames[:len(frames)/4])) // past the fade
		must[int](t)(demo.Read(frames))
		return frames
	}
	mics := read(scene.Everyone, 8)
	solos := [][]float32{read(scene.Nobody, 2), read(0, 3), read(1, 3), read(2, 3)}
	for kind, solos := range map[pipeline.IndexKind][][]float32{pipeline.Estimated: nil, pipeline.Measured: solos} {
		sound := sweep.FromSamples(demo.Format(), mics, solos)
		r := run(t, sweep.Job{Sound: sound, Settings: []separator.Params{{Method: separator.GCCA, Sources: 3}}})[0]
		if end := r.Output(-1).End; sound.Kind != kind || !(end < -20) {
			t.Errorf("kind %d: the index is of kind %d, and ends at %.1f dB", kind, sound.Kind, end)
		}
		if grid := sound.Grid(separator.Params{}, 5); len(grid.Mu) != 1 || len(grid.Beta) != 5 {
			t.Errorf("auto reads no μ without delays, and has the grid %v", grid)
		}
	}
}

func TestPeopleWhoTakeTurnsHaveAnEstimatedCurve(t *testing.T) {
	demo := must[*scene.Demo](t)(scene.Open("table"))
	mics := make([]float32, 12*demo.Format().Rate*demo.Format().Channels)
	must[int](t)(demo.Read(mics))
	r := run(t, sweep.Job{Sound: sweep.FromSamples(demo.Format(), mics, nil), Settings: []separator.Params{{Method: separator.Room}}})[0]
	if o := r.Output(-1); !(o.End < -15 && o.Settle < 10) {
		t.Errorf("it ends at %.1f dB, and is near that from %.1f s", o.End, o.Settle)
	}
}

func TestRefusals(t *testing.T) {
	sound := sweep.FromSamples(audio.Format{Rate: 8000, Channels: 2}, make([]float32, 800), nil)
	for words, job := range map[string]sweep.Job{
		"the limit is 400": {Settings: make([]separator.Params, 401)},
		"only a demo":      {Settings: make([]separator.Params, 1), Starts: 2},
		"3 sources":        {Settings: []separator.Params{{Method: separator.DLP, Sources: 3}}},
	} {
		job.Sound = sound
		if _, err := sweep.Run(t.Context(), job); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, and got %v", words, err)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sweep.Run(ended, sweep.Job{Sound: sound, Settings: make([]separator.Params, 1)}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled sweep gives %v", err)
	}
}

// BenchmarkPaperMap is a 9 by 9 map of the paper's rule on its demo.
func BenchmarkPaperMap(b *testing.B) {
	sound := open(b, sweep.Demo{Name: "paper"})
	for name, score := range map[string]bool{"curves": false, "scored": true} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run(b, sweep.Job{Sound: sound, Settings: sound.Grid(separator.Paper(), 9).Settings(separator.Paper()), Score: score})
			}
		})
	}
}
