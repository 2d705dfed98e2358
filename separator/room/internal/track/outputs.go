package track

import (
	"math"

	"unbraid/separator/room/internal/grid"
)

// A microphone is a place's own if it hears it this many times louder than
// the first does. A head's shadow stays well below that.
const ownMicPower = 8

// chooseMic keeps a place at the first microphone, unless another is close to
// it. A louder one might just have more gain, so it must also hear it
// sooner, or hear someone else less.
func (t *Tracker) chooseMic(place *Place) {
	first, best := t.mics.First(), t.mics.First()
	for m := range t.Mics {
		if t.mics.Has(m) && place.levels[m] > place.levels[best] {
			best = m
		}
	}
	gain := func(of *Place, m int) float32 { return of.levels[m] / (of.levels[first] + grid.Tiny) }
	if place.Mic > first && t.mics.Has(place.Mic) && gain(place, place.Mic) > ownMicPower/2 && gain(place, place.Mic) > gain(place, best)/4 {
		return
	}
	near := t.sooner(place, best, first)
	for i := range t.Places {
		near = near || ownMicPower*gain(&t.Places[i], best) < gain(place, best)
	}
	if place.Mic = first; near && gain(place, best) > ownMicPower {
		place.Mic = best
	}
}

// closeMic is a place's microphone if that hears it far louder than all others do, or
// sooner and clearly louder. Otherwise it is -1.
func (t *Tracker) closeMic(p *Place) int {
	const clearly = 3 // in compressed power
	own := p.Mic
	for m := range (grid.Set(t.mics) &^ (1 << own)).All {
		if p.levels[own] <= ownMicPower*p.levels[m] && (!t.sooner(p, own, m) || p.gains[own]*p.gains[own] < clearly*p.gains[m]*p.gains[m]) {
			return -1
		}
	}
	return own
}

// sooner reports whether one microphone hears a place a millisecond or more before another does.
func (t *Tracker) sooner(p *Place, mic, other int) bool {
	return p.delays[other]-p.delays[mic] > float32(2*math.Pi*t.BandHz()*0.001)
}

// shareMic reports whether two places lie at one close microphone. There the phases wander
// with every move of the head, and the level says who it is.
func (t *Tracker) shareMic(a, b *Place) bool {
	mic := t.closeMic(a)
	return mic >= 0 && mic == t.closeMic(b)
}

// measureBleed compares how well a place's microphone hears the others with how
// well it hears the place, each against all microphones.
func (t *Tracker) measureBleed(place *Place) {
	share := func(of *Place) float32 {
		total := float32(grid.Tiny)
		for m, level := range &of.levels {
			if t.mics.Has(m) {
				total += level
			}
		}
		return of.levels[place.Mic] / total
	}
	place.Bleed = 0
	for i := range t.Places {
		if other := &t.Places[i]; other != place && !t.shareMic(place, other) {
			place.Bleed = max(place.Bleed, min(share(other)/(share(place)+grid.Tiny), 1))
		}
	}
}
