package dense

import "math"

// Cholesky replaces the lower triangle of the leading len(m) columns of a
// symmetric m by L, where m = L·Lᵀ. It reads only that triangle, and reports
// whether m was positive definite.
func (m Matrix) Cholesky() bool {
	for i, row := range m {
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], m[j])) / m[j][j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// SolveLower replaces v by L⁻¹·v, where m holds L from Cholesky.
func (m Matrix) SolveLower(v []float64) {
	for i, row := range m {
		v[i] = (v[i] - Dot(row[:i], v)) / row[i]
	}
}

// SolveUpper replaces v by L⁻ᵀ·v, where m holds L from Cholesky.
func (m Matrix) SolveUpper(v []float64) {
	for i := len(m) - 1; i >= 0; i-- {
		v[i] /= m[i][i]
		AddScaled(v[:i], -v[i], m[i])
	}
}

// Eigen finds the eigenvalues of a symmetric m, largest first, and puts the
// unit eigenvectors in the rows of vectors. It destroys m. The method is
// Jacobi's.
func (m Matrix) Eigen(values []float64, vectors Matrix) {
	const maxSweeps, tolerance = 30, 1e-13
	vectors.SetIdentity()
	size := 0.0
	for _, row := range m {
		size += Dot(row, row)
	}
	negligible := tolerance * math.Sqrt(size)
	for sweep, moved := 0, true; moved && sweep < maxSweeps; sweep++ {
		moved = false
		for p := range m {
			for q := range p {
				if math.Abs(m[p][q]) > negligible {
					m.annihilate(p, q, vectors)
					moved = true
				}
			}
		}
	}
	for i := range m {
		values[i] = m[i][i]
		for j := i; j > 0 && values[j] > values[j-1]; j-- {
			values[j], values[j-1] = values[j-1], values[j]
			vectors[j], vectors[j-1] = vectors[j-1], vectors[j]
		}
	}
}

// annihilate zeroes m[p][q] by a plane rotation, which it also applies to vectors.
func (m Matrix) annihilate(p, q int, vectors Matrix) {
	cot := (m[q][q] - m[p][p]) / (2 * m[p][q])
	tan := math.Copysign(1, cot) / (math.Abs(cot) + math.Sqrt(cot*cot+1))
	cos := 1 / math.Sqrt(tan*tan+1)
	sin := tan * cos
	for _, row := range m {
		row[p], row[q] = cos*row[p]-sin*row[q], sin*row[p]+cos*row[q]
	}
	rotate(m[p], m[q], cos, sin)
	rotate(vectors[p], vectors[q], cos, sin)
}

func rotate(a, b []float64, cos, sin float64) {
	b = b[:len(a)]
	for i := range a {
		a[i], b[i] = cos*a[i]-sin*b[i], sin*a[i]+cos*b[i]
	}
}
