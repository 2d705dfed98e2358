package drift

import "math"

// All in seconds, but maxSkew.
const (
	// minCushion outlasts the stalls of an ordinary desktop or virtual machine.
	minCushion = 0.025
	maxCushion = 0.150
	// cushionGrowth is what an underrun multiplies the cushion by.
	cushionGrowth = 1.6
	// cushionMemory is the time constant with which the cushion shrinks again.
	cushionMemory = 300.0
	// watchTime is the span over which the lowest slack is taken.
	watchTime = 0.5
	// settleTime is the time constant with which a wrong slack is mended.
	settleTime = 4.0
	// maxExcess is the most needless delay that is played off, not skipped.
	maxExcess = 0.040
	// maxSkew bounds the change of pitch, to 9 cents.
	maxSkew = 0.005
)

// servo steers the playing speed so that the queue, at its lowest, holds just
// the cushion. Steering by the lowest level makes room for however unevenly
// the two sides run.
type servo struct {
	cushion float64
	drift   float64 // the clocks' difference, as learnt so far
	skew    float64 // play this share faster
	lowest  float64
	watched float64
}

func newServo() servo { return servo{cushion: minCushion, lowest: math.Inf(1)} }

// observe takes the slack before playing for elapsed, and returns the delay
// that should be skipped, if any.
func (s *servo) observe(slack, elapsed float64) (skip float64) {
	s.lowest = min(s.lowest, slack)
	if s.watched += elapsed; s.watched < watchTime {
		return 0
	}
	excess := s.lowest - s.cushion
	s.restart()
	s.cushion = max(minCushion, s.cushion*(1-watchTime/cushionMemory))
	if excess > maxExcess {
		return excess
	}
	// A critically damped proportional-integral loop. It learns drift only from
	// small errors, so that playing off a backlog does not overshoot.
	s.drift = clampSkew(s.drift + min(excess, minCushion/2)*watchTime/(4*settleTime*settleTime))
	s.skew = clampSkew(s.drift + excess/settleTime)
	return 0
}

func clampSkew(skew float64) float64 { return max(-maxSkew, min(maxSkew, skew)) }

func (s *servo) underrun() {
	s.cushion = min(maxCushion, s.cushion*cushionGrowth)
	s.restart()
}

func (s *servo) restart() { s.lowest, s.watched = math.Inf(1), 0 }
