// Package unmix is the machinery shared by the methods that learn a demixing
// matrix from running lagged covariances.
//
// Every 20 ms a Model adds a block to its covariances, finds the subspace in
// which they are not white, and keeps one demixing row for each dimension of
// it. A Criterion says how much of each row's source leaks into each other
// row, and the Model takes that out: one Newton step. Rows move continuously,
// which is what keeps a source in its output and its sign steady.
package unmix

import (
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// MaxLags is the most lags that a Criterion may ask for, lag 0 included.
const MaxLags = separator.MaxPredictor + 2

// Criterion is what sets one method apart from another. No method of it
// allocates, except Start.
type Criterion interface {
	// Tune takes parameters with their defaults filled in, and returns the lags
	// to measure: 0 first, then at least one more.
	Tune(p *separator.Params) (lags []int)
	// Observe adds the present block to the criterion's own statistics.
	Observe(m *Model)
	// Leaks sets leak[i][j] to the gain with which row j's source is in row i.
	Leaks(m *Model, leak dense.Matrix)
	// Start gives the rows their values for a whole recording in one step, as
	// far as the criterion can; Leaks then refines them.
	Start(m *Model)
	// Cost is row i's normalised correlation.
	Cost(m *Model, i int) float64
	// Order is +1 if the method extracts the least Cost first, -1 if the
	// greatest, and 0 if it has no order.
	Order() float64
	// Status fills in all but Correlation, given the rows that are outputs.
	Status(m *Model, rows []int, dst *separator.Status)
	// Renew forgets what was known of row i, which now has another source.
	Renew(i int)
	// Clear forgets all statistics.
	Clear()
	// Reset forgets what Clear keeps: the choices that the statistics led to.
	Reset()
}

// Model holds the running covariances and the demixing rows.
type Model struct {
	Lags []int // lag 0 first

	// Rows lists the rows of W in use. A row keeps its number while it lives.
	Rows []int
	// W is the demixing rows. A row keeps its power in Mean as it turns, so that
	// statistics between rows stay comparable. At a fixed length, a row that
	// turns to a weak direction would lose most of its power, and its past would
	// drown its present for many times the memory.
	W dense.Matrix

	// Mean is the microphones' covariance at each lag: the sum over blocks,
	// each times its Weight, fading by Keep per block.
	Mean         []dense.Matrix
	Weight, Keep float64
	WeightSum    float64 // of the blocks in Mean, less what has faded
	// Block is the present block's covariance at each lag, between microphones,
	// and Seen the same between rows.
	Block, Seen []dense.Matrix
	BlockFrames int
	// Power is the present block's, of all microphones together. See RowPower.
	Power float64

	criterion Criterion
	mixing    dense.Matrix // by row: how each microphone hears its output
	age       []float64    // by row, in seconds
	learnt    float64      // seconds of sound in Mean
	blocks    float64      // the number of blocks that Mean is worth
	logLevel  float64      // of the recent power of all microphones together
	pastLevel float64      // the mean logLevel at which the blocks in Mean were weighed
	outgrown  float64      // the part of the past that the present block discards
	beta      float64
	// share and shareSquared sum the blocks' parts in Mean, and their squares.
	share, shareSquared float64

	space   subspace
	leak    dense.Matrix
	scratch dense.Matrix
}

func newModel(mics, blockFrames int, c Criterion) *Model {
	return &Model{
		Lags: make([]int, 0, MaxLags), Rows: make([]int, 0, mics), W: dense.New(mics, mics),
		Mean: dense.NewStack(MaxLags, mics), Seen: dense.NewStack(MaxLags, mics), BlockFrames: blockFrames,
		criterion: c, mixing: dense.New(mics, mics), age: make([]float64, mics),
		space: newSubspace(mics), leak: dense.New(mics, mics), scratch: dense.New(mics, mics),
	}
}

// Keeping is the part of a running sum that a block leaves, for a forgetting
// factor per sample.
func (m *Model) Keeping(beta float64) float64 {
	return (1 - m.outgrown) * math.Pow(beta, float64(m.BlockFrames))
}

// Project sets dst to the covariance between rows, given that between microphones.
func (m *Model) Project(dst, cov dense.Matrix) {
	image := m.scratch[0]
	for n, i := range m.Rows {
		cov.Apply(image, m.W[i])
		for _, j := range m.Rows[:n+1] {
			v := dense.Dot(image, m.W[j])
			dst[i][j], dst[j][i] = v, v
		}
	}
}

// Autocorrelation is row i's part of Mean at the k-th lag.
func (m *Model) Autocorrelation(i, k int) float64 { return m.Mean[k].Form(m.W[i], m.W[i]) }

// tune passes p to the criterion. Statistics of other lags are of no use.
func (m *Model) tune(p *separator.Params) {
	m.beta, m.Keep = p.BetaY, m.Keeping(p.BetaY)
	if lags := m.criterion.Tune(p); !slices.Equal(lags, m.Lags) {
		m.Lags = append(m.Lags[:0], lags...)
		m.forget()
	}
}

// forget clears the statistics and keeps the rows.
func (m *Model) forget() {
	for _, mean := range m.Mean {
		mean.Clear()
	}
	m.learnt, m.blocks, m.logLevel = 0, 0, 0
	m.WeightSum, m.share, m.shareSquared = 0, 0, 0
	m.criterion.Clear()
}

// look makes cov the present block.
func (m *Model) look(cov []dense.Matrix) {
	m.Block, m.Power = cov, 0
	for k := range cov {
		m.Power = max(m.Power, math.Abs(cov[k].Trace()))
		m.Project(m.Seen[k], cov[k])
	}
}

// RowPower is row i's power in the present block. It is at least the size of
// every lagged product, which can reach back to a far louder past.
func (m *Model) RowPower(i int) float64 {
	power := 0.0
	for _, seen := range m.Seen[:len(m.Block)] {
		power = max(power, math.Abs(seen[i][i]))
	}
	return power
}

// loud takes the present block and returns the power of loud speech at the
// input's recent level. The level is a geometric mean, which a burst hardly moves.
func (m *Model) loud() float64 {
	const memory, aboveLevel = 4.0, 20 // seconds; times
	m.logLevel += (math.Log(m.Power) - m.logLevel) * blockTime / min(m.learnt+blockTime, memory)
	return aboveLevel * math.Exp(m.logLevel)
}

// outgrow discards some of the past while the level is well above that at which
// the past was weighed. Otherwise the hiss before the first word would count as
// much as speech, and hide a weak direction for several times the memory.
func (m *Model) outgrow() {
	const margin, pace = 0.8, 0.2 // a natural logarithm of power; per block and unit of that
	m.pastLevel += (m.logLevel - m.pastLevel) / (m.Keep*m.blocks + 1)
	m.outgrown = 1 - math.Exp(-pace*max(0, m.logLevel-m.pastLevel-margin))
	m.Keep = m.Keeping(m.beta)
}

// observe adds the present block to the statistics.
func (m *Model) observe(weight float64) {
	m.Weight, m.WeightSum = weight, m.Keep*m.WeightSum+weight
	for k, cov := range m.Block {
		m.Mean[k].Blend(m.Keep, weight, cov)
	}
	share := weight * m.Power
	m.share = m.Keep*m.share + share
	m.shareSquared = m.Keep*m.Keep*m.shareSquared + share*share
	m.learnt += blockTime
	m.blocks = m.Keep*m.blocks + 1
	for _, i := range m.Rows {
		m.age[i] += blockTime
	}
	m.criterion.Observe(m)
}

// frames is the number of equally weighted frames that Mean is worth.
func (m *Model) frames() float64 {
	return float64(m.BlockFrames) * m.share * m.share / m.shareSquared
}

// step takes the leaks out of the rows and returns the size of the change.
func (m *Model) step() float64 {
	const maxStep = 0.4 // the leaks are linearised, and true only when small
	m.leak.Clear()
	m.criterion.Leaks(m, m.leak)
	size := m.leakSize()
	if !(size > 0) || math.IsInf(size, 0) {
		return 0
	}
	gain := min(1, maxStep/size)
	m.scratch.Set(m.W)
	for _, i := range m.Rows {
		power := m.power(i)
		for _, j := range m.Rows {
			dense.AddScaled(m.W[i], -gain*m.leak[i][j], m.scratch[j])
		}
		m.setPower(i, power)
	}
	return size
}

// power is row i's in Mean, with the subspace's loading, so that it is never zero.
func (m *Model) power(i int) float64 {
	return m.Autocorrelation(i, 0) + loading*m.Mean[0].Trace()*m.NoiseGain(i)
}

func (m *Model) setPower(i int, power float64) { dense.Scale(m.W[i], math.Sqrt(power/m.power(i))) }

// NoiseGain is the power that row i gives white noise of unit power.
func (m *Model) NoiseGain(i int) float64 { return dense.Dot(m.W[i], m.W[i]) }

// limitedGain is gain, within what sound from a new direction may get.
func (m *Model) limitedGain(i int) float64 { return min(m.gain(i), maxNorm/math.Sqrt(m.NoiseGain(i))) }

// leakSize is the largest amplitude of all that leaks into one row, relative
// to the row's own.
func (m *Model) leakSize() float64 {
	var power [separator.MaxMics]float64
	for _, i := range m.Rows {
		power[i] = m.Autocorrelation(i, 0)
	}
	size := 0.0
	for _, i := range m.Rows {
		leaked := 0.0
		for _, j := range m.Rows {
			leaked += m.leak[i][j] * m.leak[i][j] * power[j]
		}
		size = max(size, leaked/power[i])
	}
	return math.Sqrt(size)
}

// gain scales row i to the microphone that hears its source best.
func (m *Model) gain(i int) float64 { return math.Abs(loudest(m.mixing[i])) }

func loudest(v []float64) float64 {
	best := 0.0
	for _, x := range v {
		if math.Abs(x) > math.Abs(best) {
			best = x
		}
	}
	return best
}

// strength is the power of row i's source in cov at its best microphone. Lag 0
// would count noise, which unmixing can lift above a weak source.
func (m *Model) strength(i int, cov []dense.Matrix) float64 {
	largest := 0.0
	for k := 1; k < len(m.Lags); k++ {
		largest = max(largest, math.Abs(cov[k].Form(m.W[i], m.W[i])))
	}
	return largest * m.gain(i) * m.gain(i)
}

// JudgeTime is the seconds of sound that a warning needs.
const JudgeTime = 2.0

// Settled reports whether two rows have been learning long enough to judge them.
func (m *Model) Settled(i, j int) bool { return min(m.learnt, m.age[i], m.age[j]) >= JudgeTime }

// Learnt is the seconds of sound since the statistics began.
func (m *Model) Learnt() float64 { return m.learnt }

// Blocks is the number of blocks in Mean, less what has faded.
func (m *Model) Blocks() float64 { return m.blocks }

// Streaming reports whether the statistics fade, as those of a whole recording do not.
func (m *Model) Streaming() bool { return m.Keep < 1 }
