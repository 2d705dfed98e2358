package dlp

import (
	"math"
	"math/rand/v2"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

const (
	// tapRate spaces the taps of a suggested b. At higher rates neighbouring
	// samples of speech are almost equal, and tell talkers apart poorly.
	tapRate  = 16000
	tapCount = 8
)

// search looks for the b that sets the sources furthest apart, by seeded random
// trials around the best so far. The best b has unit length, because the scale
// of the normalised correlations follows that of b.
type search struct {
	method separator.Method
	stride int
	seed   rand.PCG
	taps   [tapCount]float64
	best   separator.Predictor
	found  bool // whether best rests on data

	trial separator.Predictor
	num   lagWeights
}

// judge rates the numerators of a cost.
type judge interface {
	// confusion is lower the better num parts the sources; about their mean
	// leak, as a natural logarithm.
	confusion(num *lagWeights) float64
}

func newSearch(m separator.Method, rate int) search {
	s := search{method: m, stride: max(1, (rate+tapRate/2)/tapRate)}
	s.reset()
	return s
}

// reset starts from the paper's b.
func (s *search) reset() {
	s.seed.Seed(1, 2)
	s.taps = [tapCount]float64{}
	copy(s.taps[:], paperB)
	s.spread(&s.best, s.taps[:])
	s.found = false
}

var paperB = separator.Paper().B

// lag is the t-th of the lags that a suggestion's cost can hold.
func (s *search) lag(t int) int {
	if s.method == separator.Direct { // its lag 1 is the denominator's
		t++
	}
	return (t + 1) * s.stride
}

// coverLags makes lags hold those of a cost and of the search. New lags restart
// the statistics, so the present ones stay while they serve and are not wasteful.
func (s *search) coverLags(lags []int, num, den *lagWeights) (covering []int, changed bool) {
	var store [unmix.MaxLags]int
	searched := lagWeights{0: 1, 1: 1}
	for t := range tapCount {
		searched[s.lag(t)] = 1
	}
	needed, serves := store[:0], true
	for lag := range searched {
		if searched[lag] != 0 || num[lag] != 0 || den[lag] != 0 {
			needed = append(needed, lag)
			serves = serves && slices.Contains(lags, lag)
		}
	}
	if serves && len(lags) <= 2*len(needed) {
		return lags, false
	}
	return append(lags[:0], needed...), true
}

// spread normalises the taps and makes a predictor of them.
func (s *search) spread(dst *separator.Predictor, taps []float64) {
	dense.Normalise(taps)
	*dst = separator.Predictor{}
	for t, tap := range taps {
		dst.Len = s.lag(t)
		if s.method == separator.Direct {
			dst.Len--
		}
		dst.Coefs[dst.Len-1] = tap
	}
}

// improve makes some trials.
func (s *search) improve(j judge, trials int) {
	const worthwhile = 0.02 // smaller gains would only keep b fidgeting
	least := s.rate(j, &s.best)
	for range trials {
		taps := s.taps
		reach := 0.02 * math.Pow(100, s.uniform())
		for t := range tapCount {
			taps[t] += reach * (2*s.uniform() - 1)
		}
		s.spread(&s.trial, taps[:])
		if confusion := s.rate(j, &s.trial); confusion < least-worthwhile {
			least, s.taps, s.best = confusion, taps, s.trial
		}
	}
	s.found = true
}

func (s *search) rate(j judge, b *separator.Predictor) float64 {
	s.num.setNumerator(s.method, b.Slice())
	return j.confusion(&s.num)
}

func (s *search) uniform() float64 { return float64(s.seed.Uint64()>>11) / (1 << 53) }

// suggest gives the best b, if there has been data to choose on.
func (s *search) suggest(dst *separator.Status) {
	if s.found {
		dst.SuggestedB = s.best
	}
}

// meanLog is the mean logarithm of the leaks into the given rows.
func meanLog(leaks []float64, rows []int) float64 {
	sum := 0.0
	for _, i := range rows {
		sum += math.Log(leaks[i])
	}
	return sum / float64(len(rows))
}
