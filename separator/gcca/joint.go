package gcca

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

const (
	// quietest is the least power that a row is credited with, relative to the
	// input's. It bounds the weight of one block.
	quietest = 1e-5
	// steady is the ratio of powers within which a change may be chance.
	steady = 1.7
	// evenTime is for how many seconds fresh rows are too rough to give weights.
	evenTime = 1.5
	// ridge pulls a pair's scatter towards equal, independent errors. The pull
	// is stronger while the scatter rests on few blocks.
	ridge = 0.2
	// vaguest is the largest deviation of a leak at which two sources count as parted.
	vaguest = 0.15
)

// joint is the criterion that diagonalises many lags at once.
//
// What leaks into a row shows best while the row's own source is quiet. So each
// row has its own sums of the lagged covariances, in which a block counts
// inversely to that row's power. For rows i and j, every lag of both their sums
// gives one equation in the two leaks,
//
//	c_ij = leak_ij·c_jj + leak_ji·c_ii,
//
// and generalised least squares solves them, with the errors' covariance
// measured from block to block. Lag 0 gives the weights but no equation, so the
// noise's variance is never needed. The step is that of U-WEDGE (Tichavský and
// Yeredor 2009).
type joint struct {
	lags   lagList
	count  int              // of nonzero lags
	sums   [][]dense.Matrix // by row, then nonzero lag; between microphones
	seen   [][]dense.Matrix // the same between rows
	pairs  unmix.Pairs
	doubt  dense.Matrix // by pair: the deviation of its leaks
	power  []steadyPower
	rowsUp bool // whether the rows have had their start

	factor  dense.Matrix
	columns dense.Matrix // c_ij, c_jj and c_ii of each equation
}

func newJoint(mics int) *joint {
	const equations = 2 * separator.MaxLags
	c := &joint{
		pairs: unmix.NewPairs(mics, equations), doubt: dense.New(mics, mics), power: make([]steadyPower, mics),
		factor: dense.New(equations, equations), columns: dense.New(3, equations),
	}
	for range mics {
		c.sums = append(c.sums, dense.NewStack(separator.MaxLags, mics))
		c.seen = append(c.seen, dense.NewStack(separator.MaxLags, mics))
	}
	return c
}

func (c *joint) Tune(p *separator.Params) []int {
	c.count = len(p.Lags)
	return c.lags.set(p.Lags)
}

func (c *joint) Observe(m *unmix.Model) {
	var weight [separator.MaxMics]float64
	floor := quietest * m.Power
	for _, i := range m.Rows {
		fresh := c.power[i].value == 0
		weight[i] = 1 / c.power[i].follow(m.RowPower(i)+floor)
		if m.Streaming() && (fresh || m.Learnt() < evenTime) {
			c.weighEvenly(m, i)
			continue
		}
		for k, sum := range c.sums[i][:c.count] {
			sum.Blend(m.Keep, weight[i], m.Block[k+1])
		}
	}
	z := c.columns[0][:2*c.count]
	for i, j := range unmix.EachPair(m.Rows) {
		for k := range c.count {
			z[k], z[c.count+k] = weight[i]*m.Seen[k+1][i][j], weight[j]*m.Seen[k+1][i][j]
		}
		c.pairs.Of(i, j).Add(m.Keep, z)
	}
}

func (c *joint) Leaks(m *unmix.Model, leak dense.Matrix) {
	for _, i := range m.Rows {
		for k, sum := range c.sums[i][:c.count] {
			m.Project(c.seen[i][k], sum)
		}
	}
	for i, j := range unmix.EachPair(m.Rows) {
		if c.factorise(c.pairs.Of(i, j)) {
			leak[i][j], leak[j][i] = c.solve(i, j)
		}
	}
}

