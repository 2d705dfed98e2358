package dlp_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/internal/contract"
)

var (
	stream  = contract.Constructor(dlp.New)
	offline = contract.Offline(dlp.Offline)
	paperB  = separator.Params{B: separator.Paper().B}
)

func TestSeparatesSpeech(t *testing.T) {
	for _, spec := range []scene.Spec{{Rate: 16000, Mics: 3, Sources: 3}, {Rate: 44100, Mics: 2, Sources: 2}, {Rate: 48000, Mics: 4, Sources: 2}} {
		t.Run(fmt.Sprint(spec.Rate), func(t *testing.T) {
			spec.Duration, spec.Seed, spec.Noise = 8*time.Second, 1, 0.01
			mix := contract.Build(t, spec)
			_, filters := stream.Follow(t, mix, separator.Params{})
			contract.CheckSteady(t, mix, filters[3:], -25)
		})
	}
}

func TestNoiseBiasesOnlyTheSinglePredictor(t *testing.T) {
	clean, noisy := scene.Paper(1, 160000, 1e-4), scene.Paper(1, 160000, scene.PaperNoise)
	for _, method := range []separator.Method{separator.DLP, separator.Direct, separator.LP} {
		p := separator.Params{Method: method}
		if got := stream.Index(t, clean, p); got > -25 {
			t.Errorf("%s: the index without noise is %.1f dB", method, got)
		}
		if got := stream.Index(t, noisy, p); (got > -20) != (method == separator.LP) {
			t.Errorf("%s: the index in noise is %.1f dB", method, got)
		}
	}
}

func TestOfflineFindsTheEigenvectors(t *testing.T) {
	const tolerance = 2e-3 // radians; the estimates differ at the recording's ends
	mix := scene.Paper(2, 96000, 0.01)
	errorPower := func(coefs []float64) *mat.Dense {
		h, sum := append([]float64{-1}, coefs...), mat.NewDense(3, 3, nil)
		for p := range h {
			for q := range h {
				r := contract.Lagged(mix, max(p-q, q-p))
				r.Scale(h[p]*h[q], r)
				sum.Add(sum, r)
			}
		}
		return sum
	}
	noiseFree := func(coefs ...float64) *mat.Dense {
		r := contract.Lagged(mix, 0)
		r.Scale(1+mat.Dot(mat.NewVecDense(len(coefs), coefs), mat.NewVecDense(len(coefs), coefs)), r)
		r.Sub(r, errorPower(coefs))
		return r
	}
	b, falling := []float64{0.2, -0.9}, contract.Lagged(mix, 3)
	falling.Scale(-1, falling) // the direct rule takes the greatest first
	for _, c := range []struct {
		p        separator.Params
		num, den *mat.Dense
	}{
		{separator.Params{Method: separator.DLP, B: b, D: []float64{0.7, 0.1}}, noiseFree(b...), noiseFree(0.7, 0.1)},
		{separator.Params{Method: separator.LP, B: b}, errorPower(b), contract.Lagged(mix, 0)},
		{separator.Params{Method: separator.Direct, B: []float64{0, 1}}, falling, contract.Lagged(mix, 1)},
	} {
		t.Run(string(c.p.Method), func(t *testing.T) {
			contract.CheckEigenvectors(t, offline.Filter(t, mix, c.p), c.num, c.den, tolerance)
		})
	}
}

func TestOfflineChoosesB(t *testing.T) {
	mix := contract.Build(t, scene.Spec{Rate: 16000, Mics: 4, Sources: 3, Duration: 6 * time.Second, Seed: 2, Noise: 0.01})
	if got := contract.WorstIndex(mix, offline.Filter(t, mix, separator.Params{})); got > -30 {
		t.Errorf("the index is %.1f dB", got)
	}
}

func TestCorrelationsAreThePapers(t *testing.T) {
	mix := scene.Paper(3, 160000, 0.001)
	for i, want := range []float64{0.0395, 0.2174, 0.7949} {
		if got := stream.Status(t, mix, paperB).Correlation[i]; math.Abs(got-want) > 0.03 {
			t.Errorf("output %d has a normalised correlation of %.4f, want %.4f", i, got, want)
		}
	}
	if got := stream.Status(t, mix, separator.Paper()).Correlation[0]; math.Abs(got-0.0395) > 0.03 {
		t.Errorf("the first stage has a normalised correlation of %.4f", got)
	}
}

