package dlp

import (
	"math"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
)

// transcription is the paper's equations with no thought for speed.
type transcription struct {
	p                      separator.Params
	w                      [3]float64
	x                      [][3]float64 // newest first
	y                      []float64    // newest first
	sigmaE, sigmaY, sigmaF float64
}

func newTranscription(p separator.Params) *transcription {
	return &transcription{p: p, w: [3]float64{1}, x: make([][3]float64, 70), y: make([]float64, 70)}
}

// predict is Σ c_p·y[n−first−p] and the same of x, for p from 0.
func (r *transcription) predict(c []float64, first int) (y float64, x [3]float64) {
	for p := range c {
		y += c[p] * r.y[first+p]
		for m := range x {
			x[m] += c[p] * r.x[first+p][m]
		}
	}
	return y, x
}

func sumOfSquares(v []float64) float64 {
	sum := 0.0
	for _, c := range v {
		sum += c * c
	}
	return sum
}

func (r *transcription) next(x [3]float64) float64 {
	y := r.w[0]*x[0] + r.w[1]*x[1] + r.w[2]*x[2]
	r.x, r.y = append([][3]float64{x}, r.x[:69]...), append([]float64{y}, r.y[:69]...)
	if r.p.Method == separator.Direct {
		r.direct(x, y)
	} else {
		r.predictors(x, y)
	}
	length := math.Sqrt(sumOfSquares(r.w[:]))
	for m := range r.w {
		r.w[m] /= length
	}
	return y
}

func (r *transcription) direct(x [3]float64, y float64) {
	e, xHat := r.predict(r.p.B, 2)
	r.sigmaY = r.p.BetaY*r.sigmaY + (1-r.p.BetaY)*y*r.y[1]
	for m := 0; m < 3 && r.sigmaY != 0; m++ {
		r.w[m] += r.p.Mu / (r.sigmaY * r.sigmaY) * ((y*xHat[m]+x[m]*e)*(y*r.y[1]) - (y*e)*(y*r.x[1][m]+x[m]*r.y[1]))
	}
}

func (r *transcription) predictors(x [3]float64, y float64) {
	by, bx := r.predict(r.p.B, 1)
	dy, dx := r.predict(r.p.D, 1)
	e, f := y-by, y-dy
	r.sigmaE = r.p.BetaE*r.sigmaE + (1-r.p.BetaE)*e*e
	r.sigmaY = r.p.BetaY*r.sigmaY + (1-r.p.BetaY)*y*y
	r.sigmaF = r.p.BetaF*r.sigmaF + (1-r.p.BetaF)*f*f
	qc, ac := 1+sumOfSquares(r.p.B), 1+sumOfSquares(r.p.D)
	for m := range r.w {
		xHat, xTilde := x[m]-bx[m], x[m]-dx[m]
		if r.p.Method == separator.LP {
			r.w[m] -= 2 * r.p.Mu / (r.sigmaY * r.sigmaY) * (e*xHat*r.sigmaY - r.sigmaE*y*x[m])
			continue
		}
		below := ac*r.sigmaY - r.sigmaF
		r.w[m] -= 2 * r.p.Mu / (below * below) * ((qc*y*x[m]-e*xHat)*below - (qc*r.sigmaY-r.sigmaE)*(ac*y*x[m]-f*xTilde))
	}
}

func TestFirstStageIsThePapersUpdate(t *testing.T) {
	const tolerance = 1e-5 // float32 output of a signal of about unit power
	own, direct, single := separator.Paper(), separator.Paper(), separator.Paper()
	own.B, own.D = []float64{0.3, 0, -0.8, 0.1, 0, 0, 0.2}, []float64{0.9, -0.1}
	own.BetaE, own.BetaY, own.BetaF, own.Mu = 0.985, 0.98, 0.995, 0.0005
	direct.Method, direct.B = separator.Direct, []float64{1, 0.2}
	single.Method = separator.LP
	mix := scene.Paper(1, 3000, scene.PaperNoise)
	for name, p := range map[string]separator.Params{"paper": separator.Paper(), "own constants": own, "direct": direct, "lp": single} {
		t.Run(name, func(t *testing.T) {
			s, err := New(contract.ShapeOf(mix), p)
			if err != nil {
				t.Fatal(err)
			}
			plain, out := newTranscription(p), make([]float32, 3)
			for n := range mix.Frames() {
				x := mix.Samples[3*n : 3*n+3]
				s.Process(out, x)
				want := plain.next([3]float64{float64(x[0]), float64(x[1]), float64(x[2])})
				if !(math.Abs(float64(out[0])-want) <= tolerance) {
					t.Fatalf("y[%d] = %g, want %g", n, out[0], want)
				}
				for m, w := range contract.FilterOf(s).Path(0, 0)[:3] {
					if !(math.Abs(float64(w)-plain.w[m]) <= tolerance) {
						t.Fatalf("w[%d][%d] = %g, want %g", n+1, m, w, plain.w[m])
					}
				}
			}
		})
	}
}

