package track

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// The evidence that a newcomer needs at least if more talkers were announced, and if not.
	expectedEvidence = 5
	provenEvidence   = 10
	// echoEvidence is what they need if they might be the room's echo.
	echoEvidence = 18
	// Anyone may lean by this share of their delays' spread: about 10°.
	leaning = 0.17
	// After voiceProof frames won, about 8 s of speech, one person's voice at two
	// seats mostly differs by less than sameVoice dB, and two people's seldom do.
	voiceProof, sameVoice = 110, 2.8
	// extraEvidence is what they need to be followed without an output.
	extraEvidence = 20
	// An empty seat wins up to this share of a neighbour's frames, from their echoes.
	strayFrames = 0.2
	// walkerEvidence is enough for a place that a silent walker could have reached.
	walkerEvidence = 2
	// A silent walker may have gone on at this multiple of their pace, for up to unseenSeconds.
	paceMargin    = 2.5
	unseenSeconds = 4
)

// admit puts the newcomer on the list if there is evidence enough: as a walker
// who has gone on, in place of a mistake, as a new talker, or as one who has changed seat.
func (t *Tracker) admit() bool {
	c, count := &t.newcomer, len(t.Talkers)
	if walker := t.walker(); walker != nil && c.strength >= walkerEvidence && (c.strength >= provenEvidence || !t.likeEcho()) {
		// The jump must not count as pace, or the next stranger would be within reach too.
		simd.Accumulate(walker.trail[:], 1, c.delays[:])
		simd.Accumulate(walker.trail[:], -1, walker.delays[:])
		walker.set(&c.place)
		walker.lastWon = t.frames.now - 1
		return true
	}
	needed := float32(provenEvidence)
	if count == 0 || t.announced && count < t.Sources {
		needed = expectedEvidence
		for k := range t.Talkers { // the more they have said, the more chances their echoes have had
			needed = max(needed, min(strayFrames*t.Talkers[k].dwelt, provenEvidence))
		}
	} else if count < t.Sources && t.likeEcho() {
		needed = echoEvidence
	}
	if c.strength < needed {
		return false
	}
	k, extra := t.mistaken(), count < t.Sources
	if k < 0 && !extra {
		k, extra = t.mover()
	}
	if k < 0 && extra && count >= t.Sources {
		k = t.rejoinTwins()
	}
	if k < 0 && extra && count < t.Listed() {
		k, t.Talkers = count, t.Talkers[:count+1]
	}
	if k >= 0 {
		t.seat(k)
	}
	return k >= 0
}

// likeEcho reports whether the newcomer has hardly any delays, against a talker
// on the list. So has echo that comes from all sides, and so has someone who
// faces a line of microphones.
func (t *Tracker) likeEcho() bool {
	const hardly = 0.4
	for k := range t.Talkers {
		if t.newcomer.delays.spread(t.mics) < hardly*t.Talkers[k].delays.spread(t.mics) {
			return t.mics.Len() > separator.MinMics
		}
	}
	return false
}

// seat makes the newcomer talker k.
func (t *Tracker) seat(k int) {
	c, talker := &t.newcomer, &t.Talkers[k]
	for i := range t.Talkers {
		t.Talkers[i].lately = t.wonSinceNewcomer(i)
	}
	t.seats++
	*talker = Talker{Seat: t.seats, Since: c.first / grid.StepsPerHop, Corrected: t.fresh(talker) || talker.proof < provenEvidence, place: talker.place, onsets: talker.onsets, trail: c.delays, home: c.delays, lastWon: c.first}
	talker.set(&c.place)
	for i := range t.frames.ring {
		t.frames.ring[i].won[k] = 0
	}
}

// mistaken finds a fresh talker whose frames are really the newcomer's: their
// place was a poor fit to the same person. It gives -1 for none.
func (t *Tracker) mistaken() int {
	const left = 0.4 // of their evidence
	for k := range t.Talkers {
		if t.fresh(&t.Talkers[k]) && t.prove(k, true) < left*t.Talkers[k].proof {
			return k
		}
	}
	return -1
}

