package condition

import "math"

// gate silences the rest of the tick from the first sample of a burst on a
// crackling microphone that cannot be spared. It silences every channel, since
// silence is still a mixture of the sources, and a frame with one hole is not.
func (c *Conditioner) gate(frames []float32) {
	const crest = 4 // over the loudest treble of its sound
	past := c.health.history
	for mic := range each(c.health.crackling & c.use) {
		channel := &c.health.channels[mic]
		limit := float32(crest * math.Sqrt(channel.crackle.peak/float64(past.length)) / float64(past.step))
		before := channel.last
		if c.filled > 0 {
			before = c.planes[mic][c.filled-1]
		}
		for f, v := range c.planes[mic][c.filled:][:len(frames)/c.mics] {
			if v-before > limit || before-v > limit {
				clear(frames[f*c.mics:])
				c.muted = c.use
				break
			}
			before = v
		}
	}
}
