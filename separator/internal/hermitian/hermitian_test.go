package hermitian

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestInvertGivesTheInverse(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 16; n++ {
		m, v := make([]complex128, n*n), make([]complex128, n)
		for range n {
			for i := range v {
				v[i] = complex(rng.NormFloat64(), rng.NormFloat64())
			}
			AddOuter(m, v, v)
		}
		Load(m, n, 0.01, 0)
		inverse, mv := slices.Clone(m), make([]complex128, n)
		Invert(inverse, n, nil)
		for i := range mv {
			mv[i] = Dot(m[i*n:][:n], v)
		}
		for i, want := range v {
			if got := Dot(inverse[i*n:][:n], mv); cmplx.Abs(got-want) > 1e-9 {
				t.Errorf("size %d: element %d of M⁻¹Mv is %v, want %v", n, i, got, want)
			}
		}
	}
}

func TestPivotsGiveTheDeterminant(t *testing.T) {
	pivots := make([]float64, 2)
	Invert([]complex128{2, 1 + 1i, 1 - 1i, 3}, 2, pivots)
	if got := pivots[0] * pivots[1]; math.Abs(got-4) > 1e-12 {
		t.Errorf("determinant is %v, want 4", got)
	}
}
