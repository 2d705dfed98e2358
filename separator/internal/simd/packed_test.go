package simd

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

// Products with a covariance are checked against the frames that it was made of.
func TestPackedMatrices(t *testing.T) {
	d := newDice()
	for _, n := range []int{0, 1, 2, 3, 4, 7, 16} {
		frames, x, weights := d.complexes((3*n+1)*n), d.complexes(n), d.reals(3*n+1)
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
					t.Fatalf("%s, n = %d: got %v, want %v", name, n, g, w)
				}
			}
		}
		a, y, floor := make([]Complex, Packed(n)), make([]Complex, n), Splat(1e-6)
		AddCovariance(a, frames, weights[:1], n)
		AddCovariance(a, frames[n:], weights[1:], n)
		MulPacked(y, a, x)
		check("MulPacked", y, want)
		column, unit := make([]Complex, n), make([]Complex, n)
		for j := range n {
			clear(unit)
			unit[j].Re = Splat(1)
			MulPacked(y, a, unit)
			Column(column, a, j)
			check("Column", column, func(i, l int) complex128 { return y[i].lane(l) })
		}
		Factor(a, n, &floor)
		y = slices.Clone(x)
		MulFactored(y, a)
		check("MulFactored", y, want)
		Solve(y, a)
		check("Solve", y, func(i, l int) complex128 { return x[i].lane(l) })
		for i := range y {
			y[i] = x[i]
			y[i].Conj()
		}
		Solve(y, a)
		var got [1]Complex
		if Form(&got[0].Re, column, x, a); n > 0 {
			check("Form", slices.Repeat(got[:], n), func(_, l int) (sum complex128) {
				for i := range n {
					sum += x[i].lane(l) * y[i].lane(l)
				}
				return sum
			})
		}
	}
}

func TestFactorHoldsBadPivotsAtTheFloor(t *testing.T) {
	a, floor := []Complex{{Re: Real{0, -1, float32(math.NaN()), 0.1}}}, Splat(0.25)
	if Factor(a, 1, &floor); a[0] != (Complex{floor, Splat(4)}) {
		t.Fatalf("got %v, want the floor and its inverse", a[0])
	}
}
