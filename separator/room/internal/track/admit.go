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
	// After voiceProof frames won, about 6 s of speech, one person's voice at two
	// seats mostly differs by less than sameVoice dB, and two people's seldom do.
	voiceProof, sameVoice = 80, 3.3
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
	k, extra := t.mistaken(), count < t.Sources
	if k < 0 && !extra {
		k, extra = t.mover()
	}
	if k < 0 && extra && count < t.Listed() {
		k, t.Talkers = count, t.Talkers[:count+1]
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

// gone reports whether a talker has been silent from a step on.
func (t *Tracker) gone(talker *Talker, from int) bool {
	const overlap = 0.3 // seconds
	return talker.lastWon < from+t.Steps(overlap)
}

// walker is the talker who could have reached the newcomer's place, or whose
// own place has taken a wrong peak at some microphones, or nil.
func (t *Tracker) walker() *Talker {
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		unseen := min(float32(t.frames.now-talker.lastWon)/float32(t.Steps(1))+0.5, unseenSeconds)
		reached := talker.delays.to(&t.newcomer.delays, t.mics) < leaning*talker.delays.to(&delays{}, t.mics)+paceMargin*talker.pace*unseen
		if t.gone(talker, t.newcomer.first) && (reached || t.newcomer.delays.mostlyLike(&talker.delays, t.mics)) {
			return talker
		}
	}
	return nil
}

// mover picks whose place the newcomer takes when no output is free, or -1:
// someone who was never proven, or else, of those who are gone, the one with the
// likest voice. extra says that all are still there, so that it is one more.
func (t *Tracker) mover() (k int, extra bool) {
	const silentSeconds, closeBleed = 1.2, 0.2
	for k := range t.Talkers {
		// At a close microphone the phases wander, and the level says who it is.
		if talker := &t.Talkers[k]; talker.Bleed < closeBleed && len(t.Talkers) > 1 && talker.Mic == t.newcomer.loudest() {
			return -1, false
		}
	}
	var heard voice
	for f := range t.frames.since(t.newcomer.first) {
		heard.add(f.power, f.trialWon)
	}
	best, least, extra := -1, float32(math.MaxFloat32), true
	for k := range t.Talkers {
		talker := &t.Talkers[k]
		if talker.proof < min(provenEvidence, t.newcomer.strength) && !t.fresh(talker) {
			return k, false
		}
		if !t.gone(talker, t.newcomer.first) {
			continue
		}
		extra = false
		if unlike := talker.voice.to(&heard); t.frames.now-talker.lastWon > t.Steps(silentSeconds) && unlike < least {
			best, least = k, unlike
		}
	}
	return best, extra
}

// recognise gives the latest arrival the place on the list of one who has been
// gone ever since, once they have said enough to show that the voice is the same.
func (t *Tracker) recognise() {
	last := len(t.Talkers) - 1
	if last < 1 || t.Talkers[last].voice.frames < voiceProof || t.Talkers[last].voice.frames > 2*voiceProof {
		return
	}
	latest := &t.Talkers[last]
	for k := range last {
		earlier := &t.Talkers[k]
		if t.gone(earlier, latest.Since*grid.StepsPerHop) && earlier.voice.to(&latest.voice) < sameVoice {
			*earlier, *latest = *latest, *earlier
			earlier.Corrected, t.Talkers, t.ownership.done = false, t.Talkers[:last], 0
			for i := range t.frames.ring {
				t.frames.ring[i].won[k] = t.frames.ring[i].won[last]
			}
			t.classify(t.frames.first)
			return
		}
	}
}