func TestPredictorChoosesTheOneSourceHeard(t *testing.T) {
	mix := scene.Paper(4, 48000, 0.001)
	shape := separator.Shape{Rate: mix.Format.Rate, Mics: 3, Sources: 1}
	s, err := dlp.New(shape, paperB)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		b      []float64
		source int
	}{{paperB.B, 0}, {[]float64{0, 1}, 2}} {
		s.Tune(&separator.Params{B: c.b})
		contract.Process(s, shape, mix.Samples)
		if r := contract.Readings(mix, contract.FilterOf(s))[0]; r.Source != c.source || r.Index > -20 {
			t.Errorf("b = %v gives source %d at %.1f dB, want source %d", c.b, r.Source, r.Index, c.source)
		}
	}
}

func TestEveryControlActsLive(t *testing.T) {
	mix := scene.Paper(5, 64000, 0.01)
	shape, half := contract.ShapeOf(mix), len(mix.Samples)/2
	run := func(p separator.Params) *separator.Filter {
		s, err := dlp.New(shape, paperB)
		if err != nil {
			t.Fatal(err)
		}
		contract.Process(s, shape, mix.Samples[:half])
		s.Tune(&p)
		contract.Process(s, shape, mix.Samples[half:])
		return contract.FilterOf(s)
	}
	base := run(paperB)
	for name, p := range map[string]separator.Params{
		"mu": {Mu: 1e-6}, "beta_e": {BetaE: 0.999}, "beta_y": {BetaY: 0.999}, "beta_f": {BetaF: 0.999},
		"b": {B: []float64{1}}, "d": {D: []float64{0, 1}}, "rule": {PaperRule: true},
	} {
		if p.B == nil {
			p.B = paperB.B
		}
		change := 0.0
		for i, w := range run(p).Coefs {
			change = max(change, math.Abs(float64(w-base.Coefs[i])))
		}
		if change < 0.01 {
			t.Errorf("%s moved no weight by more than %.2g", name, change)
		}
	}
}

func TestWarningsAndSuggestion(t *testing.T) {
	mix := scene.Paper(6, 96000, 0.001)
	for _, rule := range []bool{false, true} {
		status := func(b, d []float64) *separator.Status {
			return stream.Status(t, mix, separator.Params{PaperRule: rule, B: b, D: d})
		}
		if s := status(paperB.B, nil); s.NotPositive || s.TooAlike || !slices.Equal(s.B.Slice(), paperB.B) {
			t.Errorf("paper rule %v: the paper's predictors give %+v", rule, s)
		}
		if !status(paperB.B, []float64{-1}).NotPositive {
			t.Errorf("paper rule %v: d = −1 passes as positive", rule)
		}
		blind := status([]float64{1}, nil) // b = d gives every source the same cost
		if !blind.TooAlike || blind.NotPositive {
			t.Errorf("paper rule %v: b = d gives %+v", rule, blind)
		}
		suggested := separator.Params{B: blind.SuggestedB.Slice()}
		if got := stream.Index(t, mix, suggested); len(suggested.B) == 0 || got > -25 {
			t.Errorf("paper rule %v: the suggestion %.2f gives %.1f dB", rule, suggested.B, got)
		}
	}
}

func TestRefusesBadSettings(t *testing.T) {
	if _, err := dlp.New(separator.Shape{Rate: 16000, Mics: 1, Sources: 1}, separator.Params{}); err == nil {
		t.Error("New took one microphone")
	}
	if _, err := dlp.Offline(separator.Shape{Rate: 16000, Mics: 2, Sources: 2}, separator.Params{BetaY: 1}, 3, nil, nil); err == nil {
		t.Error("Offline took β = 1")
	}
}

func TestOfflineTellsWhenDIsNotPositive(t *testing.T) {
	mix := scene.Paper(1, 64000, scene.PaperNoise)
	for d, want := range map[float64]bool{1: false, -1: true} {
		status, err := dlp.Offline(contract.ShapeOf(mix), separator.Params{D: []float64{d}}, separator.AllMics(3), mix.Reader(), func([]float32) error { return nil })
		if err != nil || status.NotPositive != want || status.TooAlike {
			t.Errorf("d = %g: NotPositive %v, TooAlike %v, error %v; want NotPositive %v alone", d, status.NotPositive, status.TooAlike, err, want)
		}
	}
}