// wonSinceNewcomer counts talker k's frames since the newcomer was first heard.
func (t *Tracker) wonSinceNewcomer(k int) (frames float32) {
	const overlap = 0.3 // seconds
	for f := range t.frames.since(t.newcomer.first + t.Steps(overlap)) {
		frames += f.won[k]
	}
	return frames
}

// newcomerLasts reports whether they have been heard for long enough to tell who is gone.
func (t *Tracker) newcomerLasts() bool { return t.frames.now-t.newcomer.first > t.Steps(1.2) }

// gone reports whether a talker with so many frames has been silent while
// another won theirs.
func gone(frames, others float32) bool { return frames < max(0.5, strayFrames*others) }

// walker is the talker who could have reached the newcomer's place, or whose
// own place has taken a wrong peak at some microphones, or nil.
func (t *Tracker) walker() *Talker {
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		unseen := min(float32(t.frames.now-talker.lastWon)/float32(t.Steps(1))+0.5, unseenSeconds)
		reached := talker.delays.to(&t.newcomer.delays, t.mics) < leaning*talker.delays.spread(t.mics)+paceMargin*talker.pace*unseen
		// A silent talker can be drawn away by a neighbour's echo.
		reached = reached || talker.home.to(&t.newcomer.delays, t.mics) < leaning*talker.home.spread(t.mics)
		// It may be the newcomer that has the wrong peak, so that needs time to show.
		misplaced := t.newcomer.strength >= expectedEvidence && t.newcomerLasts() && t.newcomer.delays.mostlyLike(&talker.delays, t.mics)
		if gone(t.wonSinceNewcomer(k), 0) && (reached || misplaced) {
			return talker
		}
	}
	return nil
}

// mover picks whose place the newcomer takes when no output is free, or -1:
// someone who was never proven, or else, of those who are gone, the one with the
// likest voice. extra says that all are still there, so that it is one more.
func (t *Tracker) mover() (k int, extra bool) {
	const closeBleed = 0.2
	for k := range t.Talkers {
		// At a close microphone the phases wander, and the level says who it is.
		if talker := &t.Talkers[k]; talker.Bleed < closeBleed && len(t.Talkers) > 1 && talker.Mic == t.newcomer.loudest() {
			return -1, false
		}
	}
	against := t.newcomer.strength
	if t.mics.Len() == separator.MinMics {
		against = 0 // one delay is often mistaken, so any frame shows that a talker is still there
	}
	var heard voice
	for f := range t.frames.since(t.newcomer.first) {
		heard.add(f.power, f.trialWon)
	}
	best, least, extra := -1, float32(math.MaxFloat32), t.newcomer.strength >= extraEvidence
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		if talker.proof < min(provenEvidence, t.newcomer.strength) && !t.fresh(talker) {
			return k, false
		}
		if !gone(t.wonSinceNewcomer(k), against) {
			continue
		}
		extra = false
		if unlike := talker.voice.to(&heard); t.newcomerLasts() && unlike < least {
			best, least = k, unlike
		}
	}
	return best, extra
}

// recognise gives the latest arrival the place on the list of one who has been
// gone ever since. If they have an output already, they must first say enough to
// show that the voice is the same.
func (t *Tracker) recognise() {
	last := len(t.Talkers) - 1
	if last < 1 {
		return
	}
	latest, best, least, enough := &t.Talkers[last], -1, float32(sameVoice), float32(voiceProof)
	if last >= t.Sources {
		least, enough = math.MaxFloat32, extraEvidence
	}
	for k := 0; k < min(last, t.Sources) && latest.lately >= enough && latest.lately < 2*voiceProof; k++ {
		if unlike := t.Talkers[k].voice.to(&latest.voice); gone(t.Talkers[k].lately, latest.lately) && unlike < least {
			best, least = k, unlike
		}
	}
	if best < 0 {
		return
	}
	t.Talkers[best], *latest = *latest, t.Talkers[best]
	t.Talkers[best].Corrected, t.Talkers, t.ownership.done = false, t.Talkers[:last], 0
	for k := range t.Talkers {
		t.Talkers[k].lately = 2 * voiceProof // the arrival before has been judged
	}
	for i := range t.frames.ring {
		t.frames.ring[i].won[best] = t.frames.ring[i].won[last]
	}
	t.classify(t.frames.first)
}
