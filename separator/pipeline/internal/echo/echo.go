// Package echo takes our own loudspeaker out of the microphones, and turns it
// down if it howls all the same. docs/loudspeakers.md describes the method.
package echo

import (
	"math"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	// usualBlock and the next three are in seconds.
	usualBlock   = 0.016
	longestLoop  = 0.75
	shortestLoop = 0.008
	// lead is how far the response begins before its strongest arrival.
	lead = 0.005
	// emphasisHz is the corner above which the filter sees a rising spectrum,
	// so that the bass of speech does not leak into every bin.
	emphasisHz = 200
	// mostSample is beyond any real sound.
	mostSample = 16
)

// Canceller serves one loudspeaker. One goroutine uses it, and only New allocates.
// Until it finds the loudspeaker in the microphones it changes nothing.
type Canceller struct {
	rate, mics, block int
	blockSeconds      float64
	emphasis          float32

	history *history
	search  *search
	filter  *filter
	clock   clock
	guard   howlGuard
	shifter shifter

	// The present block, as far as it is filled.
	filled, known           int         // frames that were heard, and those for which what was played is known
	played                  []float32   // it and the last block, emphasised
	echoes, residuals       [][]float32 // emphasised, by microphone
	cleaned                 []float32   // it and the last block, at the first microphone in use
	playedEnergy            float64
	heardPower, playedPower float64   // over the last second
	lastIn, lastEcho        []float32 // by microphone, for the emphasis
	scratch                 []float32
	latest                  band

	loopState
	gain float32 // of the loudspeaker, on its way to what is wanted
}

// New makes a Canceller for microphones at one rate and a loudspeaker at another.
func New(rate, mics, playedRate int) *Canceller {
	block := fft.Size(max(int(2*usualBlock*float64(rate)), 2*bandEdge*fft.BinsPerElement)) / 2
	seconds, h := float64(block)/float64(rate), newHistory(rate, playedRate)
	return &Canceller{
		rate: rate, mics: mics, block: block, blockSeconds: seconds,
		emphasis: float32(math.Exp(-2 * math.Pi * emphasisHz / float64(rate))),
		history:  h, search: newSearch(newAnalyser(2*block), h, block), filter: newFilter(mics, block, seconds),
		clock: newClock(rate, block), guard: newHowlGuard(seconds), shifter: newShifter(rate),
		played: make([]float32, 2*block), cleaned: make([]float32, 2*block), scratch: make([]float32, 2*block+1),
		echoes: table[float32](mics, block), residuals: table[float32](mics, block),
		lastIn: make([]float32, mics), lastEcho: make([]float32, mics), gain: 1,
	}
}

// Played takes the next samples that the loudspeaker was given, silence included.
func (c *Canceller) Played(samples []float32) { c.history.add(samples) }

// Cancel takes the loudspeaker out of interleaved frames, with no delay. dst
// must not be src. The loop is known to take at least that long.
func (c *Canceller) Cancel(dst, src []float32, inUse separator.MicSet, least time.Duration) {
	copy(dst, src)
	first := min(inUse.First(), c.mics-1)
	for dst = dst[:len(src)]; len(dst) > 0; {
		frames := min(len(dst)/c.mics, c.block-c.filled)
		if c.locked {
			c.subtract(dst, frames)
		}
		for i := range frames {
			c.cleaned[c.block+c.filled+i] = tame(dst[i*c.mics+first])
		}
		dst = dst[frames*c.mics:]
		if c.filled += frames; c.filled == c.block {
			c.endBlock(inUse, first, max(least.Seconds(), shortestLoop))
		}
	}
}

// tame is silence in place of a sample that would wreck what was learnt.
func tame(v float32) float32 {
	if v > -mostSample && v < mostSample {
		return v
	}
	return 0
}

// readPlayed fills dst with what was played from so many frames into the present block.
func (c *Canceller) readPlayed(dst []float32, from int) (known int) {
	plain, step := c.scratch[:len(dst)+1], c.history.step
	known = c.history.read(plain, c.position+float64(from-1)*step, step)
	simd.Blend(dst, 1, plain[1:], -c.emphasis, plain, 0)
	return max(0, known-1)
}

func (c *Canceller) subtract(sound []float32, frames int) {
	end := c.filled + frames
	c.known += c.readPlayed(c.played[c.block+c.known:c.block+end], c.known)
	c.filter.setPlayed(0, c.played)
	for m := range c.mics {
		echo, residual := c.echoes[m][c.filled:end], c.residuals[m][c.filled:end]
		copy(echo, c.filter.echo(m)[c.filled:])
		if isDead(sound[m:frames*c.mics], c.mics) {
			clear(residual)
			continue
		}
		last, estimate := c.lastIn[m], c.lastEcho[m]
		for i, emphasised := range echo {
			v := tame(sound[i*c.mics+m])
			residual[i], last = v-c.emphasis*last-emphasised, v
			estimate = emphasised + c.emphasis*estimate
			sound[i*c.mics+m] -= estimate
		}
		c.lastIn[m], c.lastEcho[m] = last, estimate
	}
}

// isDead reports whether every stride-th sample is zero. Such a channel must stay so, to be known for what it is.
func isDead(samples []float32, stride int) bool {
	for i := 0; i < len(samples); i += stride {
		if samples[i] != 0 {
			return false
		}
	}
	return true
}

func (c *Canceller) endBlock(inUse separator.MicSet, first int, least float64) {
	c.search.analyse(&c.latest, c.cleaned)
	if c.locked {
		c.follow(inUse, first)
	}
	c.seek(first, least)
	heard, played := variance(c.cleaned), c.playedEnergy/float64(c.block)
	c.heardPower += (heard - c.heardPower) * c.blockSeconds
	c.playedPower += (played - c.playedPower) * c.blockSeconds
	if c.guard.hear(&c.latest, heard, played, c.delay) {
		c.howled(first)
	}
	copy(c.cleaned, c.cleaned[c.block:])
	c.filled, c.known, c.playedEnergy = 0, 0, 0
	if c.locked {
		c.readPlayed(c.played[:c.block], -c.block)
		clear(c.played[c.block:])
		c.filter.beginBlock()
	}
}

func variance(x []float32) float64 {
	var sum float32
	for _, v := range x {
		sum += v
	}
	n := float64(len(x))
	return float64(simd.Dot(x, x))/n - square(float64(sum)/n)
}

// Prepare changes what is about to be played: it is shifted while a loop is
// known, and turned down while that is needed.
func (c *Canceller) Prepare(mono []float32) {
	const fadeSeconds = 0.01
	c.shifter.shift(mono, c.delay > 0)
	if wanted := float32(min(c.guard.gain, c.caution())); wanted != 1 || c.gain != 1 {
		step := 1 / (fadeSeconds * float32(c.rate))
		for i := range mono {
			c.gain += max(-step, min(wanted-c.gain, step))
			mono[i] *= c.gain
		}
	}
	c.playedEnergy += float64(simd.Dot(mono, mono))
}

// Heard reports whether the loudspeaker is being taken out of the microphones.
func (c *Canceller) Heard() bool { return c.locked }

// Unsettled reports whether so much of the loudspeaker may be left that nothing should learn from it.
func (c *Canceller) Unsettled() bool {
	return c.guard.trial > 0 || c.delay > 0 && (!c.locked || c.learnt < settleSeconds || c.since < matchSeconds)
}

// Howls counts them, and says whether the loudspeaker is still turned down for one.
func (c *Canceller) Howls() (count int, ducked bool) {
	return c.guard.howls, c.guard.howls > 0 && c.guard.gain < 1
}
