// Package dlp separates mixtures without delays by the adaptive methods of Wei
// Liu's paper (arXiv 1403.2073, section III). With y = wᵀx, and e and f what
// the predictors b and d leave of y, Params.Method chooses the cost:
//
//   - DLP minimises (q_c·E{y²} − E{e²}) / (a_c·E{y²} − E{f²}).
//   - Direct maximises E{y[n]·Σ b_p·y[n−p−1]} / E{y[n]·y[n−1]}.
//   - LP minimises E{e²} / E{y²}. White noise biases it, and not the other two.
//
// Any other Method means DLP.
//
// With Params.PaperRule, each sample takes the paper's one-sample gradient
// step, and output n is the n-th stage of a deflation. Without it the
// expectations are running matrices, and each sample takes a step μ towards
// their optimum. That form also works on speech, and chooses b from the data
// unless Params.B is set.
package dlp

import (
	"unbraid/separator"
	"unbraid/separator/internal/unmix"
)

// New returns a streaming separator. It has no latency and one tap.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	p.Method = method(p.Method)
	defaults, err := unmix.NewDefaults(shape, p)
	if err != nil {
		return nil, err
	}
	s := &extractor{defaults: defaults, params: defaults.Fill(&p)}
	s.running = unmix.NewStream(shape, &s.params, newCriterion(shape, p.Method))
	s.stages = newCascade(shape, &s.params)
	return s, nil
}

// Offline separates a whole recording with the fixed filter that is the exact
// optimum of the method's cost, using only the given microphones. It reads the
// recording several times, in constant memory, and returns what it found out
// about the sources.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	p.Method = method(p.Method)
	defaults, err := unmix.NewDefaults(shape, p)
	if err != nil {
		return separator.Status{}, err
	}
	p = defaults.Fill(&p)
	passes := 1
	if len(p.B) == 0 {
		passes = 3 // b is chosen on the outputs of the pass before
	}
	return unmix.Offline(shape, &p, newCriterion(shape, p.Method), passes, mics, in, emit)
}

func method(m separator.Method) separator.Method {
	if m == separator.Direct || m == separator.LP {
		return m
	}
	return separator.DLP
}

// extractor holds both forms, so that Tune can switch without allocating.
type extractor struct {
	defaults unmix.Defaults
	params   separator.Params
	running  *unmix.Stream
	stages   *cascade
}

func (s *extractor) Process(dst, src []float32) {
	if s.params.PaperRule {
		s.stages.process(dst, src)
	} else {
		s.running.Process(dst, src)
	}
}

func (s *extractor) Tune(p *separator.Params) {
	was := s.params.PaperRule
	s.params = s.defaults.Fill(p)
	s.running.Tune(&s.params)
	s.stages.tune(&s.params)
	switch {
	case s.params.PaperRule && !was:
		s.stages.start(s.running.Weights())
	case was && !s.params.PaperRule:
		s.running.Reset()
		s.running.Weights().Set(s.stages.present())
	}
}

func (s *extractor) Use(mics separator.MicSet) {
	s.running.Use(mics)
	s.stages.use(mics)
}

func (s *extractor) Reset() {
	s.running.Reset()
	s.stages.start(s.running.Weights())
}

func (s *extractor) Filter(dst *separator.Filter) {
	if s.params.PaperRule {
		unmix.CopyFilter(dst, s.stages.present())
	} else {
		s.running.Filter(dst)
	}
}

func (s *extractor) Status(dst *separator.Status) {
	if s.params.PaperRule {
		s.stages.status(dst)
	} else {
		s.running.Status(dst)
	}
}

func (s *extractor) Latency() int { return 0 }

func (s *extractor) Close() {}
