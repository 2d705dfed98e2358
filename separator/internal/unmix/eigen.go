package unmix

import (
	"gonum.org/v1/gonum/mat"

	"unbraid/separator/internal/dense"
)

// Diagonalise makes the rows the generalised eigenvectors of two covariances
// between microphones, num·w = λ·den·w, within the space that the rows span.
// If den is not positive definite there, it leaves them alone. It allocates.
func (m *Model) Diagonalise(num, den dense.Matrix) {
	n := len(m.Rows)
	if n < 2 {
		return
	}
	rows := mat.NewDense(n, len(m.W), nil)
	for a, i := range m.Rows {
		rows.SetRow(a, m.W[i])
	}
	var (
		factor  mat.Cholesky
		inverse mat.TriDense
		white   mat.Dense
	)
	if !factor.Factorize(between(rows, den)) {
		return
	}
	factor.LTo(&inverse)
	if inverse.InverseTri(&inverse) != nil {
		return
	}
	white.Mul(&inverse, rows)

	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(between(&white, num), true) {
		return
	}
	eigen.VectorsTo(&vectors)
	rows.Mul(vectors.T(), &white)
	for a, i := range m.Rows {
		power := m.power(i)
		copy(m.W[i], rows.RawRowView(a))
		m.setPower(i, power)
	}
}

// between is rows·cov·rowsᵀ.
func between(rows *mat.Dense, cov dense.Matrix) *mat.SymDense {
	n, _ := rows.Dims()
	s := mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a + 1 {
			s.SetSym(a, b, cov.Form(rows.RawRowView(a), rows.RawRowView(b)))
		}
	}
	return s
}