// filtered is each microphone as it is and through the rule's two filters.
func filtered(r *rule, mix *scene.Mixture) (frames [][3][3]float64) {
	frames = make([][3][3]float64, mix.Frames()-history)
	for m := range 3 {
		x := make([]float64, mix.Frames())
		for n := range x {
			x[n] = float64(mix.Samples[3*n+m])
		}
		for n := range frames {
			frames[n][0][m], frames[n][1][m], frames[n][2][m] = x[history+n], r.e.at(x, history+n), r.f.at(x, history+n)
		}
	}
	return frames
}

// With the true powers in place of σ, the mean update must be −μ∇J.
func TestMeanUpdateIsTheGradient(t *testing.T) {
	const h, tolerance = 1e-6, 1e-6
	for _, method := range []separator.Method{separator.DLP, separator.LP} {
		p := separator.Paper()
		p.Method, p.Mu, p.BetaE, p.BetaY, p.BetaF, p.D = method, 1, 1, 1, 1, []float64{0.8, 0.1}
		var r rule
		r.tune(&p)
		frames := filtered(&r, scene.Paper(2, 2000, scene.PaperNoise))
		count := float64(len(frames))
		dot := func(w, x [3]float64) float64 { return w[0]*x[0] + w[1]*x[1] + w[2]*x[2] }
		cost := func(w [3]float64) (j float64, s powers) {
			for _, x := range frames {
				s.y += math.Pow(dot(w, x[0]), 2) / count
				s.e += math.Pow(dot(w, x[1]), 2) / count
				s.f += math.Pow(dot(w, x[2]), 2) / count
			}
			if method == separator.LP {
				return s.e / s.y, s
			}
			return ((1+sumOfSquares(p.B))*s.y - s.e) / ((1+sumOfSquares(p.D))*s.y - s.f), s
		}
		w := [3]float64{0.3, -0.8, 0.5}
		_, sigma := cost(w)
		for m := range w {
			update := 0.0
			for _, x := range frames {
				a, b, c := r.step(&sigma, dot(w, x[0]), dot(w, x[1]), dot(w, x[2]))
				update += (a*x[0][m] + b*x[1][m] + c*x[2][m]) / count
			}
			up, down := w, w
			up[m], down[m] = w[m]+h, w[m]-h
			above, _ := cost(up)
			below, _ := cost(down)
			if want := -(above - below) / (2 * h); math.Abs(update-want) > tolerance || math.Abs(want) < 1000*tolerance {
				t.Errorf("%s: the mean update of w[%d] is %g, and finite differences give %g", method, m, update, want)
			}
		}
	}
}

func TestPaperRuleIgnoresLevel(t *testing.T) {
	const gain = 1.0 / (1 << 20) // a power of two, so that rounding is the same
	mix := scene.Paper(3, 5000, scene.PaperNoise)
	quiet := *mix
	quiet.Samples = contract.Scaled(mix.Samples, gain)
	_, loudFilters := contract.Constructor(New).Follow(t, mix, separator.Paper())
	_, quietFilters := contract.Constructor(New).Follow(t, &quiet, separator.Paper())
	for i, want := range loudFilters[0].Coefs {
		if got := quietFilters[0].Coefs[i]; got != want {
			t.Errorf("weight %d is %g at a low level and %g at the paper's", i, got, want)
		}
	}
}

func TestPaperRuleExtractsInOrderOfCorrelation(t *testing.T) {
	gentle := separator.Paper()
	gentle.Mu, gentle.BetaE, gentle.BetaY, gentle.BetaF = 0.0001, 0.999, 0.999, 0.999
	for name, c := range map[string]struct {
		p      separator.Params
		noise  float64
		stages int
	}{"paper": {separator.Paper(), scene.PaperNoise, 1}, "small steps": {gentle, 0.001, 3}} {
		mix := scene.Paper(4, 160000, c.noise)
		s, _ := contract.Constructor(New).Follow(t, mix, c.p)
		for stage, r := range contract.Readings(mix, contract.FilterOf(s))[:c.stages] {
			if r.Source != stage || r.Index > -15 {
				t.Errorf("%s: stage %d has source %d at %.1f dB", name, stage, r.Source, r.Index)
			}
		}
	}
}
