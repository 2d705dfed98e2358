package dlp

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// rule holds the constants of the paper's update.
//
// The three methods share one shape. e and f are two filtered versions of y,
// x̂ and x̃ the same of x, and the update is a sum of x, x̂ and x̃. For Direct, e
// is the paper's e₀ and f is y[n−1].
type rule struct {
	method              separator.Method
	mu                  float64
	betaE, betaY, betaF float64
	qc, ac              float64
	e, f                fir
}

func (r *rule) tune(p *separator.Params) {
	r.method, r.mu = p.Method, p.Mu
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

// fir is a filter with its past taps listed by delay, leaving out zeros.
type fir struct {
	now   float64 // the tap with no delay
	count int
	taps  [separator.MaxPredictor]tap
}

type tap struct {
	delay int
	gain  float64
}

func (f *fir) set(now float64, firstDelay int, sign float64, coefs []float64) {
	f.now, f.count = now, 0
	for p, c := range coefs {
		if c != 0 {
			f.taps[f.count] = tap{firstDelay + p, sign * c}
			f.count++
		}
	}
}

// at is the filter's output at signal[n].
func (f *fir) at(signal []float64, n int) float64 {
	past := 0.0
	for _, t := range f.taps[:f.count] {
		past += t.gain * signal[n-t.delay]
	}
	return past + f.now*signal[n]
}

// powers are the running estimates σ_e, σ_y and σ_f. Direct has only σ_y, of
// E{y[n]·y[n−1]}.
type powers struct{ e, y, f float64 }

// blend is so much of each of x, x̂ and x̃.
type blend struct{ x, hat, tilde float64 }

// step updates the powers with one sample. It returns the paper's change of w,
// and this sample's part of the denominator's gradient.
func (r *rule) step(s *powers, y, e, f float64) (change, slope blend) {
	if r.method == separator.Direct {
		s.y = r.betaY*s.y + (1-r.betaY)*y*f
		gain := r.mu / (s.y * s.y)
		// The paper's term in x is e·(y·f) − (y·e)·f, which is zero.
		return blend{0, gain * y * y * f, -gain * y * y * e}, blend{f, 0, y}
	}
	s.e = r.betaE*s.e + (1-r.betaE)*e*e
	s.y = r.betaY*s.y + (1-r.betaY)*y*y
	if r.method == separator.LP {
		gain := -2 * r.mu / (s.y * s.y)
		return blend{-gain * s.e * y, gain * s.y * e, 0}, blend{y, 0, 0}
	}
	s.f = r.betaF*s.f + (1-r.betaF)*f*f
	num, den := r.qc*s.y-s.e, r.ac*s.y-s.f
	gain := -2 * r.mu / (den * den)
	return blend{gain * y * (r.qc*den - r.ac*num), -gain * den * e, gain * num * f}, blend{r.ac * y, 0, -f}
}

// stage extracts one source.
type stage struct {
	w      []float64
	y      []float64    // past outputs, then the present run's
	barred dense.Matrix // orthonormal directions that w must not have
	fixed  bool         // whether those leave w no freedom
	powers powers
	slope  []float64 // the denominator's gradient, summed over the present run
	moved  []float64 // scratch
}

// advance takes one frame and puts the output in y[n].
func (s *stage) advance(r *rule, n int, x, hat, tilde []float64) {
	w := s.w
	x, hat, tilde = x[:len(w)], hat[:len(w)], tilde[:len(w)]
	y := dense.Dot(w, x)
	s.y[n] = y
	change, slope := r.step(&s.powers, y, r.e.at(s.y, n), r.f.at(s.y, n))
	if s.fixed {
		return
	}
	moved, sum := s.moved[:len(w)], s.slope[:len(w)]
	for m := range w {
		moved[m] = w[m] + change.x*x[m] + change.hat*hat[m] + change.tilde*tilde[m]
		sum[m] += slope.x*x[m] + slope.tilde*tilde[m]
	}
	for _, direction := range s.barred {
		dense.AddScaled(moved, -dense.Dot(moved, direction), direction)
	}
	// A denominator of zero, as in silence, gives no step.
	if square := dense.Dot(moved, moved); square > 1e-12 && square < math.MaxFloat64 {
		scale := 1 / math.Sqrt(square)
		for m, v := range moved {
			w[m] = scale * v
		}
	}
}
