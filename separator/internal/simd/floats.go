package simd

// The functions on plain floats take any length. dst may be an operand.

// whole is how many floats of n fill vectors. The kernels take those.
func whole(n int) int { return n &^ (Lanes - 1) }

// Product sets dst[i] = a[i]·b[i].
func Product(dst, a, b []float32) {
	n := len(dst)
	product(first(dst, n), first(a, n), first(b, n), whole(n)*floatSize)
	for i := whole(n); i < n; i++ {
		dst[i] = a[i] * b[i]
	}
}

// Quotient sets dst[i] = a[i]/b[i].
func Quotient(dst, a, b []float32) {
	n := len(dst)
	quotient(first(dst, n), first(a, n), first(b, n), whole(n)*floatSize)
	for i := whole(n); i < n; i++ {
		dst[i] = a[i] / b[i]
	}
}

// Least sets dst[i] to the smaller of a[i] and b[i].
func Least(dst, a, b []float32) {
	n := len(dst)
	least(first(dst, n), first(a, n), first(b, n), whole(n)*floatSize)
	for i := whole(n); i < n; i++ {
		dst[i] = smaller(a[i], b[i])
	}
}

// Greatest sets dst[i] to the larger of a[i] and b[i].
func Greatest(dst, a, b []float32) {
	n := len(dst)
	greatest(first(dst, n), first(a, n), first(b, n), whole(n)*floatSize)
	for i := whole(n); i < n; i++ {
		dst[i] = max(a[i], b[i])
	}
}

// Blend sets dst[i] = p·a[i] + q·b[i] + r.
func Blend(dst []float32, p float32, a []float32, q float32, b []float32, r float32) {
	n := len(dst)
	blend(first(dst, n), first(a, n), first(b, n), whole(n)*floatSize, p, q, r)
	for i := whole(n); i < n; i++ {
		dst[i] = p*a[i] + q*b[i] + r
	}
}

// Affine sets dst[i] = p·a[i] + r.
func Affine(dst []float32, p float32, a []float32, r float32) { Blend(dst, p, a, 0, a, r) }

// Accumulate adds p·a[i] to dst[i].
func Accumulate(dst []float32, p float32, a []float32) { Blend(dst, 1, dst, p, a, 0) }

// InverseRoot sets dst[i] = 1/√(a[i] + r).
func InverseRoot(dst, a []float32, r float32) {
	n := len(dst)
	inverseRoot(first(dst, n), first(a, n), whole(n)*floatSize, r)
	for i := whole(n); i < n; i++ {
		dst[i] = 1 / sqrt(a[i]+r)
	}
}

// Dot returns Σ a[i]·b[i] over each i of a.
func Dot(a, b []float32) float32 {
	var sums Real
	n := len(a)
	dot(pointer(&sums), first(a, n), first(b, n), n&^(4*Lanes-1)*floatSize, whole(n)*floatSize)
	sum := sums.Sum()
	for i := whole(n); i < n; i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// Run is the samples that Convolve gives at once, and the taps that it takes.
type Run [8 * Lanes]float32

// Convolve adds Σ taps[j]·x[len(taps)+i-j] to dst[i]. So x holds the last run,
// and then the present one. dst must not overlap x.
func Convolve(dst *Run, x []float32, taps *Run) {
	convolve(pointer(dst), first(x[len(taps):], len(dst)), pointer(taps))
}

// Deinterleave sets dst[c·stride+i] = src[i·channels+c] for each whole frame i of src.
// dst must not overlap src.
func Deinterleave(dst []float32, stride int, src []float32, channels int) {
	const together = 4
	frames, done := len(src)/channels, 0
	if channels >= together && frames >= Lanes {
		done = whole(frames)
		for c := 0; c < channels; c += together {
			from := min(c, channels-together)
			deinterleave(first(dst[from*stride:], (together-1)*stride+done), first(src[from:], 0), done*floatSize, stride*floatSize, channels*floatSize)
		}
	}
	for c := 0; c < channels && done < frames; c++ {
		row := dst[c*stride:][:frames]
		for i := done; i < len(row); i++ {
			row[i] = src[i*channels+c]
		}
	}
}
