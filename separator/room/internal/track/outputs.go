package track

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/room/internal/grid"
)

// A microphone is a talker's own if it hears them this many times louder than
// the first does. A head's shadow stays well below that.
const ownMicPower = 8

// chooseMic keeps a talker at the first microphone, unless another is close to
// them. A louder one might just have more gain, so it must also hear them
// sooner, or hear someone else less.
func (t *Tracker) chooseMic(talker *Talker) {
	const sooner = 0.001 // seconds
	first, best := t.mics.First(), t.mics.First()
	for m := range t.Mics {
		if t.mics.Has(m) && talker.levels[m] > talker.levels[best] {
			best = m
		}
	}
	gain := func(of *Talker, m int) float32 { return of.levels[m] / (of.levels[first] + grid.Tiny) }
	if talker.Mic > first && t.mics.Has(talker.Mic) && gain(talker, talker.Mic) > ownMicPower/2 && gain(talker, talker.Mic) > gain(talker, best)/4 {
		return
	}
	near := talker.delays[first]-talker.delays[best] > float32(2*math.Pi*t.BandHz()*sooner)
	for i := range t.Talkers {
		near = near || ownMicPower*gain(&t.Talkers[i], best) < gain(talker, best)
	}
	if talker.Mic = first; near && gain(talker, best) > ownMicPower {
		talker.Mic = best
	}
}

// measureBleed compares how well a talker's microphone hears the others with how
// well it hears the talker, each against all microphones.
func (t *Tracker) measureBleed(talker *Talker) {
	share := func(of *Talker) float32 {
		total := float32(grid.Tiny)
		for m, level := range &of.levels {
			if t.mics.Has(m) {
				total += level
			}
		}
		return of.levels[talker.Mic] / total
	}
	talker.Bleed = 0
	for i := range t.Talkers {
		if other := &t.Talkers[i]; other != talker {
			talker.Bleed = max(talker.Bleed, min(share(other)/(share(talker)+grid.Tiny), 1))
		}
	}
}

// seatInOutputs gives the outputs in the order of arrival. A talker with a
// microphone of their own has the output of the same rank, if there is one.
func (t *Tracker) seatInOutputs() {
	var taken separator.MicSet
	for k := range t.Heard() {
		talker := &t.Talkers[k]
		talker.Output = (t.mics & separator.AllMics(talker.Mic)).Len()
		if talker.Output == 0 || talker.Output >= t.Sources || taken.Has(talker.Output) {
			talker.Output = -1
			continue
		}
		taken |= 1 << talker.Output
	}
	for k := range t.Heard() {
		if talker := &t.Talkers[k]; talker.Output < 0 {
			talker.Output = (^taken).First()
			taken |= 1 << talker.Output
		}
	}
}
