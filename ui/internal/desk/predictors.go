package desk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"unbraid/separator"
)

// Predictor names one of the two.
type Predictor string

// The predictors.
const (
	B Predictor = "b"
	D Predictor = "d"
)

// Paper is the predictor's value in the paper.
func (which Predictor) Paper() []float64 {
	if which == D {
		return separator.Paper().D
	}
	return separator.Paper().B
}

// FollowsData reports whether the method keeps choosing b itself.
func (d *Desk) FollowsData() bool { return len(d.Params().B) == 0 }

// Predictor is the coefficients in use, which the caller must not change. It
// is empty while b follows data that has not come yet.
func (d *Desk) Predictor(which Predictor) []float64 {
	switch {
	case which == D:
		return d.Params().D
	case !d.FollowsData():
		return d.Params().B
	case d.Running():
		return d.Snapshot.Status.B.Slice()
	}
	return nil
}

// SetPredictor changes the coefficients; none is the default.
func (d *Desk) SetPredictor(which Predictor, coefs []float64) bool {
	coefs = slices.Clone(coefs) // the worker keeps them
	return d.tune(string(which), fmt.Sprint(coefs), func(p *separator.Params) {
		if which == D {
			p.D = coefs
		} else {
			p.B = coefs
		}
	})
}

// SetCoefficient changes one coefficient, counted from 0.
func (d *Desk) SetCoefficient(which Predictor, index int, value float64) {
	if coefs := slices.Clone(d.Predictor(which)); index < len(coefs) {
		coefs[index] = value
		d.SetPredictor(which, coefs)
	}
}

// Lengthen adds zeros to a predictor, or cuts its end off if by is negative.
func (d *Desk) Lengthen(which Predictor, by int) {
	old := d.Predictor(which)
	if len(old) == 0 {
		old = which.Paper()
	}
	coefs := make([]float64, min(max(len(old)+by, 1), separator.MaxPredictor))
	copy(coefs, old)
	d.SetPredictor(which, coefs)
}

// Randomise draws the coefficients from a normal distribution, as the paper did for b.
func (d *Desk) Randomise(which Predictor) {
	coefs := make([]float64, cmp.Or(len(d.Predictor(which)), len(which.Paper())))
	for i := range coefs {
		coefs[i] = math.Round(rand.NormFloat64()*1e4) / 1e4
	}
	d.SetPredictor(which, coefs)
}

// ChooseB fixes b at the value that sets the sources furthest apart.
func (d *Desk) ChooseB() {
	suggested := d.Snapshot.Status.SuggestedB.Slice()
	if !d.Running() || len(suggested) == 0 {
		d.Report(errors.New("there is no data to choose b from yet: let sound run for a few seconds, then try again"))
		return
	}
	d.SetPredictor(B, suggested)
}
