package echo

import (
	"math"

	"unbraid/separator"
)

const (
	// A new loop needs this clarity, and a known response at a new delay that.
	leastClarity, leastMatchClarity = 1.7, 1.8
	// A new loop also needs a strength of leastStrength + wallStrength/seconds: a
	// wall sends the talker's own voice back too, but the later, the more faintly.
	leastStrength, wallStrength = 0.06, 0.0004
	// expectedStrength is enough for a loop that we have turned down ourselves.
	expectedStrength = 0.035
	// boldness is how many times its strength a new response may be, in amplitude.
	// A timid start lets a loud loop howl before it is learnt.
	boldness = 6

	// The estimate is lost when it is suddenly too loud by lostMisfit, and is scaled
	// when it stays off by volumeMisfit. Either needs about enoughWeight.
	lostMisfit, volumeMisfit, enoughWeight = 0.4, 0.15, 100

	// settleSeconds of learning make a response known.
	settleSeconds = 1
	// A lost response is looked for alone for matchSeconds, and expected back for lostSeconds.
	matchSeconds, lostSeconds = 0.4, 2
)

// loopState is what is known of the loop as a whole.
type loopState struct {
	locked   bool    // the delay is known, and the filter runs
	position float64 // in the history, of what the filter's first tap takes at the start of the block
	delay    float64 // in seconds; 0 if no loop is known
	since    float64 // seconds since it was locked or lost
	learnt   float64 // seconds for which the filter has learnt its response

	sudden, steady, lasting trend   // of the misfit in gain
	unmatched               float64 // how much of the response is left in the microphone, from -1 to 1
	echo, residual          float64 // recent powers
}

// seek looks for the loop in what is left of the microphone, and locks to it.
func (c *Canceller) seek(first int, least float64) {
	if c.since += c.blockSeconds; !c.locked && c.since > lostSeconds {
		c.delay = 0
	}
	if c.search.hear(&c.latest); !c.search.look(least / c.blockSeconds) {
		return
	}
	if c.learnt < settleSeconds || !c.seekKnown(first) {
		c.seekNew(first)
	}
}

// seekKnown finds the same response at another delay, as after an underrun.
func (c *Canceller) seekKnown(first int) bool {
	found := c.search.curve.match(c.search.analyser, c.filter.weights[first])
	c.unmatched = c.search.curve.matchAt(c.position) / (found.strength + 1e-20)
	// What is subtracted at the old delay shows as its opposite.
	if found.clarity < leastMatchClarity || c.locked && c.unmatched > -lostMisfit {
		return false
	}
	c.filter.doubt(float32(c.filter.power(first) / 30))
	c.lock(found)
	return true
}

func (c *Canceller) seekNew(first int) {
	found, lasting := c.search.strongest()
	perSecond := float64(c.rate) * c.history.step
	found.position += lead * perSecond
	weakest := leastStrength + wallStrength/max(found.delay*c.blockSeconds, shortestLoop)
	if c.delay > 0 && !c.locked || c.guard.gain < 1 {
		weakest = expectedStrength
	}
	later := (c.position - found.position) / perSecond
	modelled := c.locked && later > -2*lead && later < tailSeconds/4
	if !lasting || found.clarity < leastClarity || found.strength < weakest || modelled || c.delay > 0 && c.since < matchSeconds {
		return
	}
	expected := square(boldness*found.strength) * c.sensitivity()
	if c.delay > 0 {
		expected = max(expected, c.filter.power(first))
	}
	c.filter.forget()
	c.echo, c.residual, c.learnt = 0, 0, 0
	c.filter.doubt(float32(expected))
	c.lock(found)
}

// lock puts the filter's first tap at a loop.
func (c *Canceller) lock(found loop) {
	c.locked, c.since, c.delay, c.position = true, 0, max(found.delay*c.blockSeconds, shortestLoop), found.position
	c.search.restart()
	c.sudden, c.steady, c.lasting, c.unmatched = trend{}, trend{}, trend{}, 0
	c.clock.lateVar, c.clock.covariance = square(20e-6*float64(c.rate)), 0
	for age := 1; age < len(c.filter.played); age++ {
		c.readPlayed(c.played, -(age+1)*c.block)
		c.filter.setPlayed(age, c.played)
	}
	clear(c.lastEcho)
}

// sensitivity is the power of the microphone over that of what was played, lately.
func (c *Canceller) sensitivity() float64 { return c.heardPower / (c.playedPower + 1e-20) }

// follow learns from a block, and sees whether the estimate still fits.
func (c *Canceller) follow(inUse separator.MicSet, first int) {
	c.learnt += c.blockSeconds
	c.filter.measure(c.echoes, c.residuals, inUse)
	m := c.filter.misfit()
	c.sudden.add(m.gain, m.gainWeight, 1-c.blockSeconds/0.06)
	c.steady.add(m.gain, m.gainWeight, 1-c.blockSeconds/0.3)
	c.lasting.add(m.gain, m.gainWeight, 1-c.blockSeconds/3) // a loop that never was is faint
	sudden, steady := min(c.sudden.mean(enoughWeight), c.lasting.mean(enoughWeight)), c.steady.mean(4*enoughWeight)
	behind := (c.history.newest() - c.position) / c.history.step / float64(c.rate)
	if sudden < -lostMisfit && c.learnt > settleSeconds && c.since > 0.1 || behind < -longestLoop/4 || behind > 1.2*longestLoop {
		c.lose()
		return
	}
	keep := 1 - c.blockSeconds/2
	c.echo, c.residual = keep*c.echo+m.echo, keep*c.residual+m.residual
	if math.Abs(steady) > volumeMisfit && (c.unmatched*steady > 0 || c.learnt < settleSeconds) {
		// The volume has changed, or part of the response has. A held vowel can
		// look the same to the misfit, but not to the match.
		c.filter.doubt(float32(c.filter.power(first) * math.Abs(steady) / 2))
		c.filter.scale(float32(1 + max(-0.5, min(steady, 1))))
		c.sudden, c.steady = trend{}, trend{}
	}
	c.filter.restrain()
	c.filter.learn(first)
	c.position += (float64(c.block) - c.clock.observe(m)) * c.history.step
}

func (c *Canceller) lose() {
	c.locked, c.since = false, 0
}

// howled makes the filter learn anew, since it has failed.
func (c *Canceller) howled(first int) {
	c.search.restart()
	if c.locked {
		c.filter.doubt(float32(max(c.filter.power(first), c.sensitivity()) / 4))
	}
}

// caution is the gain that keeps a loop that was lost from howling until it is found, and
// one that is new from passing for a talker until it is learnt.
func (c *Canceller) caution() float64 {
	const safeLoop, firstGain, riseSeconds = 0.35, 0.25, 3
	if c.delay == 0 {
		return 1
	}
	if c.locked {
		return math.Pow(firstGain, max(0, 1-c.learnt/riseSeconds))
	}
	return min(1, safeLoop*math.Sqrt((c.residual+1e-20)/(c.echo+1e-20)))
}
