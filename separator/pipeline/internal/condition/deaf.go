package condition

import (
	"math"

	"unbraid/separator"
)

const (
	// A channel is steady until its treble has been this many times over or
	// under its mean for a few ticks. A click is not enough.
	steadyRatio = 3.0
	strayTicks  = 4
	// settleTicks pass before a steady run is compared, which spares the work in speech.
	settleTicks = 20
	// deafShare is the most of a deaf channel's energy that follows another's.
	// Under a coloured noise some band may still be clear, so that must leave less.
	deafShare, colouredDeafShare = 0.04, 0.015
	// lively is the least deviation of a channel's energy, as a share of its
	// mean, at which it has more than a steady noise to hear.
	lively = 0.7
	// talkChanges of its level show that a channel has more than a knock to hear.
	talkChanges = 15
	// shareDeviations of chance may lie in a share.
	shareDeviations = 3
	// runTicks bounds a run's memory.
	runTicks = 30 * TicksPerSecond
)

// steadyRun is a stretch in which a channel's level has held still, as that of an
// unplugged input or of static does while the others follow the talk.
type steadyRun struct {
	ticks, strays int
	mean          float64 // of the treble
	lines         [separator.MaxMics]line
}

// line relates a run to another channel.
type line struct {
	energy, treble regression
	changes        int
}

// regression holds the sums for a straight line through y against x.
type regression struct{ n, x, y, xx, xy, yy float64 }

func (r *regression) add(x, y float64) {
	const keep = 1 - 1.0/runTicks
	*r = regression{keep*r.n + 1, keep*r.x + x, keep*r.y + y, keep*r.xx + x*x, keep*r.xy + x*y, keep*r.yy + y*y}
}

// share is the part of y that follows x and the most that chance may add to
// it. ok is false if x has been too steady to tell by.
func (r *regression) share() (share, doubt float64, ok bool) {
	spreadX, spreadY := r.xx*r.n/(r.x*r.x)-1, r.yy*r.n/(r.y*r.y)-1
	if !(spreadX > lively*lively) {
		return 0, 0, false
	}
	return (r.xy*r.n/(r.x*r.y) - 1) / spreadX, shareDeviations * math.Sqrt(max(spreadY, 0)/(spreadX*r.n)), true
}

// add takes a tick, and reports whether the run goes on.
func (r *steadyRun) add(mic int, levels []level, changed separator.MicSet) bool {
	own := levels[mic]
	if r.ticks > 0 && (own.treble > steadyRatio*r.mean || r.mean > steadyRatio*own.treble) {
		if r.strays++; r.strays < strayTicks && r.ticks > settleTicks {
			return true
		}
		r.end()
		return false
	}
	r.strays = 0
	r.ticks++
	r.mean += (own.treble - r.mean) / float64(min(r.ticks, runTicks))
	if r.ticks > settleTicks {
		for other, l := range levels {
			r.lines[other].energy.add(l.energy, own.energy)
			r.lines[other].treble.add(l.treble, own.treble)
		}
		for other := range each(changed) {
			r.lines[other].changes++
		}
	}
	return true
}

func (r *steadyRun) end() {
	if r.ticks > settleTicks {
		clear(r.lines[:])
	}
	r.ticks, r.strays = 0, 0
}

// compare gives the channels whose sound the run surely lacks, and whether
// there is one whose sound it surely has.
func (r *steadyRun) compare(among separator.MicSet) (unheard separator.MicSet, hears bool) {
	for other := range each(among) {
		l, most := &r.lines[other], colouredDeafShare
		if l.treble.y > 1.5*l.energy.y { // white noise has twice
			most = deafShare
		}
		for _, band := range [...]*regression{&l.energy, &l.treble} {
			share, doubt, ok := band.share()
			if ok && l.changes >= talkChanges && share+doubt < most {
				unheard |= 1 << other
			}
			hears = hears || share-doubt > most
		}
	}
	return unheard, hears
}

// louder reports whether the run has more energy than another channel.
func (r *steadyRun) louder(other int) bool { return r.lines[other].energy.y > r.lines[other].energy.x }

// listenForDeafness keeps a channel's deaf up to date.
func (h *health) listenForDeafness(mic int) {
	c := &h.channels[mic]
	if !c.run.add(mic, h.history.levels, h.changed) {
		c.deaf = none
		return
	}
	if !h.history.renewed() || c.run.ticks < TicksPerSecond || c.energy == 0 {
		return
	}
	unheard, hears := c.run.compare(h.on &^ h.noisy &^ (1 << mic))
	if hears {
		c.deaf = none
	}
	if hears || unheard == 0 || c.deaf != none {
		return
	}
	witness, kind := unheard.First(), unplugged
	if c.run.louder(witness) {
		kind = static
	}
	if c.run.ticks < h.deafTicks(mic, kind, unheard) {
		return
	}
	// A fan can drown the talk in its nearest microphone, but the others hear the fan.
	past := h.history
	if _, likeness := past.likeness(past.phases(0, past.rings[witness]), past.phases(1, past.rings[mic])); past.beyondChance(likeness) {
		c.run.end()
		return
	}
	c.deaf = kind
}

// deafTicks is how long a channel must have been deaf. Faint hiss is also what a
// channel holds before its own talker speaks, so it gets long unless the others
// are in one room.
func (h *health) deafTicks(mic int, kind fault, unheard separator.MicSet) int {
	switch c := &h.channels[mic]; {
	case c.mayPause && kind == unplugged:
		return math.MaxInt
	case c.hasSounded():
		return c.patience * 2 * TicksPerSecond
	case kind == static:
		return 0
	}
	for other := range each(unheard) {
		if h.balance.within(sameRoom, other, h.on&^(1<<mic)) != 0 {
			return 0
		}
	}
	return 10 * TicksPerSecond
}
