package unmix

import "unbraid/separator/internal/dense"

// Scatter is how much a pair of rows' cross-correlations vary from block to
// block, and so how far their sums may be from zero by chance.
type Scatter struct {
	Sum    dense.Matrix // lower triangle of the sum of outer products
	Blocks float64      // how many blocks the sum is worth
}

// Add fades the scatter and adds one block's cross-correlations.
func (s *Scatter) Add(keep float64, z []float64) {
	for a, v := range z {
		row := s.Sum[a][:a+1]
		for b, u := range z[:a+1] {
			row[b] = keep*row[b] + v*u
		}
	}
	s.Blocks = keep*s.Blocks + 1
}

// Variance is that of the combination c of the summed cross-correlations.
func (s *Scatter) Variance(c []float64) float64 {
	sum := 0.0
	for a, v := range c {
		if v != 0 {
			sum += v * (2*dense.Dot(c[:a], s.Sum[a]) + v*s.Sum[a][a])
		}
	}
	return sum
}

// Pairs holds a Scatter for each pair of rows.
type Pairs [][]Scatter

// NewPairs returns scatters for up to size cross-correlations per pair.
func NewPairs(rows, size int) Pairs {
	p := make(Pairs, rows)
	for i := range p {
		p[i] = make([]Scatter, i)
		for j := range p[i] {
			p[i][j].Sum = dense.New(size, size)
		}
	}
	return p
}

// Of is the scatter of two different rows.
func (p Pairs) Of(i, j int) *Scatter { return &p[max(i, j)][min(i, j)] }

// Renew clears the pairs that row i is in.
func (p Pairs) Renew(i int) {
	for j := range p {
		if j == i {
			continue
		}
		if s := p.Of(i, j); s.Blocks > 0 {
			s.Sum.Clear()
			s.Blocks = 0
		}
	}
}

// Clear clears every pair.
func (p Pairs) Clear() {
	for i := range p {
		p.Renew(i)
	}
}

// EachPair yields every pair of rows once, the greater number first.
func EachPair(rows []int) func(yield func(i, j int) bool) {
	return func(yield func(i, j int) bool) {
		for n, i := range rows {
			for _, j := range rows[:n] {
				if !yield(max(i, j), min(i, j)) {
					return
				}
			}
		}
	}
}
