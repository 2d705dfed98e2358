package condition

import "unbraid/separator"

const (
	deadBelow   = 3e-7 // a dead channel's energy, as a share of the loudest channel's
	aliveAbove  = 1e-6 // as a share of the loudest of late
	loudPerTick = 0.999

	// Ticks of sound. A fault that is there from the start is acted on at once.
	// A channel that has worked gets longer, since in a clean mixture a pause
	// can make it silent or equal to another, and longer each time it revives.
	quickTicks     = 3
	provenTicks    = 30
	deadTicks      = TicksPerSecond
	deadTrackTicks = 30 * TicksPerSecond
	copiedTicks    = 3 * TicksPerSecond
	mostPatience   = 8
	reportTicks    = 25

	// soundedChanges of level show that a channel holds more than a steady noise.
	soundedChanges = 10
)

type channel struct {
	energy  float64
	last    float32 // sample of the tick
	sketch  sketch
	run     steadyRun
	deaf    fault // none, unplugged or static
	crackle crackle
	mix     mixEvidence

	changes  int  // runs that have ended, up to soundedChanges
	apart    int  // histories in which its level followed no other channel's, less those in which it did
	track    bool // it has sounded, and has mostly been apart
	gated    bool // its silence is a pause, however long
	mayPause bool // it is a track, or may prove one

	fault    fault // for which it is left out
	suspect  int   // ticks in a row that showed a fault
	outFor   int   // ticks since it was left out
	healthy  int   // ticks that showed none
	patience int
	outTicks [faults]int64 // over the whole stream, by fault
}

func (c *channel) hasSounded() bool { return c.changes >= soundedChanges }

func (c *channel) vote(apart bool) {
	const mostVotes = 20
	if apart {
		c.apart = min(c.apart+1, mostVotes)
	} else {
		c.apart = max(c.apart-1, -mostVotes)
	}
	c.track = c.gated || c.hasSounded() && c.apart > 0
}

// health finds faulty channels. It sees only ticks in which some channel has
// sound: the others are no evidence either way.
type health struct {
	channels []channel
	history  *history
	balance  balance
	mono     mono
	turns    turnTaking
	onTrial  int // the channel last tried as a processed one
	loud     float64

	on             separator.MicSet
	noisy          separator.MicSet // channels whose level says nothing of the sound
	changed        separator.MicSet // channels whose run ended in the tick before
	leftOut, muted separator.MicSet
	crackling      separator.MicSet
	everMuted      bool
	report         Report
}

func newHealth(mics, tick int) *health {
	h := &health{channels: make([]channel, mics), history: newHistory(mics, tick)}
	h.mono = newMono(h.history)
	for i := range h.channels {
		h.channels[i].patience, h.channels[i].crackle.patience = 1, 1
	}
	return h
}

// judge weighs the evidence of a tick.
func (h *health) judge(planes [][]float32, sums []moments, on separator.MicSet) {
	h.on = on
	h.history.add(planes, sums)
	var live separator.MicSet
	for mic := range h.channels {
		c := &h.channels[mic]
		c.energy = sums[mic].energy(len(planes[mic]))
		c.last = planes[mic][len(planes[mic])-1]
		c.sketch.take(planes[mic])
		c.crackle.remember(h.history.levels[mic].treble)
		if c.energy > 0 && c.fault != dead && c.deaf == none {
			live |= on & (1 << mic)
		}
	}
	h.listen(live)
	h.turns.add(h.channels, on&^h.noisy)
	for mic := range each(h.turns.gated) {
		c := &h.channels[mic]
		c.gated, c.track, c.mayPause = true, true, true
	}
	loudest := 0.0
	for mic := range each(on &^ h.noisy) {
		loudest = max(loudest, h.channels[mic].energy)
	}
	h.loud = max(h.loud*loudPerTick, loudest)
	for mic := range h.channels {
		h.channels[mic].weigh(h.diagnose(mic, loudest))
	}
	h.conclude()
}

// listen runs the tests that gather evidence over many ticks.
func (h *health) listen(live separator.MicSet) {
	var noisy, bursting, moving, changed, copies separator.MicSet
	for mic := range h.channels {
		c := &h.channels[mic]
		h.listenForBursts(mic, live&^(1<<mic))
		h.listenForDeafness(mic)
		if c.crackle.burstFor > 0 || c.crackle.crackles || c.deaf == static {
			noisy |= 1 << mic
		}
		if c.crackle.burstFor > 0 {
			bursting |= 1 << mic
		}
		if c.run.ticks == 0 && c.energy > 0 {
			changed |= 1 << mic
			c.changes = min(c.changes+1, soundedChanges)
		}
		if c.run.ticks < settleTicks && c.crackle.burstFor == 0 {
			moving |= 1 << mic
		}
		if c.fault == copied {
			copies |= 1 << mic
		}
	}
	h.noisy, h.changed = noisy, changed
	h.balance.add(h.history.levels, live&^bursting, moving)
	if !h.history.renewed() {
		return
	}
	h.mono.add(h.history, live&^noisy)
	h.tryForProcessed(live &^ noisy &^ copies)
	for mic := range each(live & moving) {
		c := &h.channels[mic]
		c.vote(h.balance.within(sameRoom, mic, h.on) == 0)
		// While only the far end talks, a call's track and a microphone look like a wide pair.
		c.mayPause = c.track || live.Len() == 2 && c.hasSounded() && h.balance.within(sameArray, mic, h.on) == 0
	}
}

func (h *health) diagnose(mic int, loudest float64) fault {
	switch c := &h.channels[mic]; {
	case c.gated && c.energy <= gatedBelow*loudest:
		return none
	case c.deaf != none && c.fault != dead:
		return c.deaf
	case c.deaf != none || c.energy <= deadBelow*loudest || c.fault == dead && c.energy <= aliveAbove*h.loud:
		return dead
	case c.crackle.crackles:
		return crackling
	case c.mix.processed:
		return processed
	case h.isCopy(mic):
		return copied
	}
	return none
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
	if c.suspect++; c.suspect >= c.ticksToBelieve(seen) || c.fault != none {
		c.fault = seen
		c.outFor++
		c.outTicks[seen]++
	}
}

func (c *channel) ticksToBelieve(seen fault) int {
	switch {
	case seen != dead && seen != copied: // these tests have taken their time
		return 1
	case c.healthy < provenTicks:
		return quickTicks
	case seen == copied:
		return c.patience * copiedTicks
	case c.mayPause:
		return c.patience * deadTrackTicks
	}
	return c.patience * deadTicks
}

// conclude sums up the channels. It does not report faults that may yet pass in a moment.
func (h *health) conclude() {
	h.leftOut, h.muted, h.report = 0, 0, Report{Mono: h.mono.is, Gated: h.turns.gated}
	h.crackling = 0
	for mic := range h.channels {
		c := &h.channels[mic]
		switch {
		case c.fault == crackling:
			h.crackling |= 1 << mic
		case c.fault != none:
			h.leftOut |= 1 << mic
		case c.track:
			h.report.Tracks |= 1 << mic
		}
		if c.outFor >= reportTicks {
			h.report.name(mic, c.fault)
		}
		if c.crackle.mute {
			h.muted |= 1 << mic
			h.everMuted = true
		}
	}
	// One microphone parts nothing, so the second stays, and is gated.
	if (h.on &^ h.leftOut &^ h.crackling).Len() >= 2 {
		h.leftOut |= h.crackling
	}
}
