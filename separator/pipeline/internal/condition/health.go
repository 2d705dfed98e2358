package condition

import (
	"math"

	"unbraid/separator"
)

const (
	deadBelow    = 3e-7 // a dead channel's power, as a share of the loudest channel's
	aliveAbove   = 1e-6 // as a share of the loudest of late
	loudPerTick  = 0.999
	copyResidual = 1e-9 // far below the self-noise of any two real microphones
	printLength  = 24   // frames of a tick on which channels are compared

	// Ticks of sound. A fault that is there from the start is acted on at once.
	// A channel that has worked gets longer, since in a clean mixture a pause
	// can make it silent or equal to another, and longer each time it revives.
	quickTicks   = 3
	provenTicks  = 30
	deadTicks    = TicksPerSecond
	copiedTicks  = 3 * TicksPerSecond
	mostPatience = 8
	reportTicks  = 25
)

type fault int

const (
	none fault = iota
	dead
	copied
)

type channel struct {
	variance float64
	print    [printLength]float64

	fault    fault // for which it is left out
	suspect  int   // ticks in a row that showed a fault
	outFor   int   // ticks since it was left out
	healthy  int   // ticks that showed none
	patience int
	outTicks [copied + 1]int64 // over the whole stream, by fault
}

// health finds dead and copied channels. Ticks in which no channel has sound
// are no evidence either way.
type health struct {
	channels   []channel
	tick       int
	loud       float64
	soundTicks int64
}

func newHealth(mics, tick int) health {
	h := health{channels: make([]channel, mics), tick: tick}
	for i := range h.channels {
		h.channels[i].patience = 1
	}
	return h
}

// sample keeps the frames that fall on the tick's print. The first of frames
// is frame number start of the tick.
func (h *health) sample(frames []float32, start int) {
	mics, stride := len(h.channels), h.tick/printLength
	end := start + len(frames)/mics
	for k := (start + stride - 1) / stride; k < printLength && k*stride < end; k++ {
		for mic, v := range frames[(k*stride-start)*mics:][:mics] {
			h.channels[mic].print[k] = float64(v)
		}
	}
}

// judge weighs the evidence of a tick and reports whether it had sound.
func (h *health) judge(sums []moments, on separator.MicSet) bool {
	loudest := 0.0
	for mic, s := range sums {
		variance := s.squares - s.sum*s.sum/float64(h.tick)
		// What is left of a constant is rounding and the drift of its mean.
		if variance < 1e-4*s.squares {
			variance = 0
		}
		h.channels[mic].variance = variance
		h.channels[mic].centrePrint()
		if on.Has(mic) {
			loudest = max(loudest, variance)
		}
	}
	if loudest == 0 {
		return false
	}
	h.loud = max(h.loud*loudPerTick, loudest)
	h.soundTicks++
	for mic := range h.channels {
		h.channels[mic].weigh(h.diagnose(mic, loudest, on))
	}
	return true
}

func (h *health) diagnose(mic int, loudest float64, on separator.MicSet) fault {
	c := &h.channels[mic]
	if c.variance <= deadBelow*loudest || c.fault == dead && c.variance <= aliveAbove*h.loud {
		return dead
	}
	for earlier := range mic {
		original := &h.channels[earlier]
		if !on.Has(earlier) || original.fault != none {
			continue
		}
		// With one source and no noise every channel is a multiple of every
		// other, so a scaled copy counts only while some channel is not.
		if gain, is := c.multipleOf(original); is && (math.Abs(gain-1) < 1e-4 || c.fault == copied || h.anyUnlike(original)) {
			return copied
		}
	}
	return none
}

// centrePrint takes out the mean, in which a copy may differ from its original.
func (c *channel) centrePrint() {
	sum := 0.0
	for _, v := range &c.print {
		sum += v
	}
	for k := range c.print {
		c.print[k] -= sum / printLength
	}
}

func (c *channel) multipleOf(other *channel) (gain float64, is bool) {
	var own, cross, theirs float64
	for k, v := range &c.print {
		own += v * v
		cross += v * other.print[k]
		theirs += other.print[k] * other.print[k]
	}
	if own == 0 || theirs == 0 {
		return 0, false
	}
	return cross / theirs, own-cross*cross/theirs < copyResidual*own
}

func (h *health) anyUnlike(original *channel) bool {
	for mic := range h.channels {
		c := &h.channels[mic]
		if _, is := c.multipleOf(original); !is && c.variance > aliveAbove*original.variance {
			return true
		}
	}
	return false
}

func (c *channel) weigh(seen fault) {
	if seen == none {
		if c.fault != none && c.healthy >= provenTicks {
			c.patience = min(2*c.patience, mostPatience)
		}
		c.fault, c.suspect, c.outFor = none, 0, 0
		c.healthy = min(c.healthy+1, provenTicks)
		return
	}
	needed := quickTicks
	if c.healthy >= provenTicks {
		needed = c.patience * [...]int{dead: deadTicks, copied: copiedTicks}[seen]
	}
	if c.suspect++; c.suspect >= needed || c.fault != none {
		c.fault = seen
		c.outFor++
		c.outTicks[seen]++
	}
}

func (h *health) leftOut() (set separator.MicSet) {
	for mic := range h.channels {
		if h.channels[mic].fault != none {
			set |= 1 << mic
		}
	}
	return set
}

// reported leaves out the faults that may yet pass in a moment.
func (h *health) reported() (deadSet, copiedSet separator.MicSet) {
	var sets [copied + 1]separator.MicSet
	for mic := range h.channels {
		if c := &h.channels[mic]; c.outFor >= reportTicks {
			sets[c.fault] |= 1 << mic
		}
	}
	return sets[dead], sets[copied]
}
