package condition

import (
	"math"

	"unbraid/separator"
)

const (
	// Bounds on how far the difference between two channels' levels strays, in dB.
	sameArray = 3.0
	sameRoom  = 5.0

	balanceTicks      = 8 * TicksPerSecond // of memory
	leastBalanceTicks = 20
	widestStray       = 12.0 // dB; no tick counts for more
)

// balance follows how the channels' levels move together. Microphones of one
// array rise and fall as one, whatever their gains. A close microphone, a
// call's track and a processed channel go their own way.
type balance struct {
	pairs [separator.MaxMics][separator.MaxMics]difference // by later channel, then earlier
}

// difference is that between two levels, in dB.
type difference struct {
	usual, stray float64 // the mean, and the mean distance from it
	ticks        int
}

// add takes a tick. Two steady levels say nothing, so one of a pair must be moving.
func (b *balance) add(levels []level, among, moving separator.MicSet) {
	for i := range each(among) {
		partners := among & separator.AllMics(i)
		if !moving.Has(i) {
			partners &= moving
		}
		for j := range each(partners) {
			b.pairs[i][j].add(levels[i].db - levels[j].db)
		}
	}
}

func (d *difference) add(db float64) {
	if d.ticks == 0 {
		d.usual = db
	}
	d.ticks = min(d.ticks+1, balanceTicks)
	weight, off := 1/float64(d.ticks), db-d.usual
	d.usual += weight * off
	if off = math.Abs(off); off > widestStray {
		off = widestStray
	}
	d.stray += weight * (off - d.stray)
}

// within is those of a set whose levels keep that close to a microphone's.
func (b *balance) within(stray float64, mic int, among separator.MicSet) (set separator.MicSet) {
	for other := range each(among &^ (1 << mic)) {
		if d := &b.pairs[max(mic, other)][min(mic, other)]; d.ticks >= leastBalanceTicks && d.stray < stray {
			set |= 1 << other
		}
	}
	return set
}
