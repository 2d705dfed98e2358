package separator

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// Limits on Params.
const (
	MaxMu          = 1.0
	MaxCoefficient = 1000.0 // largest size of a predictor coefficient
	MaxLags        = 32     // most lags in Params.Lags
	MaxLag         = 4096   // longest lag, in samples
	MinLookahead   = time.Millisecond
	MaxLookahead   = time.Second
)

// Validate says why no Separator can have this shape, or returns nil.
func (s Shape) Validate() error {
	switch {
	case s.Mics < MinMics:
		return fmt.Errorf("separation needs at least %d channels and the input has %d: record with one channel per microphone, or give one file per microphone", MinMics, s.Mics)
	case s.Mics > MaxMics:
		return fmt.Errorf("the input has %d channels and the limit is %d: choose which channels to use", s.Mics, MaxMics)
	case s.Rate < MinRate || s.Rate > MaxRate:
		return fmt.Errorf("a sample rate of %d Hz is not supported: record or resample at %d to %d Hz", s.Rate, MinRate, MaxRate)
	case s.Sources < 1:
		return fmt.Errorf("cannot separate %d sources: ask for 1 to %d", s.Sources, s.Mics)
	case s.Sources > s.Mics:
		return fmt.Errorf("cannot separate %d sources from %d channels: ask for at most %d sources, or add microphones", s.Sources, s.Mics, s.Mics)
	}
	return nil
}

// Validate names the first setting that is out of range, or returns nil. It
// checks every field, also those that the method does not use.
func (p Params) Validate() error {
	for _, err := range []error{
		checkMethod(p.Method),
		checkSources(p.Sources),
		checkMu(p.Mu),
		p.checkBetas(),
		checkPredictor("b", p.B),
		checkPredictor("d", p.D),
		checkLags(p.Method, p.Lags),
		checkLookahead(p.Lookahead),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

func checkMethod(m Method) error {
	if m == "" || slices.Contains(Methods(), m) {
		return nil
	}
	var names []string
	for _, known := range Methods() {
		names = append(names, string(known))
	}
	return fmt.Errorf("unknown method %q: choose one of %s", m, strings.Join(names, ", "))
}

func checkSources(n int) error {
	if n < 0 || n > MaxMics {
		return fmt.Errorf("cannot separate %d sources: ask for 1 to %d, and no more than there are channels", n, MaxMics)
	}
	return nil
}

func checkMu(mu float64) error {
	if mu >= 0 && mu <= MaxMu {
		return nil
	}
	return fmt.Errorf("mu is %g: give a step size above 0 and at most %g, such as 0.0015", mu, MaxMu)
}

func (p Params) checkBetas() error {
	names := [...]string{"beta_e", "beta_y", "beta_f"}
	for i, beta := range [...]float64{p.BetaE, p.BetaY, p.BetaF} {
		if beta >= 0 && beta < 1 {
			continue
		}
		name := names[i]
		if p.BetaE == p.BetaY && p.BetaY == p.BetaF {
			name = "beta"
		}
		return fmt.Errorf("%s is %g: give a forgetting factor above 0 and below 1, such as 0.9999", name, beta)
	}
	return nil
}

func checkPredictor(name string, coefs []float64) error {
	if len(coefs) > MaxPredictor {
		return fmt.Errorf("predictor %s has %d coefficients: give at most %d", name, len(coefs), MaxPredictor)
	}
	for i, c := range coefs {
		if math.IsNaN(c) || math.Abs(c) > MaxCoefficient {
			return fmt.Errorf("coefficient %d of predictor %s is %g: give a number from %g to %g", i+1, name, c, -MaxCoefficient, MaxCoefficient)
		}
	}
	return nil
}

func checkLags(m Method, lags []int) error {
	if len(lags) > MaxLags {
		return fmt.Errorf("there are %d lags: give at most %d", len(lags), MaxLags)
	}
	for i, lag := range lags {
		if lag < 1 || lag > MaxLag {
			return fmt.Errorf("lag %d is out of range: give lags from 1 to %d samples", lag, MaxLag)
		}
		if slices.Contains(lags[:i], lag) {
			return fmt.Errorf("lag %d is given twice: give each lag once", lag)
		}
	}
	if len(lags) == 1 && (m == GCCA || m == Auto || m == "") {
		return errors.New("gcca compares lags and has only one: give at least two, such as 1,2")
	}
	return nil
}

func checkLookahead(d time.Duration) error {
	if d == 0 || d >= MinLookahead && d <= MaxLookahead {
		return nil
	}
	return fmt.Errorf("a lookahead of %v is out of range: give %v to %v, such as %v", d, MinLookahead, MaxLookahead, DefaultLookahead)
}
