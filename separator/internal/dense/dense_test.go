package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const tolerance = 1e-9

// covariance returns the same random positive definite matrix in both forms.
func covariance(n int) (Matrix, *mat.SymDense) {
	random, values := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, 2*n*n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	var theirs mat.SymDense
	theirs.SymOuterK(1, mat.NewDense(n, 2*n, values))
	ours := New(n, n)
	for i, row := range ours {
		mat.Row(row, i, &theirs)
	}
	return ours, &theirs
}

func TestEigenAgreesWithGonum(t *testing.T) {
	for _, n := range []int{1, 2, 5, 16} {
		ours, theirs := covariance(n)
		var (
			eigen mat.EigenSym
			want  mat.Dense
		)
		eigen.Factorize(theirs, true)
		eigen.VectorsTo(&want)
		values, vectors := make([]float64, n), New(n, n)
		ours.Eigen(values, vectors)
		slices.Reverse(values)
		if !floats.EqualApprox(values, eigen.Values(nil), tolerance) {
			t.Errorf("eigenvalues %v, want %v", values, eigen.Values(nil))
		}
		for i, v := range vectors {
			if cos := math.Abs(Dot(v, mat.Col(nil, n-1-i, &want))); math.Abs(cos-1) > tolerance {
				t.Errorf("size %d: eigenvector %d has cosine %g with gonum's", n, i, cos)
			}
		}
	}
}

func TestCholeskySolves(t *testing.T) {
	factor, _ := covariance(6)
	original, _ := covariance(6)
	want, v := []float64{1, -2, 3, 0, 5, 0.5}, make([]float64, 6)
	original.Apply(v, want)
	if !factor.Cholesky() {
		t.Fatal("a covariance was refused")
	}
	factor.SolveLower(v)
	factor.SolveUpper(v)
	if !floats.EqualApprox(v, want, tolerance) {
		t.Errorf("got %v, want %v", v, want)
	}
	for _, bad := range []Matrix{{{1, 2}, {2, 1}}, {{0}}, {{math.NaN()}}} {
		if bad.Cholesky() {
			t.Errorf("%v passed as positive definite", bad)
		}
	}
}
