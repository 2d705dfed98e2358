package unmix

import (
	"math"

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
	total := 0.05 * math.Abs(m.Mean[1].Trace()) * (1 - m.Keep) / float64(len(m.W))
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
	colour []float64 // by lag: the recent correlation, averaged over microphones
}

// paused takes the present block and reports whether the input has been white
// for a while.
func (p *pauseWatch) paused(m *Model) bool {
	const memory, deviations = 0.2, 5 // seconds; standard deviations of white noise
	pace := blockTime / memory
	chance := deviations * math.Sqrt(pace/2/float64(m.BlockFrames))
	white := true
	for k := 1; k < len(m.Block); k++ {
		p.colour[k] += pace * (m.Block[k].Trace()/m.Block[0].Trace() - p.colour[k])
		white = white && math.Abs(p.colour[k]) < chance/math.Sqrt(float64(len(m.W)))
	}
	return white && len(m.Rows) > 0
}
