package dlp

import (
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

// criterion is the cost of a method with its expectations kept as matrices.
type criterion struct {
	unmix.Pencil
	method       separator.Method
	b, d         separator.Predictor
	fromData     bool // whether b follows the search
	betaE, betaF float64
	lags         []int
	num, den     lagWeights
	meanE, meanF ownMean

	search         search
	rows           []int          // those that the search is to part
	between        []dense.Matrix // by lag: the mean covariance between rows
	trialN, trialD dense.Matrix
	trial          []float64
}

func newCriterion(shape separator.Shape, m separator.Method) *criterion {
	return &criterion{
		Pencil: unmix.NewPencil(shape.Mics), method: m, lags: make([]int, 0, unmix.MaxLags),
		meanE:  ownMean{sums: dense.NewStack(unmix.MaxLags, shape.Mics)},
		meanF:  ownMean{sums: dense.NewStack(unmix.MaxLags, shape.Mics)},
		search: newSearch(m, shape.Rate), between: dense.NewStack(unmix.MaxLags, shape.Mics),
		trialN: dense.New(shape.Mics, shape.Mics), trialD: dense.New(shape.Mics, shape.Mics),
		trial: make([]float64, unmix.MaxLags),
	}
}

func (c *criterion) Tune(p *separator.Params) []int {
	c.betaE, c.betaF = p.BetaE, p.BetaF
	if c.method == separator.Direct {
		c.betaE, c.betaF = p.BetaY, p.BetaY
	}
	b := p.B
	if c.fromData = len(b) == 0; c.fromData {
		b = c.search.best.Slice()
	}
	if !slices.Equal(b, c.b.Slice()) || !slices.Equal(p.D, c.d.Slice()) {
		c.Distrust()
	}
	setPredictor(&c.b, b)
	setPredictor(&c.d, p.D)
	c.num.setNumerator(c.method, b)
	c.den.setDenominator(c.method, p.D)
	c.lags, _ = c.search.coverLags(c.lags, &c.num, &c.den)
	c.SetLags(len(c.lags))
	c.num.pick(c.Num, c.lags)
	c.den.pick(c.Den, c.lags)
	return c.lags
}

func (c *criterion) Observe(m *unmix.Model) {
	const trialsPerBlock = 6
	c.Pencil.Observe(m)
	c.meanE.observe(m, m.Keeping(c.betaE))
	c.meanF.observe(m, m.Keeping(c.betaF))
	if m.Streaming() {
		c.chooseB(m, trialsPerBlock)
	}
	c.combine(m)
}

// combine sets N and D. Each of E{y²}, E{e²} and E{f²} has its own memory, so
// lag 0 cancels exactly only when those are equal.
func (c *criterion) combine(m *unmix.Model) {
	c.meanE.combine(c.N, c.Num)
	if c.method != separator.DLP {
		unmix.Combine(c.D, c.Den, m.Mean)
		return
	}
	c.meanF.combine(c.D, c.Den)
	c.meanE.addPowerGap(c.N, errorGain(c.b.Slice()), m)
	c.meanF.addPowerGap(c.D, errorGain(c.d.Slice()), m)
}

func (c *criterion) chooseB(m *unmix.Model, trials int) {
	if c.rows = m.Rows; len(c.rows) < 2 {
		return
	}
	for k := range c.lags {
		m.Project(c.between[k], m.Mean[k])
	}
	unmix.Combine(c.trialD, c.Den, c.between)
	c.search.improve(c, trials)
	if c.fromData {
		c.adopt()
	}
}

func (c *criterion) adopt() {
	c.b = c.search.best
	c.num.setNumerator(c.method, c.b.Slice())
	c.num.pick(c.Num, c.lags)
}

// confusion predicts each pair's leak from the evidence that num gives on it.
func (c *criterion) confusion(num *lagWeights) float64 {
	var leaks [separator.MaxMics]float64
	weights := c.trial[:len(c.lags)]
	num.pick(weights, c.lags)
	unmix.Combine(c.trialN, weights, c.between)
	for i, j := range unmix.EachPair(c.rows) {
		evidence := c.Evidence(i, j, weights, c.trialN, c.trialD)
		leaks[i] += 1 / (1 + evidence*evidence)
		leaks[j] += 1 / (1 + evidence*evidence)
	}
	return meanLog(leaks[:], c.rows)
}

func (c *criterion) Start(m *unmix.Model) {
	const trials = 3000
	if c.fromData && len(m.Rows) > 1 && c.Pairs.Of(m.Rows[0], m.Rows[1]).Blocks > 0 {
		c.chooseB(m, trials)
		c.combine(m)
	}
	c.Pencil.Start(m)
}

func (c *criterion) Order() float64 {
	switch {
	case c.fromData:
		return 0
	case c.method == separator.Direct:
		return -1
	}
	return 1
}

func (c *criterion) Status(m *unmix.Model, rows []int, dst *separator.Status) {
	c.Pencil.Status(m, rows, dst)
	dst.B = c.b
	c.search.suggest(dst)
}

func (c *criterion) Clear() {
	c.Pencil.Clear()
	c.meanE.weight, c.meanF.weight = 0, 0
}

func (c *criterion) Reset() {
	c.search.reset()
	if c.fromData {
		c.adopt()
	}
}

// ownMean is the model's Mean with another memory, and at the same scale.
type ownMean struct {
	sums   []dense.Matrix
	weight float64 // the sum of the blocks' weights in sums
	scale  float64
}

func (o *ownMean) observe(m *unmix.Model, keep float64) {
	same := keep == m.Keep || o.weight == 0
	for k, cov := range m.Block {
		if same {
			o.sums[k].Set(m.Mean[k])
		} else {
			o.sums[k].Blend(keep, m.Weight, cov)
		}
	}
	if o.weight = keep*o.weight + m.Weight; same {
		o.weight = m.WeightSum
	}
	o.scale = m.WeightSum / o.weight
}

func (o *ownMean) combine(dst dense.Matrix, weights []float64) {
	unmix.Combine(dst, weights, o.sums)
	dst.Blend(o.scale, 0, dst)
}

// addPowerGap adds gain times the model's covariance at lag 0 less this one's.
func (o *ownMean) addPowerGap(dst dense.Matrix, gain float64, m *unmix.Model) {
	for i, row := range dst {
		for j := range row {
			row[j] += gain * (m.Mean[0][i][j] - o.scale*o.sums[0][i][j])
		}
	}
}
