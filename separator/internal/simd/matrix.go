package simd

// Invert replaces a Hermitian positive definite n×n matrix, stored by rows,
// with its inverse, in every lane. A pivot below floor counts as floor, so
// rounding in a nearly singular matrix gives a large inverse and never a
// negative or infinite one.
func Invert(a []Complex, n int, floor *Real) {
	minusOne := Splat(-1)
	for i := range n {
		row := a[i*n : (i+1)*n]
		var scale Real
		for l, pivot := range &row[i].Re {
			if !(pivot > floor[l]) {
				pivot = floor[l]
			}
			scale[l] = -1 / pivot
		}
		// The pivot row is kept negated while it is added to the others.
		row[i] = Complex{Re: Splat(1)}
		Scale(row, row, &scale)
		for j := range n {
			if j != i {
				other := a[j*n : (j+1)*n]
				factor := other[i]
				other[i] = Complex{}
				AddScaled(other, row, &factor)
			}
		}
		Scale(row, row, &minusOne)
	}
}

// Trace is the real part of the trace of an n×n matrix.
func Trace(a []Complex, n int) Real {
	var sum Real
	for i := range n {
		for l, v := range &a[i*(n+1)].Re {
			sum[l] += v
		}
	}
	return sum
}

// AddDiagonal adds v to the diagonal of an n×n matrix.
func AddDiagonal(a []Complex, n int, v *Real) {
	for i := range n {
		for l := range Lanes {
			a[i*(n+1)].Re[l] += v[l]
		}
	}
}
