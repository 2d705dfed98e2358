// Package condition makes microphone signals fit for a separator, with no
// delay: it replaces bad samples, takes out DC, and silences faulty channels.
// It decides only between ticks, which are counted from the first frame, so the
// result does not depend on how the stream is cut. docs/faults.md describes
// each test.
package condition

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

// TicksPerSecond is how often decisions are made.
const TicksPerSecond = 100

// silentTicks of digital silence in a row are reported.
const silentTicks = 3 * TicksPerSecond / 2

// Conditioner conditions one stream. It allocates only when it is made.
type Conditioner struct {
	mics   int
	tick   int // frames in a tick
	filled int // of the present tick
	zeros  int // frames of digital silence in the present tick

	sounding  bool // the last whole tick had sound
	sounded   bool
	silentFor int // ticks

	screen screen
	offset offset
	health *health // nil if a survey has done its work

	planes [][]float32 // the present tick without DC, by channel
	ones   []float32
	sums   []moments // of the last whole tick, by channel

	on, use, muted separator.MicSet
	paused         separator.MicSet // have held only zeros since the last sample of a tick
	pinned         bool             // use was chosen from the whole take
}

// moments are the sums of a signal and of its square.
type moments struct{ sum, squares float64 }

// energy is what frames with these moments have apart from their mean.
func (m moments) energy(frames int) float64 {
	energy := m.squares - m.sum*m.sum/float64(frames)
	if energy < 1e-4*m.squares { // what rounding leaves of a constant
		return 0
	}
	return energy
}

// New makes a Conditioner with every microphone in use.
func New(rate, mics int) *Conditioner {
	c := newUnwatched(rate, mics)
	c.health = newHealth(mics, c.tick)
	return c
}

// newUnwatched makes a Conditioner that looks for no faulty channels.
func newUnwatched(rate, mics int) *Conditioner {
	tick := rate / TicksPerSecond
	all := separator.AllMics(mics)
	c := &Conditioner{
		mics: mics, tick: tick, on: all, use: all, paused: all,
		screen: newScreen(mics, tick), offset: newOffset(rate, mics),
		planes: newPlanes(mics, tick), ones: make([]float32, tick), sums: make([]moments, mics),
	}
	for i := range c.ones {
		c.ones[i] = 1
	}
	return c
}

func newPlanes(count, length int) [][]float32 {
	planes := make([][]float32, count)
	for i := range planes {
		planes[i] = make([]float32, length)
	}
	return planes
}

// Tick is the number of frames in a tick.
func (c *Conditioner) Tick() int { return c.tick }

// Switch says which microphones may be used from the next tick on.
func (c *Conditioner) Switch(on separator.MicSet) { c.on = on & separator.AllMics(c.mics) }

// InUse is the microphones to separate. Process silences the others, and
// may silence these for as long as a burst of noise lasts.
func (c *Conditioner) InUse() separator.MicSet { return c.use }

// Sounding reports whether the last whole tick had sound.
func (c *Conditioner) Sounding() bool { return c.sounding }

// Report says what is wrong at present.
func (c *Conditioner) Report() (r Report) {
	if c.health != nil {
		r = c.health.report
	}
	r.Clipping, r.BadSamples = c.screen.clipping, c.screen.replaced
	r.Silent, r.Sounded = c.silentFor >= silentTicks, c.sounded
	return r
}

