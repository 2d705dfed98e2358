// Package track keeps the list of places that sound comes from: where each is,
// which frames it wins, and which cells it owns.
//
// It works on the onsets in short frames, where the direct sound stands clear
// of the echo, so it needs about half a second of sound and no geometry.
package track

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// windowSeconds is the time in which a newcomer must show.
const windowSeconds = 2.5

// doubtEvidence for a newcomer keeps their frames from being settled.
const doubtEvidence = 1

// Tracker watches a stream. Only New allocates, and one goroutine uses it.
type Tracker struct {
	grid.Grid
	// Places keep their numbers on this list.
	Places []Place

	announced bool
	mics      separator.MicSet
	frames    *frames
	locator   *locator
	scatter   scatter
	ownership ownership
	odds      []float32 // of one frame's onsets

	newcomer, rival candidate
	sorter          *sorter // nil unless a count was announced
	sorted          int     // the step at which twins were last sought
	serials         int     // given out so far
	interrupted     int     // the step at which sound was last left out
	reviewed        int     // the frames before this step have been judged
	doubted         int     // from this step on, frames may hold someone who is not on the list
}

// New returns a Tracker that can describe the latest long frames. announced
// says that g.Sources people are there.
func New(g grid.Grid, latest int, announced bool) *Tracker {
	kept := max(latest*grid.StepsPerHop+grid.StepsPerFrame, g.Steps(windowSeconds))
	t := &Tracker{
		Grid: g, announced: announced, mics: separator.AllMics(g.Mics),
		frames: newFrames(g, kept), locator: newLocator(g), scatter: make(scatter, g.Fine()*simd.Lanes), ownership: newOwnership(g, kept),
		odds: make([]float32, mostOnsets), newcomer: candidate{steering: newSteering(g)}, rival: candidate{steering: newSteering(g)},
	}
	t.Places = make([]Place, 0, grid.MaxPlaces)
	for range grid.MaxPlaces {
		t.Places = append(t.Places, Place{steering: newSteering(g), onsets: make([]float32, len(t.scatter))})
	}
	if announced {
		t.sorter = newSorter(g, kept)
	}
	t.Reset()
	return t
}

// Reset empties the list, and starts a new stream.
func (t *Tracker) Reset() {
	t.frames.reset()
	t.sorted, t.interrupted = 0, 0
	t.Places, t.newcomer.strength, t.reviewed, t.doubted, t.ownership.done = t.Places[:0], 0, 0, 0, 0
}

// Use says which microphones carry sound. The places stay on the list.
func (t *Tracker) Use(mics separator.MicSet) {
	for k := range t.Places {
		for m, levels := 0, &t.Places[k].levels; m < t.Mics; m++ {
			if (mics &^ t.mics).Has(m) { // until more is known, it hears as the first did, and the place is young
				levels[m], t.Places[k].dwelt = levels[t.mics.First()%t.Mics], 0
			}
		}
	}
	t.mics, t.frames.first, t.frames.sounding, t.newcomer.strength = mics, t.frames.now, 0, 0
	for k := range t.Places {
		t.Places[k].match(mics)
	}
}

// Interrupt says that sound has been left out. What came before no longer counts for a newcomer.
func (t *Tracker) Interrupt() { t.interrupted, t.newcomer.strength = t.frames.now, 0 }

// Hear takes interleaved frames.
func (t *Tracker) Hear(src []float32) { t.frames.hear(src) }

// Doubted is the first long frame that may hold someone who is not on the list.
func (t *Tracker) Doubted() int { return t.doubted / grid.StepsPerHop }

func (t *Tracker) windowStart() int { return max(t.frames.now-t.Steps(windowSeconds), t.interrupted) }

// Review brings the list up to date with what was heard.
func (t *Tracker) Review() {
	t.doubted = t.frames.now
	if t.mics.Len() >= separator.MinMics {
		t.judge()
	}
	for k := 0; k < len(t.Places) && t.mics != 0; k++ {
		t.chooseMic(&t.Places[k])
		t.measureBleed(&t.Places[k])
	}
	for f := range t.frames.since(t.windowStart()) {
		f.winners = 0
		for k := range t.Places {
			if f.won[k] > leastWon {
				f.winners |= 1 << k
			}
		}
	}
	t.divide()
	t.reviewed = t.frames.now
}

// leastWon makes a place one of a frame's winners.
const leastWon = 0.3

func (t *Tracker) judge() {
	t.classify(t.reviewed)
	t.scatter.measure(t.frames, t.windowStart(), false)
	distinct := t.search()
	if distinct && t.admit() {
		distinct, t.newcomer.strength, t.ownership.done = false, 0, 0
		t.classify(t.frames.first)
	} else if t.newcomer.strength > doubtEvidence {
		t.doubted = t.newcomer.first
	}
	for k := range t.Places {
		place := &t.Places[k]
		t.follow(k, distinct)
		t.measurePace(place, t.frames.now-t.reviewed)
	}
	t.seekTwins()
}

// classify finds the two places that fit each onset best, from a step on.
func (t *Tracker) classify(from int) {
	anywhere := 1 - 1/float32(t.mics.Len()) // the misfit of chance
	for f := range t.frames.since(from) {
		for i, o := range f.onsets {
			f.onsets[i] = onset{band: o.band, place: -1, best: anywhere, second: anywhere}
		}
		for k := range t.Places {
			t.Places[k].try(f)
			for i := range f.onsets {
				if o := &f.onsets[i]; k == 0 {
					o.place, o.best = 0, o.trial
				} else if o.trial < o.best {
					o.place, o.best, o.second = int16(k), o.trial, o.best
				} else if k == 1 || o.trial < o.second {
					o.second = o.trial
				}
			}
		}
	}
}
