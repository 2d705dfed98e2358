// Package simd does float32 arithmetic on eight lanes at once, one lane per
// frequency bin. It runs AVX2 and FMA kernels where the processor has them and
// portable Go elsewhere; the two agree to rounding.
//
// No function allocates. Slices may be longer than the stated length, and one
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
	if a, b = a[:len(dst)], b[:len(dst)]; fast {
		mulAVX(dst, a, b)
		return
	}
	mulGo(dst, a, b)
}

// MulAdd adds a[i]·b[i] to dst[i] for each i of dst.
func MulAdd(dst, a, b []Complex) {
	if a, b = a[:len(dst)], b[:len(dst)]; fast {
		mulAddAVX(dst, a, b)
		return
	}
	mulAddGo(dst, a, b)
}

// AddScaled adds c·a[i] to dst[i] for each i of dst. It reads c first, so c
// may be one of dst.
func AddScaled(dst, a []Complex, c *Complex) {
	if a = a[:len(dst)]; fast {
		addScaledAVX(dst, a, c)
		return
	}
	addScaledGo(dst, a, c)
}

// Scale sets dst[i] = s·a[i] for each i of dst. dst may be a.
func Scale(dst, a []Complex, s *Real) {
	if a = a[:len(dst)]; fast {
		scaleAVX(dst, a, s)
		return
	}
	scaleGo(dst, a, s)
}

// MatVec sets dst[i] = Σ rows[i·len(x)+j]·x[j] for each i of dst.
func MatVec(dst, rows, x []Complex) {
	if rows = rows[:len(dst)*len(x)]; fast && len(x) > 0 {
		matVecAVX(dst, rows, x)
		return
	}
	matVecGo(dst, rows, x)
}

// DotConj sets dst = Σ a[i]·conj(b[i]) over each i of a.
func DotConj(dst *Complex, a, b []Complex) {
	if b = b[:len(a)]; fast {
		dotConjAVX(dst, a, b)
		return
	}
	dotConjGo(dst, a, b)
}

// Power sets dst[t] = |Σ w[m]·frames[t·len(w)+m]|² for each t of dst.
func Power(dst []Real, frames, w []Complex) {
	if frames = frames[:len(dst)*len(w)]; fast && len(w) > 0 {
		powerAVX(dst, frames, w)
		return
	}
	powerGo(dst, frames, w)
}

// Cross adds Σ weights[t][j]·a[t·stride]·conj(b[t·stride]) over each t of
// weights to dst[j]: one entry of four weighted covariance matrices.
func Cross(dst *[4]Complex, a, b []Complex, stride int, weights [][4]float32) {
	if len(weights) == 0 {
		return
	}
	if last := (len(weights) - 1) * stride; fast {
		_, _ = &a[last], &b[last]
		crossAVX(dst, a, b, stride, weights)
		return
	}
	crossGo(dst, a, b, stride, weights)
}

// AddAcross adds Σ gain[l]·p[t][l] over the lanes to dst[t] for each t of dst.
func AddAcross(dst []float32, p []Real, gain *Real) {
	if p = p[:len(dst)]; fast {
		addAcrossAVX(dst, p, gain)
		return
	}
	addAcrossGo(dst, p, gain)
}

// Dot returns Σ a[i]·b[i] over each i of a.
func Dot(a, b []float32) float32 {
	if b = b[:len(a)]; fast {
		return dotAVX(a, b)
	}
	return dotGo(a, b)
}

// AddWeighted adds s·a[i] to dst[i] for each i of dst.
func AddWeighted(dst, a []Complex, s *Real) {
	if a = a[:len(dst)]; fast {
		addWeightedAVX(dst, a, s)
		return
	}
	for i := range dst {
		dst[i].addWeighted(&a[i], s)
	}
}

// AddPower adds gain·|Σ w[m]·frames[t·len(w)+m]|² to dst[t] for each t of dst.
func AddPower(dst []Real, frames, w []Complex, gain *Real) {
	if frames = frames[:len(dst)*len(w)]; fast && len(w) > 0 {
		addPowerAVX(dst, frames, w, gain)
		return
	}
	var power [1]Real
	for t := range dst {
		powerGo(power[:], frames[t*len(w):], w)
		for l, g := range gain {
			dst[t][l] += g * power[0][l]
		}
	}
}

// Add adds a to r.
func (r *Real) Add(a *Real) {
	*r = Real{r[0] + a[0], r[1] + a[1], r[2] + a[2], r[3] + a[3], r[4] + a[4], r[5] + a[5], r[6] + a[6], r[7] + a[7]}
}
