package simd

import (
	"math"
	"unsafe"
)

// The functions on plain floats take any length. dst may be an operand.

// Floats is the same memory as reals, lane by lane.
func Floats(reals []Real) []float32 {
	return unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(reals))), len(reals)*Lanes)
}

// whole is how many floats of n the kernels take.
func whole(n int) int {
	if fast {
		return n &^ (Lanes - 1)
	}
	return 0
}

// Product sets dst[i] = a[i]·b[i].
func Product(dst, a, b []float32) {
	a, b, done := a[:len(dst)], b[:len(dst)], whole(len(dst))
	if done > 0 {
		productAVX(dst[:done], a, b)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

// Quotient sets dst[i] = a[i]/b[i].
func Quotient(dst, a, b []float32) {
	a, b, done := a[:len(dst)], b[:len(dst)], whole(len(dst))
	if done > 0 {
		quotientAVX(dst[:done], a, b)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = a[i] / b[i]
	}
}

// Least sets dst[i] to the smaller of a[i] and b[i].
func Least(dst, a, b []float32) {
	a, b, done := a[:len(dst)], b[:len(dst)], whole(len(dst))
	if done > 0 {
		leastAVX(dst[:done], a, b)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = min(a[i], b[i])
	}
}

// Blend sets dst[i] = p·a[i] + q·b[i] + r.
func Blend(dst []float32, p float32, a []float32, q float32, b []float32, r float32) {
	a, b, done := a[:len(dst)], b[:len(dst)], whole(len(dst))
	if done > 0 {
		blendAVX(dst[:done], a, b, p, q, r)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = p*a[i] + q*b[i] + r
	}
}

// Affine sets dst[i] = p·a[i] + r.
func Affine(dst []float32, p float32, a []float32, r float32) { Blend(dst, p, a, 0, a, r) }

// Accumulate adds p·a[i] to dst[i].
func Accumulate(dst []float32, p float32, a []float32) { Blend(dst, 1, dst, p, a, 0) }

// InverseRoot sets dst[i] = 1/√(a[i] + r).
func InverseRoot(dst, a []float32, r float32) {
	a, done := a[:len(dst)], whole(len(dst))
	if done > 0 {
		inverseRootAVX(dst[:done], a, r)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = 1 / float32(math.Sqrt(float64(a[i]+r)))
	}
}

// Compress replaces each magnitude with its square root, and keeps the phase.
func Compress(x []Complex) {
	if fast {
		compressAVX(x, leastSquare)
		return
	}
	for i := range x {
		c := &x[i]
		for l := range Lanes {
			root := float32(math.Sqrt(float64(c.Re[l]*c.Re[l] + c.Im[l]*c.Im[l] + leastSquare)))
			scale := 1 / float32(math.Sqrt(float64(root)))
			c.Re[l], c.Im[l] = scale*c.Re[l], scale*c.Im[l]
		}
	}
}

const leastSquare = 1e-30
