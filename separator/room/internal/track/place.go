package track

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// followWeight of onsets takes a place half of the way to where it is heard.
	followWeight = 60
	// A place's pace is measured against where it was about this long ago.
	paceSeconds = 2
	// levelFrames are the frames won that a place's levels and home are averaged over.
	levelFrames = 200
	// Levels are taken below 750 Hz. Higher up, a head's shadow is as deep as a close microphone's lead.
	levelBands = 24
)

// Place is one entry of the list.
type Place struct {
	// Serial tells a place from any that had its number on the list before. Since is the
	// step at which it first sounded, and LastWon that of the last frame that it won.
	Serial, Since, LastWon int
	Mic                    int // that is close to it, or else the first
	// Bleed is 1 where Mic hears others as well, and near 0 if it is close.
	Bleed float32
	// Travel is how far it moves in a step, in scatters.
	Travel float32

	steering
	trail    delays                     // where it lately was
	home     delays                     // where it mostly was, over levelFrames
	dwelt    float32                    // the frames in that
	pace     float32                    // delays' distance per second
	proof    float32                    // the strongest evidence that there has been
	onsets   []float32                  // by band: in the signature
	contrast float32                    // between two sorts of its frames
	levelled int                        // the frames before this step are in levels
	levels   [separator.MaxMics]float32 // power at each microphone
}

// Locate gives the place's delays in seconds.
func (t *Place) Locate(dst *separator.Talker, g grid.Grid) {
	dst.Located = t.known
	for m := range g.Mics {
		if t.known.Has(m) {
			dst.Delays[m] = (t.delays[m] - t.delays[t.known.First()]) / float32(2*math.Pi*g.BandHz())
		}
	}
}

// credit notes a frame that the place has won.
func (t *Place) credit(f *frame, won float32) {
	if won > 0.5 {
		t.LastWon = max(t.LastWon, f.step)
	}
	simd.Affine(t.levels[:], 1-won/levelFrames, t.levels[:], 0)
}

// addLevels takes one of the place's cells.
func (t *Place) addLevels(f *frame, band int16, weight float32) {
	var powers [separator.MaxMics]float32
	total, l := float32(grid.Tiny), band&(simd.Lanes-1)
	x := f.unit[int(band)/simd.Lanes*t.mics:][:t.mics]
	for m := range x {
		magnitude := x[m].Re[l]*x[m].Re[l] + x[m].Im[l]*x[m].Im[l]
		powers[m] = magnitude * magnitude
		total += powers[m]
	}
	simd.Accumulate(t.levels[:], weight*f.power[band]/total, powers[:])
}

// addOwnedLevels takes the bands of a frame that are nearly all the place's.
// Onsets alone would leave out the lowest, where most of the power is.
func (t *Place) addOwnedLevels(f *frame, owned []float32, won float32) {
	const nearlyAll = 0.9
	for band, power := range owned[:levelBands] {
		if power > nearlyAll*f.power[band] {
			t.addLevels(f, int16(band), won)
		}
	}
}

// strayScatters is the misfit of an onset that is nobody's. It keeps a place
// from being drawn to someone who is not on the list yet.
const strayScatters = 3

// placeOdds are place k's in a frame. With rival, the newcomer competes too.
func (t *Tracker) placeOdds(k int, f *frame, rival bool) []float32 {
	odds := t.odds[:len(f.onsets)]
	for i, o := range f.onsets {
		own, other := o.best, o.second
		if int(o.place) != k {
			own, other = other, own // at best
		} else if stray := strayScatters * t.scatter[o.band]; stray < other {
			other = stray
		}
		if rival && o.trial < other {
			other = o.trial
		}
		odds[i] = t.scatter.odds(o.band, own, other)
	}
	return odds
}

// fresh reports whether all that was heard of a place is still in the window.
func (t *Tracker) fresh(place *Place) bool { return place.Since > t.windowStart() }

// prove weighs the window's evidence for place k.
func (t *Tracker) prove(k int, rival bool) float32 {
	e := newEvidence(t.mics.Len())
	for f := range t.frames.since(t.windowStart()) {
		e.add(f, t.placeOdds(k, f, rival))
	}
	return e.strength()
}

// A place is sought anew until it has won youngFrames.
const youngFrames = 25

// follow finds which of the new frames are place k's, and moves the place
// towards them. A fresh place is sought anew in the whole window: a first fit
// may have taken a wrong peak.
func (t *Tracker) follow(k int, rival bool) {
	place, from := &t.Places[k], t.reviewed
	if place.proof < provenEvidence || t.fresh(place) {
		place.proof = max(place.proof, t.prove(k, rival))
	}
	young := t.fresh(place) || place.dwelt < youngFrames
	anew := young || t.mics&^place.known != 0
	if anew {
		from = t.windowStart()
	}
	var news float32
	t.locator.start(&place.steering, t.mics)
	for f := range t.frames.since(from) {
		odds := t.placeOdds(k, f, rival)
		if f.won[k] = won(odds); f.won[k] == 0 {
			continue
		}
		if place.credit(f, f.won[k]); f.step >= t.reviewed {
			news += f.won[k]
		}
		for i, o := range f.onsets {
			if place.signed && f.step >= t.reviewed {
				place.imprint(f, o.band, f.won[k])
			}
			if int(o.place) != k {
				continue
			}
			weight := f.won[k] * ownShare(odds[i])
			if o.band < levelBands {
				place.addLevels(f, o.band, weight)
			}
			if anew {
				weight += f.won[k] * t.scatter.unexplained(o.band, o.second)
			}
			t.locator.add(f, o.band, weight)
		}
	}
	if place.signed {
		place.normalise(t.mics)
	}
	weight := t.locator.weight
	if weight == 0 || anew && weight < followWeight/2 {
		return
	}
	if young {
		place.known = 0
	}
	if t.locator.fit(&place.steering, weight/(weight+followWeight)); anew {
		place.trail, place.home = place.delays, place.delays
	}
	place.dwell(news)
}

// dwell draws home towards the place, for so many frames won there.
func (t *Place) dwell(frames float32) {
	t.dwelt = min(t.dwelt+frames, levelFrames)
	share := frames / (t.dwelt + grid.Tiny)
	simd.Blend(t.home[:], 1-share, t.home[:], share, t.delays[:], 0)
}

// measurePace finds how fast a place walks. Sway goes nowhere, and hardly counts.
func (t *Tracker) measurePace(place *Place, steps int) {
	if place.LastWon < t.reviewed {
		return
	}
	share := min(float32(steps)/float32(t.Steps(paceSeconds)), 1)
	place.pace = place.delays.to(&place.trail, t.mics) / paceSeconds
	t.rival.set(&place.steering)
	t.rival.delays = place.trail
	t.rival.match(t.mics)
	place.Travel = t.scatter.apart(&place.steering, &t.rival.steering) / float32(t.Steps(paceSeconds))
	simd.Blend(place.trail[:], 1-share, place.trail[:], share, place.delays[:], 0)
}
