//go:build !amd64 || purego

package simd

var fast = false

// Without assembly the kernels are their portable twins.

func mulAVX(dst, a, b []Complex) {
	mulGo(dst, a, b)
}

func mulAddAVX(dst, a, b []Complex) {
	mulAddGo(dst, a, b)
}

func addScaledAVX(dst, a []Complex, c *Complex) {
	addScaledGo(dst, a, c)
}

func scaleAVX(dst, a []Complex, s *Real) {
	scaleGo(dst, a, s)
}

func matVecAVX(dst, rows, x []Complex) {
	matVecGo(dst, rows, x)
}

func dotConjAVX(dst *Complex, a, b []Complex) {
	dotConjGo(dst, a, b)
}

func powerAVX(dst []Real, frames, w []Complex) {
	powerGo(dst, frames, w)
}

func crossAVX(dst *[4]Complex, a, b []Complex, stride int, weights [][4]float32) {
	crossGo(dst, a, b, stride, weights)
}

func addAcrossAVX(dst []float32, p []Real, gain *Real) {
	addAcrossGo(dst, p, gain)
}

func dotAVX(a, b []float32) float32 {
	return dotGo(a, b)
}

func radix2AVX(dst, src []Complex, _, stride int, twiddles []complex64) {
	butterfliesGo(dst, src, 2, stride, twiddles)
}

func radix3AVX(dst, src []Complex, _, stride int, twiddles []complex64) {
	butterfliesGo(dst, src, 3, stride, twiddles)
}

func radix4AVX(dst, src []Complex, _, stride int, twiddles []complex64) {
	butterfliesGo(dst, src, 4, stride, twiddles)
}

func transposeAVX(dst, src []Complex) {
	transposeGo(dst, src)
}

func invertAVX(a []Complex, n int, floor *Real) {
	invertGo(a, n, floor)
}

func hermitianAVX(dst []Complex, n int, lower [][4]Complex, j int) {
	hermitianGo(dst, n, lower, j)
}
