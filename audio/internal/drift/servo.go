package drift

import "math"

// All in seconds, but the factors and maxSkew.
const (
	maxCushion = 0.150
	// An underrun multiplies the cushion: a lone one, which may be chance, only a little.
	loneGrowth, cushionGrowth = 1.15, 1.4
	// dipMargin is how much deeper than a dip that it has outlasted the cushion is kept.
	dipMargin = 1.25
	// The cushion shrinks again with a time constant between these. It grows with
	// each underrun, so that a machine that stalls now and then is not tried too often.
	minMemory, maxMemory = 30.0, 120.0
	// forgetting is the seconds of whole sound that take a second off that time constant.
	forgetting = 10
	// watchTime is the span over which the slack is averaged.
	watchTime = 0.5
	// settleTime is the time constant with which a wrong slack is mended.
	settleTime = 2.0
	// driftMemory is the time constant with which the clocks' difference is learnt.
	driftMemory = 10.0
	// maxExcess is the most needless delay that is played off, not skipped.
	maxExcess = 0.025
	// maxSkew bounds the change of pitch, to 9 cents.
	maxSkew = 0.005
)

// Pace is what a Bridge strives for.
type Pace struct {
	least, first float64 // the cushion, in seconds
	tolerance    float64 // the error in the slack that is left alone
}

var (
	// Prompt keeps the delay as short as it can, by small changes of speed.
	Prompt = Pace{least: 0.003, first: 0.017}
	// Steady keeps the speed exact until the clocks have drifted apart.
	Steady = Pace{least: 0.035, first: 0.035, tolerance: 0.015}
)

// servo steers the playing speed so that the slack, the sound that the device
// could do without when more comes, is on average the cushion. The cushion
// follows the deepest recent dip of the slack below that average.
type servo struct {
	Pace
	cushion float64
	memory  float64
	drift   float64 // the clocks' difference, as learnt so far
	skew    float64 // play this share faster
	level   float64 // the mean slack of the last span
	known   bool    // level was measured in this run of sound

	watched, sum, lowest float64
}

func newServo(pace Pace) servo {
	s := servo{Pace: pace, cushion: pace.first, memory: minMemory}
	s.restart()
	return s
}

// observe takes the slack that was left when sound for elapsed came, and
// reports whether there is so much that sound should be skipped.
func (s *servo) observe(slack, elapsed float64) (skip bool) {
	s.lowest, s.sum = min(s.lowest, slack), s.sum+slack*elapsed
	if s.watched += elapsed; s.watched < watchTime {
		return false
	}
	mean := s.sum / s.watched
	if s.lowest-s.cushion > maxExcess+s.tolerance {
		return true
	}
	if s.known {
		seen := (mean-s.level)/s.watched + s.skew
		s.drift = clampSkew(s.drift + (seen-s.drift)*s.watched/driftMemory)
		// A backlog that comes and goes is no dip.
		dip := min(mean, s.level, s.cushion) - s.lowest
		s.cushion = min(maxCushion, max(s.least, s.cushion*(1-s.watched/s.memory), dipMargin*dip))
		s.memory = max(minMemory, s.memory-s.watched/forgetting)
	}
	excess := mean - s.cushion
	if s.tolerance > 0 {
		// The slack rests at the edge of the tolerance, where its excess makes up for the drift.
		excess, s.drift = excess-max(-s.tolerance, min(s.tolerance, excess)), 0
	}
	s.skew = clampSkew(s.drift + excess/settleTime)
	s.level, s.known = mean, true
	s.watched, s.sum, s.lowest = 0, 0, math.Inf(1)
	return false
}

func clampSkew(skew float64) float64 { return max(-maxSkew, min(maxSkew, skew)) }

func (s *servo) underrun() {
	growth := cushionGrowth
	if s.memory == minMemory {
		growth = loneGrowth
	}
	s.cushion = min(maxCushion, max(s.first, s.cushion*growth))
	s.memory = min(maxMemory, s.memory*cushionGrowth)
}

// restart is for sound that starts with the cushion in place.
func (s *servo) restart() {
	s.level, s.known, s.skew = s.cushion, false, s.drift
	s.watched, s.sum, s.lowest = 0, 0, math.Inf(1)
}
