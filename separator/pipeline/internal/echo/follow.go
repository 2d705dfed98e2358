package echo

import (
	"math"

	"unbraid/separator/internal/simd"
)

// misfit is how one block's echo differed from its estimate as a whole. All
// bins vote on these two numbers, so they are known far sooner than the response.
type misfit struct {
	gain, gainWeight float64 // it was louder by this share; the weight is 1/variance
	late, lateWeight float64 // in frames
	echo, residual   float64 // powers
}

// misfit regresses the errors on the estimate and on its slope.
func (f *filter) misfit() (m misfit) {
	size := float64(2 * f.block)
	for i := range 2 * bandEdge {
		g, alias := i, 0.0
		if i >= bandEdge {
			g, alias = len(f.noise)-2*bandEdge+i, size
		}
		for l := range simd.Lanes {
			omega := 2 * math.Pi * (2*float64(g*simd.Lanes+l) - 0.5 - alias) / size
			noise, echo := float64(f.noise[g][l]), float64(f.echoPower[g][l])
			weight := 1 / (noise + echo/10) // so that no bin counts for more than 10
			m.gain += weight * float64(f.cross[g].Re[l])
			m.gainWeight += weight * echo
			m.late -= weight * omega * float64(f.cross[g].Im[l])
			m.lateWeight += weight * omega * omega * echo
			m.echo, m.residual = m.echo+echo, m.residual+noise
		}
	}
	m.gain /= m.gainWeight + 1e-9
	m.late /= m.lateWeight + 1e-9
	return m
}

// clock follows the drift between the loudspeaker's clock and the microphones':
// a Kalman filter of the error in time, in frames, and of its growth per block.
type clock struct {
	drift                           float64
	lateVar, covariance, driftVar   float64
	lateNoise, driftNoise, mostSlip float64
}

func newClock(rate, block int) clock {
	const (
		usualDrift, mostDrift = 100e-6, 1000e-6
		wander                = 10e-6 // of the drift, in a second
		jitter                = 5e-6  // seconds, in a second
	)
	frames, seconds := float64(block), float64(block)/float64(rate)
	return clock{
		driftVar: square(usualDrift * frames), mostSlip: mostDrift * frames,
		lateNoise: square(jitter*float64(rate)) * seconds, driftNoise: square(wander*frames) * seconds,
	}
}

func square(x float64) float64 { return x * x }

// observe returns the frames by which the next block's echo will be later.
func (c *clock) observe(m misfit) float64 {
	// Neighbouring bins and blocks do not err apart, as the weight takes them to.
	weight := m.lateWeight / 10
	surprise := weight / (1 + weight*c.lateVar)
	late := c.lateVar * surprise * m.late
	c.drift = max(-c.mostSlip, min(c.drift+c.covariance*surprise*m.late, c.mostSlip))
	c.driftVar -= c.covariance * c.covariance * surprise
	c.covariance *= 1 - c.lateVar*surprise
	c.lateVar *= 1 - c.lateVar*surprise

	c.lateVar += 2*c.covariance + c.driftVar + c.lateNoise
	c.covariance += c.driftVar
	c.driftVar += c.driftNoise
	return late + c.drift
}

// trend is a weighted mean that forgets.
type trend struct{ sum, weight float64 }

func (t *trend) add(value, weight, keep float64) {
	t.sum, t.weight = keep*t.sum+weight*value, keep*t.weight+weight
}

// mean is drawn toward zero as far as the weight falls short of enough.
func (t *trend) mean(enough float64) float64 { return t.sum / (t.weight + enough) }
