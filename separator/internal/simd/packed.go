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
	if len(weights) > 0 {
		addCovariance(first(dst, Packed(n)), first(frames, len(weights)*n), first(weights, 0), n*complexSize, len(weights)*realSize)
	}
}

// Factor factors a positive definite packed n×n matrix in place. A pivot below
// floor counts as floor, so rounding never gives a negative or infinite inverse.
func Factor(a []Complex, n int, floor *Real) {
	factor(first(a, Packed(n)), pointer(floor), n*complexSize)
}

// Solve replaces x with A⁻¹x, for a factored A.
func Solve(x, factored []Complex) {
	solve(first(x, 0), first(factored, Packed(len(x))), len(x)*complexSize)
}

// Form sets dst = xᴴ·R⁻¹·x, where the factored matrix holds the covariance R as
// AddCovariance gives it. It overwrites work, which is as long as x.
func Form(dst *Real, work, x, factored []Complex) {
	form(pointer(dst), first(work, len(x)), first(x, 0), first(factored, Packed(len(x))), len(x)*complexSize)
}

// Column sets dst to column j of a packed matrix.
func Column(dst, packed []Complex, j int) {
	for i := range dst {
		if i >= j {
			dst[i] = packed[Packed(i)+j]
		} else {
			dst[i] = packed[Packed(j)+i]
			dst[i].Conj()
		}
	}
}

// MulFactored replaces x with A·x, for a factored A.
func MulFactored(x, factored []Complex) {
	mulFactored(first(x, 0), first(factored, Packed(len(x))), len(x)*complexSize)
}

// MulPacked sets dst = A·x, for a packed A. dst must not overlap x.
func MulPacked(dst, packed, x []Complex) {
	mulPacked(first(dst, len(x)), first(packed, Packed(len(x))), first(x, 0), len(x)*complexSize)
}

// PackedTrace is the trace of a packed n×n matrix.
func PackedTrace(a []Complex, n int) Real {
	var sum Real
	for i := range n {
		sum.Add(&a[Diagonal(i)].Re)
	}
	return sum
}

// Erase zeroes row and column j of a packed n×n matrix.
func Erase(a []Complex, n, j int) {
	for i := range n {
		a[Packed(max(i, j))+min(i, j)] = Complex{}
	}
}
