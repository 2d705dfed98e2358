// Package simd does float32 arithmetic on eight lanes at once, one lane per
// frequency bin. It runs AVX2 and FMA kernels where the processor has them, some
// with AVX-512, NEON on arm64, and portable Go elsewhere or with the build tag purego.
// They agree to rounding. All are written by the program in gen, where each kernel is described.
//
// Only constructors allocate. Slices may be longer than the stated length, and one
// that is shorter is a bug that panics before any kernel runs.
package simd

// Lanes is the number of values in a Real.
const Lanes = 8

// Real is one real number per lane.
type Real [Lanes]float32

// Complex is one complex number per lane.
type Complex struct{ Re, Im Real }

// Splat returns v in every lane.
func Splat(v float32) Real { return Real{v, v, v, v, v, v, v, v} }

// Sum adds up the lanes.
func (r *Real) Sum() float32 {
	return (r[0] + r[1]) + (r[2] + r[3]) + ((r[4] + r[5]) + (r[6] + r[7]))
}

// Conj conjugates c in place.
func (c *Complex) Conj() {
	for l := range c.Im {
		c.Im[l] = -c.Im[l]
	}
}

// Mul sets dst[i] = a[i]·b[i] for each i of dst. dst may be a or b.
func Mul(dst, a, b []Complex) {
	mul(first(dst, 0), first(a, len(dst)), first(b, len(dst)), len(dst)*complexSize)
}

// MulAdd adds a[i]·b[i] to dst[i] for each i of dst.
func MulAdd(dst, a, b []Complex) {
	mulAdd(first(dst, 0), first(a, len(dst)), first(b, len(dst)), len(dst)*complexSize)
}

// Scale sets dst[i] = s·a[i] for each i of dst. dst may be a.
func Scale(dst, a []Complex, s *Real) {
	scale(first(dst, 0), first(a, len(dst)), pointer(s), len(dst)*complexSize)
}

// MatVec sets dst[i] = Σ rows[i·len(x)+j]·x[j] for each i of dst.
func MatVec(dst, rows, x []Complex) {
	matVec(first(dst, 0), first(rows, len(dst)*len(x)), first(x, 0), len(dst)*complexSize, len(x)*complexSize)
}

// DotConj sets dst = Σ a[i]·conj(b[i]) over each i of a.
func DotConj(dst *Complex, a, b []Complex) {
	dotConj(pointer(dst), first(a, 0), first(b, len(a)), len(a)*complexSize)
}

// Power sets dst[t] = |Σ w[m]·frames[t·len(w)+m]|² for each t of dst.
func Power(dst []Real, frames, w []Complex) {
	power(first(dst, 0), first(frames, len(dst)*len(w)), first(w, 0), len(dst)*realSize, len(w)*complexSize)
}

// AddWeighted adds s·a[i] to dst[i] for each i of dst.
func AddWeighted(dst, a []Complex, s *Real) {
	addWeighted(first(dst, 0), first(a, len(dst)), pointer(s), len(dst)*complexSize)
}

// AddPower adds gain·|Σ w[m]·frames[t·len(w)+m]|² to dst[t] for each t of dst.
func AddPower(dst []Real, frames, w []Complex, gain *Real) {
	addPower(first(dst, 0), first(frames, len(dst)*len(w)), first(w, 0), pointer(gain), len(dst)*realSize, len(w)*complexSize)
}

// Add adds a to r.
func (r *Real) Add(a *Real) {
	*r = Real{r[0] + a[0], r[1] + a[1], r[2] + a[2], r[3] + a[3], r[4] + a[4], r[5] + a[5], r[6] + a[6], r[7] + a[7]}
}

// Compress replaces each magnitude with its square root, and keeps the phase.
func Compress(x []Complex) {
	const leastSquare = 1e-30
	compress(first(x, 0), len(x)*complexSize, leastSquare)
}
