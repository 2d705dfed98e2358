package gcca

import (
	"math"

	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

// combination weighs c_ij, c_jj and c_ii. With leaks a and b taken out, the
// rows' product is (1+ab)·c_ij − a·c_jj − b·c_ii, and should be zero.
type combination [3]float64

func (v combination) leaks() (intoI, intoJ float64) {
	scale := -2 / (v[0] + math.Copysign(math.Sqrt(math.Abs(v[0]*v[0]-4*v[1]*v[2])), v[0]))
	return unmix.Finite(scale * v[1]), unmix.Finite(scale * v[2])
}

// products is a symmetric matrix between c_ij, c_jj and c_ii.
type products [3][3]float64

func (p *products) apply(v combination) combination {
	return combination{dense.Dot(p[0][:], v[:]), dense.Dot(p[1][:], v[:]), dense.Dot(p[2][:], v[:])}
}

// equations are those of a pair of rows, to be solved by total least squares.
//
// Sources that are panned alike need rows that pass much the same noise, so
// c_ij, c_jj and c_ii have much the same error. Plain least squares would take
// that for a leak, and settle on rows that part the noise rather than the sources.
type equations struct {
	data   products // summed over the equations; the lower triangle
	errors products // the covariance of their errors, at any scale
}

// setData takes the first n equations of three columns.
func (e *equations) setData(columns dense.Matrix, n int) {
	const damping = 1 + 1e-6 // keeps the step finite for sources that are exactly alike
	for a, column := range columns {
		for b, other := range columns[:a+1] {
			e.data[a][b] = dense.Dot(column[:n], other)
		}
		e.data[a][a] *= damping
	}
}

// addErrors takes the rows' covariance at lag 0 under one row's weights. The
// errors are those of Gaussian rows, over that of c_ij as the equations are.
func (e *equations) addErrors(ii, jj, ij float64) {
	errors := products{
		{ii*jj + ij*ij, 2 * ij * jj, 2 * ij * ii},
		{2 * ij * jj, 2 * jj * jj, 2 * ij * ij},
		{2 * ij * ii, 2 * ij * ij, 2 * ii * ii},
	}
	for a := range errors {
		dense.AddScaled(e.errors[a][:], 1/errors[0][0], errors[a][:])
	}
}

// solve goes from the present rows towards the combination that is nearest
// to zero for the error that it holds, by the inverse power method.
// Later steps carry it on.
func (e *equations) solve() combination {
	const iterations = 2
	v, data := combination{1}, e.data
	factor := dense.Matrix{data[0][:], data[1][:], data[2][:]}
	if !factor.Cholesky() {
		return v
	}
	for range iterations {
		v = e.errors.apply(v)
		factor.SolveLower(v[:])
		factor.SolveUpper(v[:])
		dense.Normalise(v[:])
	}
	return v
}

// doubt is the deviation of the leaks.
func (e *equations) doubt() float64 {
	jj, ii, ij := e.data[1][1], e.data[2][2], e.data[2][1]
	return math.Sqrt(math.Sqrt(jj*ii) / (jj*ii - ij*ij))
}
