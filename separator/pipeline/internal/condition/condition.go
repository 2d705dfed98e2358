// Package condition makes microphone signals fit for a separator, with no
// delay: it replaces bad samples, takes out DC, and silences dead and copied
// channels. It decides only between ticks, which are counted from the first
// frame, so the result does not depend on how the stream is cut.
package condition

import (
	"math"

	"unbraid/separator"
)

// TicksPerSecond is how often decisions are made.
const TicksPerSecond = 100

// Conditioner conditions one stream. It allocates only when it is made.
type Conditioner struct {
	mics     int
	tick     int  // frames in a tick
	filled   int  // of the present tick
	sounding bool // the last whole tick had sound

	screen screen
	offset offset
	health health
	sums   []moments // of the present tick, by channel

	on, use separator.MicSet
	pinned  bool // use was chosen from the whole take
}

// moments are the sums of a signal and of its square.
type moments struct{ sum, squares float64 }

// New makes a Conditioner with every microphone in use.
func New(rate, mics int) *Conditioner {
	tick := rate / TicksPerSecond
	all := separator.AllMics(mics)
	return &Conditioner{
		mics: mics, tick: tick, on: all, use: all,
		screen: newScreen(mics),
		offset: newOffset(rate, mics),
		health: newHealth(mics, tick),
		sums:   make([]moments, mics),
	}
}

// Tick is the number of frames in a tick.
func (c *Conditioner) Tick() int { return c.tick }

// Switch says which microphones may be used from the next tick on.
func (c *Conditioner) Switch(on separator.MicSet) { c.on = on & separator.AllMics(c.mics) }

// InUse is the microphones that Process does not silence.
func (c *Conditioner) InUse() separator.MicSet { return c.use }

// Sounding reports whether the last whole tick had sound.
func (c *Conditioner) Sounding() bool { return c.sounding }

// Report says what is wrong at present.
func (c *Conditioner) Report() Report {
	dead, copied := c.health.reported()
	return Report{Dead: dead, Copied: copied, Clipping: c.screen.clipping(), BadSamples: c.screen.replaced}
}

// Process conditions src into dst, which must not overlap it, as far as the
// end of the present tick. It returns the frames done and whether the tick ended.
func (c *Conditioner) Process(dst, src []float32) (frames int, ticked bool) {
	frames = min(len(src)/c.mics, c.tick-c.filled)
	dst = dst[:frames*c.mics]
	c.clean(dst, src[:len(dst)])
	c.health.sample(dst, c.filled)
	c.silenceUnused(dst)
	if c.filled += frames; c.filled < c.tick {
		return frames, false
	}
	c.endTick()
	return frames, true
}

// ProcessAll is Process for callers that need not know of ticks.
func (c *Conditioner) ProcessAll(dst, src []float32) {
	for len(src) >= c.mics {
		frames, _ := c.Process(dst, src)
		dst, src = dst[frames*c.mics:], src[frames*c.mics:]
	}
}

// clean is the per-sample path: screening, then the running mean.
func (c *Conditioner) clean(dst, src []float32) {
	s, n := &c.screen, c.mics
	mean, sums := c.offset.mean[:n], c.sums[:n]
	previous := s.previous
	for at := 0; at < len(src); at += n {
		x, y := src[at:at+n], dst[at:at+n]
		top := topBits(x)
		if top >= nearFullScale {
			x = s.inspect(x, previous, mean, c.use)
		}
		previous = x
		// Digital silence has no DC: it stays silent and leaves the mean alone.
		if top == 0 {
			clear(y)
			continue
		}
		weight := c.offset.nextWeight()
		for i, v := range x {
			m := mean[i] + weight*(float64(v)-mean[i])
			d := float64(v) - m
			mean[i], y[i] = m, float32(d)
			sums[i].sum += d
			sums[i].squares += d * d
		}
	}
	copy(s.previous, previous)
}

// topBits is the bit pattern of the largest magnitude. It orders as the
// magnitudes do, with infinity and NaN on top.
func topBits(frame []float32) (top uint32) {
	for _, v := range frame {
		top = max(top, math.Float32bits(v)&math.MaxInt32)
	}
	return top
}

func (c *Conditioner) silenceUnused(frames []float32) {
	for mic := range c.mics {
		if c.use.Has(mic) {
			continue
		}
		for at := mic; at < len(frames); at += c.mics {
			frames[at] = 0
		}
	}
}

func (c *Conditioner) endTick() {
	c.sounding = c.health.judge(c.sums, c.on)
	c.screen.endTick(c.sounding)
	c.offset.endTick(c.sums, c.tick)
	if !c.pinned {
		c.use = c.on &^ c.health.leftOut()
	}
	clear(c.sums)
	c.filled = 0
}
