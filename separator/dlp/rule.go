package dlp

import (
	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// rule holds the constants of the paper's update.
//
// The three methods share one shape. e and f are two filtered versions of y,
// x̂ and x̃ the same of x, and the update is a sum of x, x̂ and x̃. For Direct, e
// is the paper's e₀ and f is y[n−1].
type rule struct {
	direct, single      bool // Direct or LP, in place of DLP
	mu                  float64
	betaE, betaY, betaF float64
	qc, ac              float64
	e, f                fir
}

func (r *rule) tune(p *separator.Params) {
	r.direct, r.single, r.mu = p.Method == separator.Direct, p.Method == separator.LP, p.Mu
	r.betaE, r.betaY, r.betaF = p.BetaE, p.BetaY, p.BetaF
	r.qc, r.ac = errorGain(p.B), errorGain(p.D)
	switch p.Method {
	case separator.Direct:
		r.e.set(0, 2, 1, p.B)
		r.f.set(0, 1, 1, []float64{1})
	default:
		r.e.set(1, 1, -1, p.B)
		r.f.set(1, 1, -1, p.D)
	}
}

// fir is a filter whose taps are stored oldest first, like the signal.
type fir struct {
	taps  []float64
	store [history + 1]float64
}

// set makes the tap with no delay now, and those from firstDelay on sign·coefs.
func (f *fir) set(now float64, firstDelay int, sign float64, coefs []float64) {
	f.taps = f.store[:firstDelay+len(coefs)]
	clear(f.taps)
	f.taps[len(f.taps)-1] = now
	for p, c := range coefs {
		f.taps[len(coefs)-1-p] = sign * c
	}
}

// at is the filter's output at signal[n].
func (f *fir) at(signal []float64, n int) float64 {
	return dense.Dot(f.taps, signal[n+1-len(f.taps):])
}

// powers are the running estimates σ_e, σ_y and σ_f. Direct has only σ_y, of
// E{y[n]·y[n−1]}.
type powers struct{ e, y, f float64 }

// step updates the powers with one sample, and returns the paper's change of w
// as so much of each of x, x̂ and x̃.
func (r *rule) step(s *powers, y, e, f float64) (x, hat, tilde float64) {
	if r.direct {
		s.y = r.betaY*s.y + (1-r.betaY)*y*f
		gain := r.mu / (s.y * s.y)
		// The paper's term in x is e·(y·f) − (y·e)·f, which is zero.
		return 0, gain * y * y * f, -gain * y * y * e
	}
	s.e = r.betaE*s.e + (1-r.betaE)*(e*e)
	s.y = r.betaY*s.y + (1-r.betaY)*(y*y)
	if r.single {
		gain := -2 * r.mu / (s.y * s.y)
		return -gain * s.e * y, gain * s.y * e, 0
	}
	s.f = r.betaF*s.f + (1-r.betaF)*(f*f)
	num, den := r.qc*s.y-s.e, r.ac*s.y-s.f
	gain := -2 * r.mu / (den * den)
	return gain * (y * (r.qc*den - r.ac*num)), gain * (-den * e), gain * (num * f)
}

// slope is one sample's part of the denominator's gradient, as so much of x and x̃.
func (r *rule) slope(y, f float64) (x, tilde float64) {
	switch {
	case r.direct:
		return f, y
	case r.single:
		return y, 0
	}
	return r.ac * y, -f
}
