package simd

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func (c *Complex) lane(l int) complex128 { return complex(float64(c.Re[l]), float64(c.Im[l])) }

// Products with a covariance are checked against the frames that it was made of.
func TestPackedMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	random := func(count int) []Complex {
		v := make([]Complex, count)
		for i := range count * Lanes {
			v[i/Lanes].Re[i%Lanes], v[i/Lanes].Im[i%Lanes] = float32(rng.NormFloat64()), float32(rng.NormFloat64())
		}
		return v
	}
	defer func(was bool) { fast = was }(fast)
	for _, fast = range []bool{fast, false} {
		for _, n := range []int{1, 2, 3, 4, 7, 16} {
			frames, x, weights := random(3*n*n), random(n), make([]Real, 3*n)
			for i := range len(weights) * Lanes {
				weights[i/Lanes][i%Lanes] = rng.Float32() + 0.1
			}
			want := func(i, l int) (sum complex128) {
				for f := range weights {
					for j := range n {
						sum += complex(float64(weights[f][l]), 0) * cmplx.Conj(frames[f*n+i].lane(l)) * frames[f*n+j].lane(l) * x[j].lane(l)
					}
				}
				return sum
			}
			check := func(name string, got []Complex, want func(i, l int) complex128) {
				for i := range n * Lanes {
					if g, w := got[i/Lanes].lane(i%Lanes), want(i/Lanes, i%Lanes); !(cmplx.Abs(g-w) < 1e-3*(1+cmplx.Abs(w))) {
						t.Fatalf("%s, n = %d, fast = %v: got %v, want %v", name, n, fast, g, w)
					}
				}
			}
			a, y, floor := make([]Complex, Packed(n)), make([]Complex, n), Splat(1e-6)
			AddCovariance(a, frames, weights[:1], n)
			AddCovariance(a, frames[n:], weights[1:], n)
			MulPacked(y, a, x)
			check("MulPacked", y, want)
			Factor(a, n, &floor)
			y = slices.Clone(x)
			MulFactored(y, a)
			check("MulFactored", y, want)
			Solve(y, a)
			check("Solve", y, func(i, l int) complex128 { return x[i].lane(l) })
		}
	}
}
