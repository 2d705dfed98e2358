package simd

// Invert replaces a Hermitian positive definite n×n matrix, stored by rows,
// with its inverse, in every lane. A pivot below floor counts as floor, so
// rounding in a nearly singular matrix gives a large inverse and never a
// negative or infinite one.
func Invert(a []Complex, n int, floor *Real) {
	if a = a[:n*n]; fast && n > 0 {
		invertAVX(a, n, floor)
		return
	}
	invertGo(a, n, floor)
}

// Hermitian fills an n×n matrix from the j-th value of each entry of its lower
// triangle, given row by row.
func Hermitian(dst []Complex, n int, lower [][4]Complex, j int) {
	if dst, lower = dst[:n*n], lower[:n*(n+1)/2]; fast && n > 0 {
		hermitianAVX(dst, n, lower, j&3)
		return
	}
	hermitianGo(dst, n, lower, j&3)
}

func hermitianGo(dst []Complex, n int, lower [][4]Complex, j int) {
	for row := range n {
		for column, entry := range lower[row*(row+1)/2:][:row+1] {
			dst[column*n+row] = entry[j]
			dst[column*n+row].Conj()
			dst[row*n+column] = entry[j]
		}
	}
}

func invertGo(a []Complex, n int, floor *Real) {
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
		scaleGo(row, row, &scale)
		for j := range n {
			if j != i {
				other := a[j*n : (j+1)*n]
				factor := other[i]
				other[i] = Complex{}
				addScaledGo(other, row, &factor)
			}
		}
		scaleGo(row, row, &minusOne)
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
