package unmix

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// changeWatch notices that the mixing has changed. Left to fade, the old
// statistics would hold the rows back for several times their memory.
type changeWatch struct {
	recent  dense.Matrix // covariance between rows at the first nonzero lag
	typical float64      // the usual crosstalk
	raised  float64      // seconds for which crosstalk has been unusual
}

func (c *changeWatch) reset() {
	c.recent.Clear()
	c.typical, c.raised = 0.15, 0
}

// changed takes the present block and reports whether the rows, which used to
// be apart, have for a while been carrying the same sound.
func (c *changeWatch) changed(m *Model) bool {
	const (
		memory, typicalMemory, patience = 0.5, 3.0, 0.7 // seconds
		leastCrosstalk, unusual         = 0.08, 4
	)
	pace := blockTime / memory
	c.recent.Blend(1-pace, pace*m.Weight, m.Seen[1])
	crosstalk := c.crosstalk(m)
	if crosstalk > max(leastCrosstalk, unusual*c.typical) {
		c.raised += blockTime
	} else {
		c.raised = max(0, c.raised-blockTime)
		c.typical += (crosstalk - c.typical) * blockTime / typicalMemory
	}
	return c.raised > patience
}

// crosstalk is about the largest gain with which a loud source is in another row.
func (c *changeWatch) crosstalk(m *Model) float64 {
	const settled = 2 // seconds; a new row is expected to leak
	total := 0.05 * math.Abs(m.Mean[1].Trace()) * (1 - m.Keep/(1-m.outgrown)) / float64(len(m.W))
	largest := 0.0
	for n, i := range m.Rows {
		total += math.Abs(c.recent[i][i]) * m.gain(i) * m.gain(i)
		for _, j := range m.Rows[:n] {
			if min(m.age[i], m.age[j]) > settled {
				largest = max(largest, math.Abs(c.recent[i][j])*m.gain(i)*m.gain(j))
			}
		}
	}
	if total == 0 {
		return 0
	}
	return largest / total
}

// pauseWatch notices that all sources have stopped, so that white noise does
// not wear away what was learnt.
type pauseWatch struct {
	mics [MaxLags]float64           // by lag: the recent correlation, averaged over microphones
	rows [separator.MaxMics]float64 // by row: that at the first nonzero lag
}

// paused takes the present block and reports whether the microphones and the
// rows have been white for a while.
func (p *pauseWatch) paused(m *Model) bool {
	const memory, deviations = 0.2, 5 // seconds; standard deviations of white noise
	const pace = blockTime / memory
	chance := deviations * math.Sqrt(pace/2/float64(m.BlockFrames))
	white := true
	for k := 1; k < len(m.Block); k++ {
		p.mics[k] += pace * (m.Block[k].Trace()/m.Power - p.mics[k])
		white = white && math.Abs(p.mics[k]) < chance/math.Sqrt(float64(len(m.W)))
	}
	for _, i := range m.Rows {
		p.rows[i] += pace * (Finite(m.Seen[1][i][i]/m.RowPower(i)) - p.rows[i])
		white = white && math.Abs(p.rows[i]) < chance
	}
	return white && len(m.Rows) > 0
}
