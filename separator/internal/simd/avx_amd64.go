//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var fast = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func mulAVX(dst, a, b []Complex)

//go:noescape
func mulAddAVX(dst, a, b []Complex)

//go:noescape
func addScaledAVX(dst, a []Complex, c *Complex)

//go:noescape
func scaleAVX(dst, a []Complex, s *Real)

//go:noescape
func matVecAVX(dst, rows, x []Complex)

//go:noescape
func dotConjAVX(dst *Complex, a, b []Complex)

//go:noescape
func powerAVX(dst []Real, frames, w []Complex)

//go:noescape
func crossAVX(dst *[4]Complex, a, b []Complex, stride int, weights [][4]float32)

//go:noescape
func addAcrossAVX(dst []float32, p []Real, gain *Real)

//go:noescape
func dotAVX(a, b []float32) float32

//go:noescape
func radix2AVX(dst, src []Complex, n, stride int, twiddles []complex64)

//go:noescape
func radix3AVX(dst, src []Complex, n, stride int, twiddles []complex64)

//go:noescape
func radix4AVX(dst, src []Complex, n, stride int, twiddles []complex64)

//go:noescape
func transposeAVX(dst, src []Complex)

//go:noescape
func invertAVX(a []Complex, n int, floor *Real)

//go:noescape
func hermitianAVX(dst []Complex, n int, lower [][4]Complex, j int)

//go:noescape
func addWeightedAVX(dst, a []Complex, s *Real)

//go:noescape
func addPowerAVX(dst []Real, frames, w []Complex, gain *Real)

//go:noescape
func addCovarianceAVX(dst, frames []Complex, weights []Real, n int)

//go:noescape
func factorAVX(a []Complex, n int, floor *Real)

//go:noescape
func solveAVX(x, factored []Complex)

//go:noescape
func mulFactoredAVX(x, factored []Complex)

//go:noescape
func mulPackedAVX(dst, packed, x []Complex)

//go:noescape
func productAVX(dst, a, b []float32)

//go:noescape
func quotientAVX(dst, a, b []float32)

//go:noescape
func leastAVX(dst, a, b []float32)

//go:noescape
func blendAVX(dst, a, b []float32, p, q, r float32)

//go:noescape
func inverseRootAVX(dst, a []float32, r float32)

//go:noescape
func compressAVX(x []Complex, least float32)
