package simd

// A packed matrix is Hermitian, and stored as its lower triangle, row by row.
// A factored one holds L of L·D·Lᴴ below the diagonal, and on it D as the real
// part and 1/D as the imaginary part.

// Packed is the number of entries in a packed n×n matrix.
func Packed(n int) int { return n * (n + 1) / 2 }

// Diagonal is the place of entry (i, i) in a packed matrix.
func Diagonal(i int) int { return Packed(i+1) - 1 }

// AddCovariance adds Σ weights[t]·conj(x[i])·x[j] to entry (i, j) of a packed
// n×n matrix, where x is frames[t·n:]. A filter w then has the power wᴴ·dst·w.
func AddCovariance(dst, frames []Complex, weights []Real, n int) {
	if dst, frames = dst[:Packed(n)], frames[:len(weights)*n]; fast && len(frames) > 0 {
		addCovarianceAVX(dst, frames, weights, n)
		return
	}
	addCovarianceGo(dst, frames, weights, n)
}

// Factor factors a positive definite packed n×n matrix in place. A pivot below
// floor counts as floor, so rounding never gives a negative or infinite inverse.
func Factor(a []Complex, n int, floor *Real) {
	if a = a[:Packed(n)]; fast && n > 0 {
		factorAVX(a, n, floor)
		return
	}
	factorGo(a, n, floor)
}

// Solve replaces x with A⁻¹x, for a factored A.
func Solve(x, factored []Complex) {
	if factored = factored[:Packed(len(x))]; fast && len(x) > 0 {
		solveAVX(x, factored)
		return
	}
	solveGo(x, factored)
}

// MulFactored replaces x with A·x, for a factored A.
func MulFactored(x, factored []Complex) {
	if factored = factored[:Packed(len(x))]; fast && len(x) > 0 {
		mulFactoredAVX(x, factored)
		return
	}
	mulFactoredGo(x, factored)
}

// MulPacked sets dst = A·x, for a packed A. dst must not overlap x.
func MulPacked(dst, packed, x []Complex) {
	if dst, packed = dst[:len(x)], packed[:Packed(len(x))]; fast && len(x) > 0 {
		mulPackedAVX(dst, packed, x)
		return
	}
	mulPackedGo(dst, packed, x)
}

// PackedTrace is the trace of a packed n×n matrix.
func PackedTrace(a []Complex, n int) Real {
	var sum Real
	for i := range n {
		sum.Add(&a[Diagonal(i)].Re)
	}
	return sum
}

func addCovarianceGo(dst, frames []Complex, weights []Real, n int) {
	var weighted [1]Complex
	for t := range weights {
		x, entry := frames[t*n:][:n], 0
		for i := range x {
			scaleGo(weighted[:], x[i:], &weights[t])
			for j := range i + 1 {
				dst[entry].addProductConj(&x[j], &weighted[0])
				entry++
			}
		}
	}
}

func factorGo(a []Complex, n int, floor *Real) {
	minusOne := Splat(-1)
	for i := range n {
		row := a[Packed(i):Packed(i+1)]
		var sum Complex
		for j := range i {
			dotConjGo(&sum, row[:j], a[Packed(j):])
			row[j].addWeighted(&sum, &minusOne)
		}
		pivot := row[i].Re
		for j := range i {
			entry, inverse := row[j], &a[Diagonal(j)].Im
			scaleGo(row[j:j+1], row[j:], inverse)
			for l := range pivot {
				pivot[l] -= entry.Re[l]*row[j].Re[l] + entry.Im[l]*row[j].Im[l]
			}
		}
		for l, p := range pivot {
			if !(p > floor[l]) {
				p = floor[l]
			}
			row[i].Re[l], row[i].Im[l] = p, 1/p
		}
	}
}

func solveGo(x, a []Complex) {
	minusOne := Splat(-1)
	var sum [1]Complex
	for i := range x {
		matVecGo(sum[:], a[Packed(i):], x[:i])
		x[i].addWeighted(&sum[0], &minusOne)
	}
	for i := range x {
		scaleGo(x[i:i+1], x[i:], &a[Diagonal(i)].Im)
	}
	for i := len(x) - 1; i > 0; i-- {
		scaleGo(sum[:], x[i:], &minusOne)
		addConjRow(x[:i], a[Packed(i):], &sum[0])
	}
}

func mulFactoredGo(x, a []Complex) {
	one := Splat(1)
	for i := range x {
		addConjRow(x[:i], a[Packed(i):], &x[i])
	}
	for i := range x {
		scaleGo(x[i:i+1], x[i:], &a[Diagonal(i)].Re)
	}
	var sum [1]Complex
	for i := len(x) - 1; i > 0; i-- {
		matVecGo(sum[:], a[Packed(i):], x[:i])
		x[i].addWeighted(&sum[0], &one)
	}
}

func mulPackedGo(dst, a, x []Complex) {
	for i := range x {
		matVecGo(dst[i:i+1], a[Packed(i):], x[:i])
		dst[i].addWeighted(&x[i], &a[Diagonal(i)].Re)
		addConjRow(dst[:i], a[Packed(i):], &x[i])
	}
}

// addConjRow adds c·conj(row[j]) to each dst[j].
func addConjRow(dst, row []Complex, c *Complex) {
	for j := range dst {
		dst[j].addProductConj(c, &row[j])
	}
}

func (c *Complex) addWeighted(a *Complex, s *Real) {
	for l, factor := range s {
		c.Re[l] += factor * a.Re[l]
		c.Im[l] += factor * a.Im[l]
	}
}