// factorise sets factor to the Cholesky factor of a pair's regularised scatter.
func (c *joint) factorise(s *unmix.Scatter) bool {
	if s.Blocks == 0 {
		return false
	}
	youth := float64(c.count) / s.Blocks
	pull := ridge + youth*youth
	factor := c.factor[:2*c.count]
	for start := 0; start < len(factor); start += c.count {
		mean := 0.0
		for a := start; a < start+c.count; a++ {
			mean += s.Sum[a][a] / float64(c.count)
		}
		for a := start; a < start+c.count; a++ {
			copy(factor[a], s.Sum[a][:a+1])
			factor[a][a] += pull * mean
		}
	}
	return factor.Cholesky()
}

// solve returns the leak of j into i and of i into j.
func (c *joint) solve(i, j int) (float64, float64) {
	n := 2 * c.count
	cross, ofJ, ofI := c.columns[0][:n], c.columns[1][:n], c.columns[2][:n]
	for half, row := range [2]int{i, j} {
		for k, seen := range c.seen[row][:c.count] {
			a := half*c.count + k
			cross[a], ofJ[a], ofI[a] = seen[i][j], seen[j][j], seen[i][i]
		}
	}
	for _, column := range c.columns {
		c.factor[:n].SolveLower(column)
	}
	const damping = 1 + 1e-6 // keeps the step finite for sources that are exactly alike
	jj, ii, ij := damping*dense.Dot(ofJ, ofJ), damping*dense.Dot(ofI, ofI), dense.Dot(ofJ, ofI)
	det := jj*ii - ij*ij
	c.doubt[i][j] = math.Sqrt(math.Sqrt(jj*ii) / det)
	alongJ, alongI := dense.Dot(cross, ofJ), dense.Dot(cross, ofI)
	return unmix.Finite((ii*alongJ - ij*alongI) / det), unmix.Finite((jj*alongI - ij*alongJ) / det)
}

// Start solves the paper's eigenproblem, with the first lag below and the sum
// of the others above. Later passes go on from the rows that they have.
func (c *joint) Start(m *unmix.Model) {
	if c.rowsUp {
		return
	}
	c.rowsUp = true
	above := dense.New(len(m.W), len(m.W))
	for _, mean := range m.Mean[2:len(m.Lags)] {
		above.Blend(1, 1, mean)
	}
	m.Diagonalise(above, m.Mean[1])
}

// Cost is the normalised correlation at the second lag.
func (c *joint) Cost(m *unmix.Model, i int) float64 {
	return m.Autocorrelation(i, 2) / m.Autocorrelation(i, 1)
}

func (c *joint) Order() float64 { return 0 }

func (c *joint) Status(m *unmix.Model, rows []int, dst *separator.Status) {
	for i, j := range unmix.EachPair(rows) {
		dst.TooAlike = dst.TooAlike || m.Settled(i, j) && c.doubt[i][j] > vaguest
	}
}

func (c *joint) Renew(i int) {
	for _, sum := range c.sums[i] {
		sum.Clear()
	}
	c.power[i] = steadyPower{}
	c.pairs.Renew(i)
}

func (c *joint) Clear() {
	for i := range c.sums {
		c.Renew(i)
	}
}

func (c *joint) Reset() { c.rowsUp = false }

// weighEvenly sets row i's sums as if its power had been constant so far. That
// is the best guess for a time when the row was not there, or not yet right.
func (c *joint) weighEvenly(m *unmix.Model, i int) {
	weight := m.Blocks() / (m.Autocorrelation(i, 0) + quietest*m.Mean[0].Trace())
	for k, sum := range c.sums[i][:c.count] {
		sum.Blend(0, weight, m.Mean[k+1])
	}
}

// steadyPower follows a row's power and averages away the changes that chance
// explains. Weights that followed those would correlate with the noise that
// they weigh, and bias the rows.
type steadyPower struct {
	value, blocks float64
}

func (s *steadyPower) follow(power float64) float64 {
	const longest = 50 // blocks
	if power > steady*s.value || s.value > steady*power {
		s.blocks = 0
	}
	s.blocks = min(s.blocks+1, longest)
	s.value += (power - s.value) / s.blocks
	return s.value
}
