package unmix

import (
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

const (
	// loading is white noise, relative to the input's power, that the subspace
	// assumes on every microphone, so that rounding never passes for a source.
	loading = 1e-6
	// faintest is the least colour that counts as a source, however long it lasts.
	faintest = 3e-4
	// independent is the least part of a unit row that must lie outside the others.
	independent = 1e-3
)

// subspace ranks the directions of the whitened input by colour: the sum of
// their squared correlations over the nonzero lags. Sources have colour and
// white noise has none. A row confined to the coloured directions passes the
// least noise of all rows that treat the sources alike.
type subspace struct {
	root       dense.Matrix // L, with L·Lᵀ the loaded covariance at lag 0
	directions dense.Matrix // in whitened coordinates, most coloured first
	colour     []float64

	sum, lagged dense.Matrix
	basis       dense.Matrix // orthonormal vectors that span the rows
}

func newSubspace(mics int) subspace {
	s := dense.NewStack(5, mics)
	return subspace{root: s[0], directions: s[1], sum: s[2], lagged: s[3], basis: s[4], colour: make([]float64, mics)}
}

// fit reports whether there was anything to fit.
func (s *subspace) fit(mean []dense.Matrix) bool {
	s.root.Set(mean[0])
	floor := loading * mean[0].Trace()
	for i, row := range s.root {
		row[i] += floor
	}
	if !s.root.Cholesky() {
		return false
	}
	s.sum.Clear()
	for _, cov := range mean[1:] {
		s.whiten(cov)
		for i, row := range s.lagged {
			for j, other := range s.lagged {
				s.sum[i][j] += dense.Dot(row, other)
			}
		}
	}
	s.sum.Eigen(s.colour, s.directions)
	return true
}

// whiten sets lagged to L⁻¹·cov·L⁻ᵀ.
func (s *subspace) whiten(cov dense.Matrix) {
	s.lagged.Set(cov)
	for _, row := range s.lagged {
		s.root.SolveLower(row)
	}
	for i, row := range s.lagged {
		for j := range i {
			row[j], s.lagged[j][i] = s.lagged[j][i], row[j]
		}
	}
	for _, row := range s.lagged {
		s.root.SolveLower(row)
	}
}

// rank counts the directions with more colour than chance gives white noise.
// The first held directions need less, so that the count does not flicker.
func (s *subspace) rank(lags int, frames float64, held int) int {
	spread := math.Sqrt(float64(lags)) + 2
	threshold := faintest + spread*spread*float64(len(s.colour)+1)/frames
	for n, colour := range s.colour {
		if colour < threshold && (n >= held || colour < threshold/2) {
			return n
		}
	}
	return len(s.colour)
}

// whitenRow sets dst to Lᵀ·w, the row that acts on whitened input as w does on the input.
func (s *subspace) whitenRow(dst, w []float64) {
	clear(dst)
	for i, row := range s.root {
		dense.AddScaled(dst[:i+1], w[i], row)
	}
}

// span gives the model one row for each coloured direction, and confines the
// rows to those directions. It reports whether there was anything to go by.
func (m *Model) span() bool {
	s := &m.space
	if !s.fit(m.Mean[:len(m.Lags)]) {
		return false
	}
	rank := s.rank(len(m.Lags)-1, m.frames(), len(m.Rows))
	for len(m.Rows) > rank {
		m.dropWhitest(s.directions[rank:])
	}
	kept := m.Rows[:0]
	for _, i := range m.Rows {
		if power := m.power(i); s.confine(m.W[i], rank, len(kept)) {
			m.setPower(i, power)
			kept = append(kept, i)
		}
	}
	m.Rows = kept
	for len(m.Rows) < rank {
		m.addRow(rank)
	}
	return true
}

// confine projects w on the leading directions and makes it the n-th vector of
// the basis, unless it adds nothing to the n before it.
func (s *subspace) confine(w []float64, rank, n int) bool {
	v := s.basis[n]
	s.whitenRow(v, w)
	dense.Normalise(v)
	s.directions[rank:].Reject(v)
	copy(w, v)
	s.root.SolveUpper(w)
	s.basis[:n].Reject(v)
	return dense.Normalise(v) > independent
}

// dropWhitest ends the row whose source lies most along the white directions.
func (m *Model) dropWhitest(white dense.Matrix) {
	v := m.scratch[0]
	whitest, least := 0, math.Inf(1)
	for n, i := range m.Rows {
		copy(v, m.mixing[i])
		m.space.root.SolveLower(v)
		dense.Normalise(v)
		white.Reject(v)
		if coloured := dense.Dot(v, v); coloured < least {
			whitest, least = n, coloured
		}
	}
	m.Rows = slices.Delete(m.Rows, whitest, whitest+1)
}

// addRow starts a row on the coloured direction that the others cover least.
func (m *Model) addRow(rank int) {
	s, n := &m.space, len(m.Rows)
	v, most := m.scratch[0], -1.0
	for _, direction := range s.directions[:rank] {
		copy(v, direction)
		s.basis[:n].Reject(v)
		if length := dense.Normalise(v); length > most {
			most = length
			copy(s.basis[n], v)
		}
	}
	i := 0
	for slices.Contains(m.Rows, i) {
		i++
	}
	copy(m.W[i], s.basis[n])
	s.root.SolveUpper(m.W[i])
	dense.Normalise(m.W[i])
	m.Mean[0].Apply(v, m.W[i])
	dense.Scale(m.W[i], math.Copysign(1, loudest(v))) // in phase with its best microphone
	m.Rows, m.age[i] = append(m.Rows, i), 0
	m.criterion.Renew(i)
}

// findMixing sets the mixing vectors to R·Wᵀ·(W·R·Wᵀ)⁻¹. The rows are confined
// to the sources' subspace, so the noise in R does not bias them.
func (m *Model) findMixing() {
	images := m.space.sum
	for _, i := range m.Rows {
		m.Mean[0].Apply(images[i], m.W[i])
		dense.AddScaled(images[i], loading*m.Mean[0].Trace(), m.W[i])
	}
	m.dual(m.mixing, images, m.W)
}

// dual sets the rows of dst to those combinations of the rows of span that
// have product 1 with their own row of against, and 0 with the others. The
// products of span and against must be symmetric; if they are not positive
// definite too, dst is left alone.
func (m *Model) dual(dst, span, against dense.Matrix) {
	gram := m.space.lagged[:len(m.Rows)]
	for a, i := range m.Rows {
		for b, j := range m.Rows {
			gram[a][b] = dense.Dot(span[i], against[j])
		}
	}
	if !gram.Cholesky() {
		return
	}
	for a, i := range m.Rows {
		var parts [separator.MaxMics]float64
		parts[a] = 1
		gram.SolveLower(parts[:])
		gram.SolveUpper(parts[:])
		clear(dst[i])
		for b, j := range m.Rows {
			dense.AddScaled(dst[i], parts[b], span[j])
		}
	}
}

// use rebuilds the rows for a new set of microphones from the mixing vectors,
// which stay true for the microphones that remain. Where those are too few,
// the oldest rows survive.
func (m *Model) use(mics separator.MicSet) {
	const distinct = 0.02 // least part of a mixing vector outside the others
	kept := m.Rows[:0]
	for _, i := range m.Rows {
		v := m.space.basis[len(kept)]
		whole := math.Sqrt(dense.Dot(m.mixing[i], m.mixing[i]))
		Mask(m.mixing[i], mics)
		copy(v, m.mixing[i])
		m.space.basis[:len(kept)].Reject(v)
		if dense.Normalise(v) > distinct*whole {
			kept = append(kept, i)
		}
	}
	m.Rows = kept
	m.dual(m.W, m.mixing, m.mixing)
	m.forget()
}

// Mask zeroes the entries of v for microphones outside the set.
func Mask(v []float64, mics separator.MicSet) {
	for m := range v {
		if !mics.Has(m) {
			v[m] = 0
		}
	}
}
