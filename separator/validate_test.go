package separator_test

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"unbraid/separator"
)

func TestValidateNamesTheCause(t *testing.T) {
	type (
		params = separator.Params
		shape  = separator.Shape
	)
	for _, c := range []struct {
		subject interface{ Validate() error }
		word    string // empty if valid
	}{
		{shape{Rate: 8000, Mics: 2, Sources: 1}, ""},
		{shape{Rate: 96000, Mics: 16, Sources: 16}, ""},
		{shape{Rate: 16000, Mics: 1, Sources: 2}, "channel"},
		{shape{Rate: 16000, Mics: 17, Sources: 2}, "channel"},
		{shape{Rate: 16000, Mics: 2, Sources: 3}, "channel"},
		{shape{Rate: 16000, Mics: 2}, "sources"},
		{shape{Rate: 7999, Mics: 2, Sources: 2}, "rate"},
		{params{}, ""},
		{separator.Paper(), ""},
		{params{Method: "ica"}, "gcca"},
		{params{Sources: -1}, "sources"},
		{params{Mu: -1}, "mu"},
		{params{Mu: math.NaN()}, "mu"},
		{params{BetaE: 1.5, BetaY: 1.5, BetaF: 1.5}, "beta is"},
		{params{BetaF: 1}, "beta_f"},
		{params{BetaE: math.NaN()}, "beta_e"},
		{params{B: make([]float64, 65)}, "predictor b"},
		{params{D: []float64{1, math.Inf(1)}}, "coefficient 2 of predictor d"},
		{params{B: []float64{math.NaN()}}, "predictor b"},
		{params{Lags: []int{0, 1}}, "lag 0"},
		{params{Lags: []int{2, 2}}, "twice"},
		{params{Lags: make([]int, 33)}, "at most 32"},
		{params{Lags: []int{2}}, "two"},
		{params{Method: separator.CCA, Lags: []int{2}}, ""},
		{params{Lookahead: time.Microsecond}, "lookahead"},
		{params{Lookahead: 2 * time.Second}, "lookahead"},
	} {
		err := c.subject.Validate()
		if (err == nil) != (c.word == "") || err != nil && !strings.Contains(err.Error(), c.word) {
			t.Errorf("%+v gives %v, want %q", c.subject, err, c.word)
		}
	}
}

func TestDefaultsAreValidAndInRange(t *testing.T) {
	for _, method := range separator.Methods() {
		for _, rate := range []int{separator.MinRate, 44100, separator.MaxRate} {
			for _, rule := range []bool{false, true} {
				p := separator.Params{Method: method, PaperRule: rule}.WithDefaults(rate)
				c := p.Controls()
				if err := p.Validate(); err != nil {
					t.Errorf("%+v: %v", p, err)
				}
				if c.Mu && (p.Mu < c.MinMu || p.Mu > c.MaxMu) || c.BetaY && (p.BetaY < c.MinBeta || p.BetaY > c.MaxBeta) {
					t.Errorf("%+v lies outside %+v", p, c)
				}
			}
		}
	}
}

func TestDefaultsMeanTheSameAtEveryRate(t *testing.T) {
	for _, rate := range []int{16000, 48000} {
		p := separator.Params{Method: separator.GCCA}.WithDefaults(rate)
		memory, longest := 1/(1-p.BetaY)/float64(rate), float64(p.Lags[len(p.Lags)-1])/float64(rate)
		if math.Abs(memory-8) > 1e-6 || longest != 0.01 {
			t.Errorf("at %d Hz the memory is %g s and the longest lag %g s", rate, memory, longest)
		}
	}
}

func TestPaperRuleDefaultsToThePaper(t *testing.T) {
	got, want := separator.Params{Method: separator.DLP, PaperRule: true, Mu: 0.01}.WithDefaults(48000), separator.Paper()
	want.Mu, want.Lookahead = 0.01, separator.DefaultLookahead
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
