package device

import "math"

// All in seconds.
const (
	// lagWindow is the span over which the lowest lag is taken.
	lagWindow = 1.0
	// steadyLag is how near two windows' lags are when no backlog is draining.
	steadyLag = 0.05
	// minSilentLoss is the least rise in lag that counts as a loss when the driver reports none.
	minSilentLoss = 0.1
)

// lossClock works out how many frames a driver lost, which none of them says.
// The lag, the time passed less the sound accounted for, rises by that much.
// A late callback raises it too, but only until the backlog has drained.
type lossClock struct {
	rate      float64
	frames    int64 // delivered or lost
	windowEnd float64
	lowest    float64 // lag in this window
	previous  float64 // lowest lag in the window before
	usual     float64 // lag when it was last steady; +Inf before that
}

func newLossClock(rate int) lossClock {
	never := math.Inf(1)
	return lossClock{rate: float64(rate), lowest: never, previous: never, usual: never}
}

// lostBefore takes a callback at now seconds, and returns the frames lost
// before it. A loss that overflowed did not announce is found about 2 s late.
func (c *lossClock) lostBefore(now float64, frames int, overflowed bool) int64 {
	c.frames += int64(frames)
	lag := now - float64(c.frames)/c.rate
	var missing float64
	if overflowed {
		missing = max(1/c.rate, lag-min(c.usual, c.previous, c.lowest))
	}
	c.lowest = min(c.lowest, lag-missing)
	if now >= c.windowEnd {
		c.windowEnd = now + lagWindow
		missing += c.endWindow()
	}
	lost := int64(math.Round(missing * c.rate))
	c.frames += lost
	return lost
}

// endWindow returns the seconds that went missing unannounced.
func (c *lossClock) endWindow() (missing float64) {
	steady := math.Abs(c.lowest-c.previous) < steadyLag
	if steady {
		if rise := c.lowest - c.usual; rise >= minSilentLoss {
			missing = rise
		}
		c.usual = c.lowest - missing
	}
	c.previous, c.lowest = c.lowest-missing, math.Inf(1)
	return missing
}
