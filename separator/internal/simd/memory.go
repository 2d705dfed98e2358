package simd

import (
	"math"
	"unsafe"
)

//go:generate go run ./gen

// The kernels take addresses, and sizes in bytes. They check nothing, so each
// caller first cuts its operands to length.

type pointer = unsafe.Pointer

const floatSize, realSize, complexSize = 4, 4 * Lanes, 8 * Lanes

type element interface {
	float32 | complex64 | Real | Complex | tile
}

// first is the address of s, which must hold n elements.
func first[T element](s []T, n int) pointer { return pointer(unsafe.SliceData(s[:n])) }

// Floats is the same memory as reals, lane by lane.
func Floats(reals []Real) []float32 {
	return unsafe.Slice((*float32)(first(reals, 0)), len(reals)*Lanes)
}

// The portable kernels call what follows.

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func smaller(a, b float32) float32 {
	if a < b {
		return a
	}
	return b
}

// larger is b if a is NaN.
func larger(a, b float32) float32 {
	if a > b {
		return a
	}
	return b
}

func scatter(row *[4]float32, lane int, a, b, c, d *Real) {
	a[lane], b[lane], c[lane], d[lane] = row[0], row[1], row[2], row[3]
}
