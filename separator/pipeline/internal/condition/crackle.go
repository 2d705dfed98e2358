package condition

import "unbraid/separator"

const (
	// jump is how many times a burst lifts the treble, over and above what the
	// other channels do. It must come and go within two ticks.
	jump = 10.0
	// overwhelming is how many times the loudest sound a burst is, if it is blatant in a pair.
	overwhelming = 4
	// white is the most colour of a burst that is muted on suspicion.
	white = 0.15
	// tinted is the most colour of any burst. A sibilant has more.
	tinted = 0.3
	// voiced is the least colour at which a channel has a sound rather than a crackle.
	voiced = 0.9

	longestBurstTicks = TicksPerSecond
	usualTicks        = 4 * TicksPerSecond
	// peakPerTick lets the memory of a channel's loudest treble fall by 0.4 dB a second.
	peakPerTick = 0.999
	// A channel crackles after so many bursts with less than cleanTicks between
	// them. It stays out until it has been clean for as long, and longer each time.
	blatantBursts, doubtfulBursts = 2, 4
	cleanTicks                    = 10 * TicksPerSecond
)

// crackle finds bursts on one channel: noise that starts at once, that the other
// microphones do not hear, and that stops at once, as nothing does in a room.
type crackle struct {
	recent      [4]float64 // treble, latest first
	usual, peak float64    // treble of its sound
	ticks       int

	burstFor int  // ticks; 0 outside a burst
	blatant  bool // it could hardly be a sound
	mute     bool
	distrust int // ticks until a suspicion mutes again, after one that was wrong

	bursts, cleanFor int
	crackles         bool
	patience         int
}

func (c *crackle) remember(treble float64) {
	c.recent = [...]float64{treble, c.recent[0], c.recent[1], c.recent[2]}
}

// rise is by how many times the treble has just grown.
func (c *crackle) rise() float64 { return c.recent[0] / max(c.recent[2], c.recent[3], nothing) }

// fall is by how many times it has just shrunk.
func (c *crackle) fall() float64 { return max(c.recent[1], c.recent[2]) / c.recent[0] }

// listenForBursts keeps a channel's crackle up to date.
func (h *health) listenForBursts(mic int, others separator.MicSet) {
	c, now := &h.channels[mic].crackle, h.history.levels[mic]
	switch {
	case c.burstFor == 0:
		if c.ticks > len(c.recent) && now.treble > c.usual && c.rise() > jump && now.colour < tinted {
			h.suspectBurst(mic, others)
		}
	case c.fall() > jump && h.alone(mic, others, (*crackle).fall):
		c.confirm()
	case now.colour > voiced || c.fall() > jump || c.burstFor > longestBurstTicks && !c.crackles:
		c.dismiss()
	default:
		c.burstFor++
		c.mute = c.mute && (c.crackles || now.colour < tinted)
	}
	if c.burstFor == 0 {
		c.pass(now)
	}
}

func (h *health) suspectBurst(mic int, others separator.MicSet) {
	c, now := &h.channels[mic].crackle, h.history.levels[mic]
	array := h.balance.within(sameArray, mic, others)
	// Outside an array, or on one side of a head, a consonant can look the same,
	// but it is not the loudest thing.
	if array.Len() >= 2 {
		others = array
	} else if now.colour > white || now.treble < c.peak {
		return
	}
	if h.alone(mic, others, (*crackle).rise) {
		c.blatant = array.Len() >= 2 || array != 0 && now.treble > overwhelming*c.peak
		c.burstFor = 1
		c.mute = c.crackles || c.blatant && c.distrust == 0 && now.colour < white
	}
}

// alone reports whether a channel has changed far more than most of the others.
func (h *health) alone(mic int, others separator.MicSet, change func(*crackle) float64) bool {
	own, unmoved := change(&h.channels[mic].crackle), 0
	for other := range each(others) {
		if own > jump*max(change(&h.channels[other].crackle), 0.5) {
			unmoved++
		}
	}
	return 2*unmoved > others.Len()
}

func (c *crackle) confirm() {
	c.burstFor, c.cleanFor, c.mute = 0, 0, false
	c.bursts++
	c.crackles = c.crackles || c.bursts >= doubtfulBursts || c.blatant && c.bursts >= blatantBursts
}

func (c *crackle) dismiss() {
	if !c.crackles {
		c.distrust, c.bursts = cleanTicks, 0
	}
	c.burstFor, c.mute = 0, false
}

// pass takes a tick that is no part of a burst.
func (c *crackle) pass(now level) {
	c.ticks = min(c.ticks+1, usualTicks)
	if now.colour > white { // or a burst that was missed would hide the next
		c.usual += (now.treble - c.usual) / float64(c.ticks)
		c.peak = max(c.peak*peakPerTick, now.treble)
	}
	c.distrust = max(c.distrust-1, 0)
	if c.cleanFor++; c.cleanFor < cleanTicks*c.patience {
		return
	}
	if c.crackles {
		c.patience = min(2*c.patience, mostPatience)
	}
	c.bursts, c.cleanFor, c.crackles = 0, 0, false
}
