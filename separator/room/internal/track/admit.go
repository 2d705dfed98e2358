package track

import (
	"math"

	"unbraid/separator/room/internal/grid"
)

const (
	// The evidence that a newcomer needs if more talkers were announced, and if not.
	expectedEvidence = 5
	provenEvidence   = 10
	// Anyone may lean by this share of their delays' spread: about 10°.
	leaning = 0.17
	// A silent walker may have gone on at this multiple of their pace, for up to unseenSeconds.
	paceMargin    = 2.5
	unseenSeconds = 4
)

// admit puts the newcomer on the list if there is evidence enough: as a walker
// who has gone on, in place of a mistake, as a new talker, or as one who has changed seat.
func (t *Tracker) admit() bool {
	c, count := &t.newcomer, len(t.Talkers)
	if walker := t.walker(); walker != nil && c.strength >= expectedEvidence/2 {
		if c.delays.mostlyLike(&walker.delays, t.mics) {
			walker.trail = c.delays
		}
		walker.set(&c.place)
		walker.lastWon = t.frames.now - 1
		return true
	}
	needed := float32(provenEvidence)
	if count == 0 || t.announced && count < t.Sources {
		needed = expectedEvidence
	}
	if c.strength < needed {
		return false
	}
	k := t.mistaken()
	if k < 0 && count < t.Sources {
		k, t.Talkers = count, t.Talkers[:count+1]
	} else if k < 0 {
		k = t.mover()
	}
	if k >= 0 {
		t.seat(k)
	}
	return k >= 0
}

// seat makes the newcomer talker k.
func (t *Tracker) seat(k int) {
	c, talker := &t.newcomer, &t.Talkers[k]
	t.seats++
	*talker = Talker{Seat: t.seats, Since: c.first / grid.StepsPerHop, Corrected: t.fresh(talker) || talker.proof < provenEvidence, place: talker.place, trail: c.delays, lastWon: c.first}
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

// gone reports whether a talker has been silent since the newcomer was first heard.
func (t *Tracker) gone(talker *Talker) bool {
	const overlap = 0.3 // seconds
	return talker.lastWon < t.newcomer.first+t.Steps(overlap)
}

// walker is the talker who could have reached the newcomer's place, or whose
// own place has taken a wrong peak at some microphones, or nil.
func (t *Tracker) walker() *Talker {
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		unseen := min(float32(t.frames.now-talker.lastWon)/float32(t.Steps(1))+0.5, unseenSeconds)
		reached := talker.delays.to(&t.newcomer.delays, t.mics) < leaning*talker.delays.to(&delays{}, t.mics)+paceMargin*talker.pace*unseen
		if t.gone(talker) && (reached || t.newcomer.delays.mostlyLike(&talker.delays, t.mics)) {
			return talker
		}
	}
	return nil
}

// mover picks whose place on a full list the newcomer takes, or -1: someone who
// was never proven, or else, of those who are gone, the one with the likest voice.
func (t *Tracker) mover() int {
	const silentSeconds, closeBleed = 1.2, 0.2
	for k := range t.Talkers {
		// At a close microphone the phases wander, and the level says who it is.
		if talker := &t.Talkers[k]; talker.Bleed < closeBleed && len(t.Talkers) > 1 && talker.Mic == t.newcomer.loudest() {
			return -1
		}
	}
	var heard voice
	for f := range t.frames.since(t.newcomer.first) {
		heard.add(f.power, f.trialWon)
	}
	best, least := -1, float32(math.MaxFloat32)
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		if talker.proof < min(provenEvidence, t.newcomer.strength) && !t.fresh(talker) {
			return k
		}
		if unlike := talker.voice.to(&heard); t.gone(talker) && t.frames.now-talker.lastWon > t.Steps(silentSeconds) && unlike < least {
			best, least = k, unlike
		}
	}
	return best
}
