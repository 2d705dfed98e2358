package separator

import (
	"cmp"
	"math"
)

// Defaults of the methods for mixtures without delays.
const (
	defaultMemory    = 8.0   // seconds; 1/(1-β) samples
	defaultStepTime  = 0.04  // seconds; 1/μ samples
	defaultLongLag   = 0.01  // seconds; the longest of GCCA
	defaultLagCount  = 12    // of GCCA
	defaultShortRate = 16000 // CCA's lag is one sample at this rate
)

// roomMemory is Room's, in seconds of each talker's own speech.
const roomMemory = 15.0

// Controls says which Params a method reads. Every method reads Sources,
// Denoise and Freeze.
type Controls struct {
	PaperRule bool
	Mu        bool
	// BetaY is the only forgetting factor of a method that has just one.
	BetaE, BetaY, BetaF bool
	B, D                bool
	Lags                bool
	Lookahead           bool

	// The useful ranges of μ and β, for sliders. Validate allows more.
	MinMu, MaxMu     float64
	MinBeta, MaxBeta float64
}

// Controls returns the controls that apply to p's method and rule.
func (p Params) Controls() Controls {
	c := Controls{Lookahead: p.Denoise, MinMu: 1e-6, MaxMu: 0.1, MinBeta: 0.99, MaxBeta: 0.9999999}
	switch p.Method {
	case DLP, Direct, LP:
		c.PaperRule, c.Mu, c.BetaY, c.B = true, true, true, true
		c.BetaE = p.Method != Direct
		c.BetaF, c.D = p.Method == DLP, p.Method == DLP
		if p.PaperRule {
			c.MinMu, c.MinBeta, c.MaxBeta = 1e-5, 0.9, 0.99999
		}
	case GCCA, CCA:
		c.BetaY, c.Lags = true, true
	default:
		c.Lookahead, c.Mu, c.BetaY = true, true, true
		c.MinMu, c.MaxMu, c.MinBeta = 1e-6, 4e-3, 0.9999
	}
	return c
}

// WithDefaults returns p with each zero field that its method reads set to the
// value that the method would use at this rate.
//
// Sources stays as it is. So does an empty B without PaperRule: the method
// then keeps choosing b from the data, and Status.B shows its choice.
func (p Params) WithDefaults(rate int) Params {
	p.Method = cmp.Or(p.Method, Auto)
	p.Lookahead = cmp.Or(p.Lookahead, DefaultLookahead)
	c := p.Controls()
	mu, beta := p.defaultSteps(rate)
	if c.Mu {
		p.Mu = cmp.Or(p.Mu, mu)
	}
	if c.BetaY {
		p.BetaE, p.BetaY, p.BetaF = cmp.Or(p.BetaE, beta), cmp.Or(p.BetaY, beta), cmp.Or(p.BetaF, beta)
	}
	if c.B && p.PaperRule && len(p.B) == 0 {
		p.B = Paper().B
		if p.Method == Direct {
			p.B = []float64{1} // the direct rule stalls with the paper's five
		}
	}
	if c.D && len(p.D) == 0 {
		p.D = Paper().D
	}
	if c.Lags && len(p.Lags) == 0 {
		p.Lags = defaultLags(p.Method, rate)
	}
	return p
}

func (p Params) defaultSteps(rate int) (mu, beta float64) {
	if p.PaperRule && p.Controls().PaperRule {
		paper := Paper()
		return paper.Mu, paper.BetaY
	}
	memory := defaultMemory
	if p.Method == Room || p.Method == Auto {
		memory = roomMemory
	}
	return 1 / (defaultStepTime * float64(rate)), 1 - 1/(memory*float64(rate))
}

// defaultLags are spaced geometrically for GCCA: short lags tell spectral
// slopes and formants apart, and long ones pitch.
func defaultLags(m Method, rate int) []int {
	if m == CCA {
		return []int{max(1, (rate+defaultShortRate/2)/defaultShortRate)}
	}
	lags := make([]int, defaultLagCount)
	previous := 0
	for k := range lags {
		spaced := math.Pow(defaultLongLag*float64(rate), float64(k)/(defaultLagCount-1))
		previous = max(previous+1, int(math.Round(spaced)))
		lags[k] = previous
	}
	return lags
}
