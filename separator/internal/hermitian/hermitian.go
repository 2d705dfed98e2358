// Package hermitian works on small Hermitian matrices, stored whole by rows.
// Nothing here allocates.
package hermitian

// Power is |z|².
func Power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Scale is z times a real number, in two multiplications rather than four.
func Scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// Dot is Σ a[i]·b[i], with no conjugate.
func Dot(a, b []complex128) (sum complex128) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// AddOuter adds a·bᴴ to m, which has len(a) rows and len(b) columns.
func AddOuter(m, a, b []complex128) {
	for j, v := range b {
		v = complex(real(v), -imag(v))
		for i, u := range a {
			m[i*len(b)+j] += u * v
		}
	}
}

// Load raises the diagonal of the n×n m by a share of itself and a constant.
func Load(m []complex128, n int, share, constant float64) {
	for i := 0; i < n*n; i += n + 1 {
		m[i] = complex(real(m[i])*(1+share)+constant, 0)
	}
}

// Invert replaces the positive definite n×n m by its inverse. If pivots is not
// nil it gets n numbers whose product is the determinant.
func Invert(m []complex128, n int, pivots []float64) {
	for k := range n {
		row := m[k*n : (k+1)*n]
		pivot := real(row[k])
		if pivots != nil {
			pivots[k] = pivot
		}
		row[k] = 1
		inverse := 1 / pivot
		for j, v := range row {
			row[j] = Scale(v, inverse)
		}
		for i := range n {
			if i == k {
				continue
			}
			other := m[i*n:][:len(row)]
			factor := other[k]
			other[k] = 0
			for j, v := range row {
				other[j] -= factor * v
			}
		}
	}
}
