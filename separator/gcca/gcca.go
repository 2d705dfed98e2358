// Package gcca separates mixtures without delays by the generalised
// eigenproblem of their lagged covariances (Wei Liu, arXiv 1403.2073,
// section II).
//
// Params.Method and Params.Lags choose the form:
//
//   - GCCA with three lags or more, as by default, diagonalises them jointly
//     and weighs each moment by the sources' changing power.
//   - GCCA with two lags is the paper's form, R[Δ₁]·w = λ·R[Δ₀]·w, with Δ₀ first.
//   - CCA is the classical R[Δ]·w = λ·R[0]·w, summed over the lags.
//
// White noise adds to lag 0 alone, so it biases CCA and not GCCA. Any other
// Method means GCCA.
package gcca

import (
	"unbraid/separator"
	"unbraid/separator/internal/unmix"
)

// New returns a streaming separator. It has no latency and one tap.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	defaults, err := prepare(shape, p)
	if err != nil {
		return nil, err
	}
	s := &stream{defaults: defaults}
	s.params = defaults.Fill(&p)
	s.Stream = unmix.NewStream(shape, &s.params, newCriterion(shape))
	return s, nil
}

// Offline separates a whole recording with one fixed filter, using only the
// given microphones. It reads the recording several times, in constant memory,
// and returns what it found out about the sources.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	defaults, err := prepare(shape, p)
	if err != nil {
		return separator.Status{}, err
	}
	p = defaults.Fill(&p)
	passes := 1
	if isJoint(&p) {
		passes = 4 // the weights come from the rows of the pass before
	}
	return unmix.Offline(shape, &p, newCriterion(shape), passes, mics, in, emit)
}

func prepare(shape separator.Shape, p separator.Params) (unmix.Defaults, error) {
	if p.Method != separator.CCA {
		p.Method = separator.GCCA
	}
	return unmix.NewDefaults(shape, p)
}

type stream struct {
	*unmix.Stream
	defaults unmix.Defaults
	params   separator.Params
}

func (s *stream) Tune(p *separator.Params) {
	s.params = s.defaults.Fill(p)
	s.Stream.Tune(&s.params)
}

func isJoint(p *separator.Params) bool { return p.Method == separator.GCCA && len(p.Lags) > 2 }

// criterion is whichever form the lags ask for. A change of form is also a
// change of lags, so the form that takes over starts from cleared statistics.
type criterion struct {
	unmix.Criterion
	joint *joint
	ratio *ratio
}

func newCriterion(shape separator.Shape) *criterion {
	return &criterion{joint: newJoint(shape.Mics), ratio: &ratio{Pencil: unmix.NewPencil(shape.Mics)}}
}

func (c *criterion) Tune(p *separator.Params) []int {
	c.Criterion = c.ratio
	if isJoint(p) {
		c.Criterion = c.joint
	}
	return c.Criterion.Tune(p)
}

// lagList is lag 0 and then the lags of Params.
type lagList [separator.MaxLags + 1]int

func (l *lagList) set(lags []int) []int { return append(l[:1], lags...) }
