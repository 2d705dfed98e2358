package dlp

import (
	"math"

	"unbraid/separator/internal/dense"
)

// stage extracts one source.
type stage struct {
	// The paper's unit vector is scale·w. Scaling on use lets the next sample
	// start before the square root is done.
	w     []float64
	scale float64

	y      []float64    // past outputs, then the present run's
	barred dense.Matrix // orthonormal directions that w must not have
	fixed  bool         // whether those leave w no freedom
	powers powers
}

// normalise brings the scale into w.
func (s *stage) normalise() {
	dense.Normalise(s.w)
	s.scale = 1
}

// learn puts the output for the frame x in y[n], and takes the paper's step.
func (s *stage) learn(r *rule, n int, x, hat, tilde []float64) {
	const wildest = 1e100 // a denominator of zero gives no step
	y := s.scale * dense.Dot(s.w, x)
	if s.y[n] = y; y == 0 {
		return // silence would empty the powers, and the next sound would then throw w
	}
	ofX, ofHat, ofTilde := r.step(&s.powers, y, r.e.at(s.y, n), r.f.at(s.y, n))
	if size := ofX + ofHat; !(size < wildest && size > -wildest) {
		return
	}
	w, scale, square := s.w, s.scale, 0.0
	x, hat, tilde = x[:len(w)], hat[:len(w)], tilde[:len(w)]
	for m := range w {
		v := scale*w[m] + ofX*x[m] + (ofHat*hat[m] + ofTilde*tilde[m])
		w[m] = v
		square += v * v
	}
	for _, direction := range s.barred {
		along := dense.Dot(w, direction)
		square = 0
		for m, d := range direction[:len(w)] {
			v := w[m] - along*d
			w[m] = v
			square += v * v
		}
	}
	if !(square > 1/wildest && square < math.MaxFloat64) {
		clear(w) // the next deflation starts it again
		return
	}
	s.scale = math.Sqrt(square) * (1 / square)
}