// Process conditions src into dst, which must not overlap it, as far as the
// end of the present tick. It returns the frames done and whether the tick ended.
func (c *Conditioner) Process(dst, src []float32) (frames int, ticked bool) {
	frames = min(len(src)/c.mics, c.tick-c.filled)
	if frames == 0 {
		return 0, false
	}
	dst = dst[:frames*c.mics]
	c.clean(dst, src[:len(dst)])
	c.silenceUnused(dst)
	if c.health != nil {
		c.gate(dst)
	}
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

// clean is the per-sample path. Most frames need no screening, so it comes
// second, and the work is done again if it changes anything.
func (c *Conditioner) clean(dst, src []float32) {
	if loud := c.centre(dst, src); loud || !c.offset.begun {
		src = c.screen.pass(src, c.offset.mean, c.use)
		c.offset.begin(src)
		c.centre(dst, src)
	}
	copy(c.screen.previous, src[len(src)-c.mics:])
	if c.offset.wanders {
		c.filter(dst)
	}
	// Digital silence has no DC: it stays silent and leaves the mean alone.
	c.keepPauses(dst, src)
	for at := 0; at < len(src); at += c.mics {
		if src[at] != 0 || topBits(src[at:at+c.mics]) != 0 {
			continue
		}
		for mic, plane := range c.planes {
			dst[at+mic], plane[c.filled+at/c.mics] = 0, 0
		}
		c.zeros++
	}
}

func (c *Conditioner) filter(dst []float32) {
	for mic, plane := range c.planes {
		plane = plane[c.filled:][:len(dst)/c.mics]
		c.offset.filter.pass(mic, plane)
		for f, v := range plane {
			dst[f*c.mics+mic] = v
		}
	}
}

// keepPauses leaves a paused channel at zero until its first sample that is not.
func (c *Conditioner) keepPauses(dst, src []float32) {
	for mic := range each(c.paused) {
		for f := range len(src) / c.mics {
			if src[f*c.mics+mic] != 0 {
				c.paused &^= 1 << mic
				break
			}
			dst[f*c.mics+mic], c.planes[mic][c.filled+f] = 0, 0
		}
	}
}

// centre puts src less its DC in dst and in the planes. It reports whether any
// sample was near full scale or worse.
func (c *Conditioner) centre(dst, src []float32) (loud bool) {
	for mic, plane := range c.planes {
		plane = plane[c.filled:][:len(src)/c.mics]
		loud = centreChannel(plane, dst[mic:], src[mic:], c.mics, float32(c.offset.mean[mic])) || loud
	}
	return loud
}

// centreChannel is the innermost loop. Inlined, it spills its registers and
// takes half as long again.
//
//go:noinline
func centreChannel(plane, dst, src []float32, stride int, mean float32) (loud bool) {
	dst = dst[:len(src)]
	var over uint32
	at := 0
	for f := range plane {
		v := src[at]
		over |= nearFullScale - 1 - math.Float32bits(v)&math.MaxInt32
		dst[at], plane[f] = v-mean, v-mean
		at += stride
	}
	return over > math.MaxInt32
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
	for mic := range each(separator.AllMics(c.mics)&^c.use | c.muted) {
		for at := mic; at < len(frames); at += c.mics {
			frames[at] = 0
		}
	}
}

func (c *Conditioner) endTick() {
	c.sounding = false
	for mic, plane := range c.planes {
		c.sums[mic] = moments{float64(simd.Dot(plane, c.ones)), float64(simd.Dot(plane, plane))}
		if c.screen.previous[mic] == 0 {
			c.paused |= 1 << mic
		}
		c.sounding = c.sounding || c.on.Has(mic) && c.sums[mic].energy(c.tick) > 0
	}
	if c.silentFor = min(c.silentFor+1, silentTicks); c.sounding {
		c.silentFor, c.sounded = 0, true
	}
	if c.health != nil && c.sounding {
		c.health.judge(c.planes, c.sums, c.on)
	}
	if !c.pinned {
		c.use = c.on &^ c.health.leftOut
	}
	if c.health != nil {
		c.muted = c.health.muted
		if c.muted&c.health.crackling&c.use != 0 {
			c.muted = c.use
		}
	}
	c.screen.endTick(c.sounding)
	c.offset.endTick(c.sums, c.tick, c.tick-c.zeros)
	c.filled, c.zeros = 0, 0
}

// each yields the microphones of a set in order.
func each(set separator.MicSet) func(yield func(mic int) bool) {
	return func(yield func(mic int) bool) {
		for rest := set; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

// after is the next microphone of a set that is not empty, going round.
func after(mic int, set separator.MicSet) int {
	if later := set &^ separator.AllMics(mic+1); later != 0 {
		return later.First()
	}
	return set.First()
}
