// Package dense is the small-matrix algebra of the audio path, where gonum
// cannot go because it allocates. Nothing here allocates but New and NewStack.
package dense

import "math"

// Matrix is a list of rows. Slicing it takes the leading rows.
type Matrix [][]float64

// New returns a matrix of zeros.
func New(rows, columns int) Matrix {
	values := make([]float64, rows*columns)
	m := make(Matrix, rows)
	for i := range m {
		m[i] = values[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// NewStack returns count square matrices of zeros.
func NewStack(count, size int) []Matrix {
	rows := New(count*size, size)
	stack := make([]Matrix, count)
	for k := range stack {
		stack[k] = rows[k*size : (k+1)*size]
	}
	return stack
}

// Dot is the inner product over the length of a.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// AddScaled adds gain times src to dst.
func AddScaled(dst []float64, gain float64, src []float64) {
	src = src[:len(dst)]
	for i, v := range src {
		dst[i] += gain * v
	}
}

// Scale multiplies v by gain.
func Scale(v []float64, gain float64) {
	for i := range v {
		v[i] *= gain
	}
}

// Normalise gives v unit length and returns the length it had. It leaves a
// vector of zeros alone.
func Normalise(v []float64) float64 {
	length := math.Sqrt(Dot(v, v))
	if length > 0 {
		Scale(v, 1/length)
	}
	return length
}

// Clear sets m to zero.
func (m Matrix) Clear() {
	for _, row := range m {
		clear(row)
	}
}

// Set copies src into m.
func (m Matrix) Set(src Matrix) {
	for i, row := range m {
		copy(row, src[i])
	}
}

// SetIdentity makes m the identity.
func (m Matrix) SetIdentity() {
	for i, row := range m {
		clear(row)
		row[i] = 1
	}
}

// Blend sets m to keep·m + gain·src.
func (m Matrix) Blend(keep, gain float64, src Matrix) {
	for i, row := range m {
		from := src[i][:len(row)]
		for j := range row {
			row[j] = keep*row[j] + gain*from[j]
		}
	}
}

// Trace is the sum of the diagonal.
func (m Matrix) Trace() float64 {
	sum := 0.0
	for i, row := range m {
		sum += row[i]
	}
	return sum
}

// Apply sets dst to m·v.
func (m Matrix) Apply(dst, v []float64) {
	for i, row := range m {
		dst[i] = Dot(row, v)
	}
}

// Form is aᵀ·m·b.
func (m Matrix) Form(a, b []float64) float64 {
	sum := 0.0
	for i, row := range m {
		sum += a[i] * Dot(row, b)
	}
	return sum
}

// Reject removes from v its part along each row of m. The rows must be
// orthogonal, and of unit length or zero.
func (m Matrix) Reject(v []float64) {
	for _, row := range m {
		AddScaled(v, -Dot(v, row), row)
	}
}
