package unmix

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

const (
	// contradicted is the number of deviations from zero at which a
	// cross-correlation is no longer chance.
	contradicted = 2
	// trusted is the part of its best recent evidence that a pair needs to move.
	trusted = 0.7
	// parted is the least number of deviations between two normalised
	// correlations that parts their sources, by about 15 dB.
	parted = 6.0
	// enoughBlocks is the fewest on which a scatter does not overrate the evidence.
	enoughBlocks = 30
)

// Pencil is the common part of the criteria whose cost is a ratio
// J(w) = wᵀ·N·w / wᵀ·D·w, with N and D sums of lagged covariances.
//
// Extracting the optimum of J, deflating by D and repeating gives the
// generalised eigenvectors of N and D. Pencil tracks them all at once: a row is
// deflated of another when their product under D is zero, so the deflation is
// exactly as free of noise as D is.
type Pencil struct {
	// Num and Den weigh each of the Model's lags in N and D.
	Num, Den []float64
	// N and D are between microphones. The criterion sets them before Leaks.
	N, D  dense.Matrix
	Pairs Pairs

	n, d     dense.Matrix // between rows
	evidence dense.Matrix // by pair: the best recent one
	z        []float64
}

// NewPencil returns a Pencil with no lags.
func NewPencil(mics int) Pencil {
	s := dense.NewStack(5, mics)
	return Pencil{
		Num: make([]float64, 0, MaxLags), Den: make([]float64, 0, MaxLags), z: make([]float64, MaxLags),
		N: s[0], D: s[1], n: s[2], d: s[3], evidence: s[4], Pairs: NewPairs(mics, MaxLags),
	}
}

// SetLags zeroes Num and Den for this many lags.
func (p *Pencil) SetLags(n int) {
	p.Num, p.Den = p.Num[:n], p.Den[:n]
	clear(p.Num)
	clear(p.Den)
}

// Combine sets dst to the weighted sum of the matrices.
func Combine(dst dense.Matrix, weights []float64, matrices []dense.Matrix) {
	dst.Clear()
	for k, weight := range weights {
		if weight != 0 {
			dst.Blend(1, weight, matrices[k])
		}
	}
}

// Observe implements Criterion.
func (p *Pencil) Observe(m *Model) {
	z := p.z[:len(m.Lags)]
	for i, j := range EachPair(m.Rows) {
		for k := range z {
			z[k] = m.Weight * m.Seen[k][i][j]
		}
		p.Pairs.Of(i, j).Add(m.Keep*m.Keep, z)
		p.evidence[i][j] *= m.Keep
	}
}

// pair is the 2×2 problem of rows i and j, each scaled to ±1 under D.
type pair struct {
	scaleI, scaleJ float64 // signed as D is
	overlap        float64 // the product under D
	gap            float64 // between the normalised correlations
	off            float64 // the product under N that deflation would leave
	chance         float64 // the deviation of off
}

// pair takes the weights of N, and N and D between rows.
func (p *Pencil) pair(i, j int, num []float64, n, d dense.Matrix) pair {
	root := func(v float64) float64 { return math.Copysign(math.Sqrt(math.Abs(v)), v) }
	q := pair{scaleI: root(d[i][i]), scaleJ: root(d[j][j])}
	scale := math.Abs(q.scaleI * q.scaleJ)
	costI, costJ := n[i][i]/d[i][i], n[j][j]/d[j][j]
	middle := (costI + costJ) / 2
	q.overlap, q.gap = d[i][j]/scale, costJ-costI
	q.off = n[i][j]/scale - middle*q.overlap
	z := p.z[:len(num)]
	for k := range z {
		z[k] = num[k] - middle*p.Den[k]
	}
	q.chance = math.Sqrt(max(0, p.Pairs.Of(i, j).Variance(z))) / scale
	return q
}

// evidence is the gap between the pair's eigenvalues, in deviations of chance.
// It is also about the amplitude ratio by which the pair can be parted.
func (q pair) evidence() float64 { return Finite(math.Sqrt(q.gap*q.gap+4*q.off*q.off) / q.chance) }

// Evidence is the amplitude ratio by which another numerator would part rows i
// and j. It takes that numerator's weights, and its N and D between rows.
func (p *Pencil) Evidence(i, j int, num []float64, n, d dense.Matrix) float64 {
	return p.pair(i, j, num, n, d).evidence()
}

// Leaks implements Criterion.
//
// Where two normalised correlations cross, the eigenvectors swing through a
// right angle and would trade sources. So a pair turns only on evidence nearly
// as good as the best it had lately, or when the data contradicts it.
func (p *Pencil) Leaks(m *Model, leak dense.Matrix) {
	m.Project(p.n, p.N)
	m.Project(p.d, p.D)
	for i, j := range EachPair(m.Rows) {
		q := p.pair(i, j, p.Num, p.n, p.d)
		evidence := q.evidence()
		turn := 0.0
		if evidence >= trusted*p.evidence[i][j] || math.Abs(q.off) > contradicted*q.chance {
			turn = Finite(math.Atan(2*q.off/q.gap) / 2)
		}
		if p.Pairs.Of(i, j).Blocks >= enoughBlocks {
			p.evidence[i][j] = max(p.evidence[i][j], evidence)
		}
		leak[i][j] = Finite((q.overlap/2 + turn) * math.Abs(q.scaleI) / q.scaleJ)
		leak[j][i] = Finite((q.overlap/2 - turn) * math.Abs(q.scaleJ) / q.scaleI)
	}
}

// Start implements Criterion.
func (p *Pencil) Start(m *Model) {
	p.Distrust()
	m.Diagonalise(p.N, p.D)
}

// Distrust makes the rows follow the cost at once, as they should when it is a new one.
func (p *Pencil) Distrust() { p.evidence.Clear() }

// Cost implements Criterion.
func (p *Pencil) Cost(m *Model, i int) float64 {
	return p.N.Form(m.W[i], m.W[i]) / p.D.Form(m.W[i], m.W[i])
}

// Status implements Criterion.
func (p *Pencil) Status(m *Model, rows []int, dst *separator.Status) {
	if m.learnt < JudgeTime {
		return
	}
	m.Project(p.n, p.N)
	m.Project(p.d, p.D)
	for _, i := range rows {
		dst.NotPositive = dst.NotPositive || p.d[i][i] <= 0
	}
	for i, j := range EachPair(rows) {
		if q := p.pair(i, j, p.Num, p.n, p.d); m.Settled(i, j) && !dst.NotPositive {
			dst.TooAlike = dst.TooAlike || max(q.evidence(), p.evidence[i][j]) < parted
		}
	}
}

// Renew implements Criterion.
func (p *Pencil) Renew(i int) {
	p.Pairs.Renew(i)
	for j := range p.evidence {
		p.evidence[i][j], p.evidence[j][i] = 0, 0
	}
}

// Clear implements Criterion.
func (p *Pencil) Clear() {
	p.Pairs.Clear()
	p.Distrust()
}

// Reset implements Criterion.
func (p *Pencil) Reset() {}
