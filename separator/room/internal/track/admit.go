package track

import (
	"unbraid/separator/internal/simd"
)

const (
	// A new place needs loneEvidence if it is heard by itself, and up to provenEvidence among
	// others, whose echo it may be.
	loneEvidence, provenEvidence = 5, 10
	// walkerEvidence is enough for a spot that a silent walker could have reached.
	walkerEvidence = 2
	// Anyone may lean by this share of their delays' spread: about 10°.
	leaning = 0.17
	// A silent walker may have gone on at this multiple of their pace, for up to unseenSeconds.
	paceMargin, unseenSeconds = 2.5, 4
)

// admit lists the newcomer if there is evidence enough, or moves a place to it.
func (t *Tracker) admit() bool {
	c := &t.newcomer
	if p := t.walker(); p != nil && c.strength >= walkerEvidence {
		// The jump must not count as pace, or the next stranger would be within reach too.
		simd.Accumulate(p.trail[:], 1, c.delays[:])
		simd.Accumulate(p.trail[:], -1, p.delays[:])
		if t.mics&^p.known != 0 {
			p.home = c.delays
		}
		p.set(&c.steering)
		p.LastWon = t.frames.now - 1
		return true
	}
	if c.strength < loneEvidence || c.strength < t.needed() {
		return false
	}
	t.seat(t.vacancy())
	return true
}

// needed is the evidence that the newcomer needs: more for each frame that the places have won
// against it since it came, but only a share of all that they have won, as echoes grow with that.
func (t *Tracker) needed() float32 {
	const perFrame, share = 1, 0.2
	var others, most float32
	for k := range t.Places {
		most = max(most, t.Places[k].dwelt)
		for f := range t.frames.since(t.newcomer.first) {
			others += won(t.placeOdds(k, f, true))
		}
	}
	return min(loneEvidence+perFrame*others, share*most, provenEvidence)
}

// vacancy is where the newcomer goes on the list: in place of a fresh one whose frames
// are really the newcomer's, at the end, or in place of the one that is least missed.
func (t *Tracker) vacancy() int {
	const left = 0.4 // of its evidence
	least := 0
	missed := func(p *Place) float32 { return p.dwelt / float32(t.frames.now-p.LastWon) }
	for k := range t.Places {
		if p := &t.Places[k]; t.fresh(p) && t.prove(k, true) < left*p.proof {
			return k
		} else if missed(p) < missed(&t.Places[least]) {
			least = k
		}
	}
	if len(t.Places) == cap(t.Places) {
		return least
	}
	t.Places = t.Places[:len(t.Places)+1]
	return len(t.Places) - 1
}

// seat makes the newcomer place k.
func (t *Tracker) seat(k int) {
	c, p := &t.newcomer, &t.Places[k]
	t.serials++
	*p = Place{Serial: t.serials, Since: c.first, steering: p.steering, onsets: p.onsets, trail: c.delays, home: c.delays, LastWon: c.first}
	p.set(&c.steering)
	for i := range t.frames.ring {
		t.frames.ring[i].won[k] = 0
		t.frames.ring[i].winners &^= 1 << k
	}
}

// walker is the place, silent since the newcomer came, from which someone could have
// reached it, or which has taken a wrong peak at some microphones. It may be nil.
func (t *Tracker) walker() *Place {
	c := &t.newcomer
	for k := range t.Places {
		p := &t.Places[k]
		if known := p.known & t.mics; known != t.mics { // microphones have joined, and the newcomer may be it at all of them
			if p.delays.to(&c.delays, known) < 2*leaning*p.delays.spread(known) {
				return p
			}
			continue
		}
		// A better fit to the same spot would otherwise share its frames with the worse.
		if c.strength >= loneEvidence && !p.signed && p.delays.to(&c.delays, t.mics) < leaning*p.delays.spread(t.mics) && p.gainsLike(&c.steering) {
			return p
		}
		unseen := min(float32(t.frames.now-p.LastWon)/float32(t.Steps(1))+0.5, unseenSeconds)
		reached := p.delays.to(&c.delays, t.mics) < leaning*p.delays.spread(t.mics)+paceMargin*p.pace*unseen
		// A silent place can be drawn away by a neighbour's echo.
		reached = reached || p.home.to(&c.delays, t.mics) < leaning*p.home.spread(t.mics)
		// It may be the newcomer that has the wrong peak, so that needs time to show.
		misplaced := c.strength >= loneEvidence && t.frames.now-c.first > t.Steps(1.2) && c.delays.mostlyLike(&p.delays, t.mics) && p.levelsLike(&c.steering)
		if p.LastWon < c.first+t.Steps(0.3) && (reached && p.gainsLike(&c.steering) || misplaced) {
			return p
		}
	}
	return nil
}
