package gcca

import (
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
// Yeredor 2009), but for the errors in c_jj and c_ii: see equations.
type joint struct {
	lags    lagList
	count   int              // of nonzero lags
	sums    [][]dense.Matrix // by row, then lag; between microphones
	seen    [][]dense.Matrix // the same between rows
	pairs   unmix.Pairs
	doubt   dense.Matrix // by pair: the deviation of its leaks
	power   []steadyPower
	weighed dense.Matrix // by row: the row as it was when its sums began
	rowsUp  bool         // whether the rows have had their start

	factor  dense.Matrix
	columns dense.Matrix // c_ij, c_jj and c_ii of each equation
}

func newJoint(mics int) *joint {
	const equations = 2 * separator.MaxLags
	c := &joint{
		pairs: unmix.NewPairs(mics, equations), doubt: dense.New(mics, mics), power: make([]steadyPower, mics),
		weighed: dense.New(mics, mics),
		factor:  dense.New(equations, equations), columns: dense.New(3, equations),
	}
	for range mics {
		c.sums = append(c.sums, dense.NewStack(separator.MaxLags+1, mics))
		c.seen = append(c.seen, dense.NewStack(separator.MaxLags+1, mics))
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
		if m.Streaming() && c.hasTurned(m, i) {
			c.Renew(i)
		}
		fresh := c.power[i].value == 0
		if fresh {
			copy(c.weighed[i], m.W[i])
		}
		weight[i] = 1 / c.power[i].follow(m.RowPower(i)+floor*m.NoiseGain(i))
		if m.Streaming() && (fresh || m.Learnt() < evenTime) {
			c.weighEvenly(m, i)
			continue
		}
		c.sums[i][0].Blend(m.Keep, weight[i]*weight[i], m.Block[0]) // it stands for the others' variance
		for k, sum := range c.sums[i][1 : c.count+1] {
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

// hasTurned reports whether row i now carries so different a sound that its sums
// were weighed by the wrong power.
func (c *joint) hasTurned(m *unmix.Model, i int) bool {
	const leastShared = 0.7 // of its power
	shared := m.Mean[0].Form(m.W[i], c.weighed[i])
	return shared*shared < leastShared*m.Autocorrelation(i, 0)*m.Mean[0].Form(c.weighed[i], c.weighed[i])
}

func (c *joint) Leaks(m *unmix.Model, leak dense.Matrix) {
	for _, i := range m.Rows {
		for k, sum := range c.sums[i][:c.count+1] {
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
		for k, seen := range c.seen[row][1 : c.count+1] {
			a := half*c.count + k
			cross[a], ofJ[a], ofI[a] = seen[i][j], seen[j][j], seen[i][i]
		}
	}
	for _, column := range c.columns {
		c.factor[:n].SolveLower(column)
	}
	var e equations
	e.setData(c.columns, n)
	for _, row := range [2]int{i, j} {
		level := c.seen[row][0]
		e.addErrors(level[i][i], level[j][j], level[i][j])
	}
	c.doubt[i][j] = e.doubt()
	return e.solve().leaks()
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
	weight := m.Blocks() / (m.Autocorrelation(i, 0) + quietest*m.Mean[0].Trace()*m.NoiseGain(i))
	for k, sum := range c.sums[i][:c.count+1] {
		sum.Blend(0, weight, m.Mean[k])
	}
	c.sums[i][0].Blend(0, weight*weight*m.WeightSum/m.Blocks(), m.Mean[0])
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
