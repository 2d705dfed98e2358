package track

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// followWeight of onsets takes a talker half of the way to where they are heard.
	followWeight = 60
	// A talker's pace is measured against where they were about this long ago.
	paceSeconds = 2
	// voiceFrames are the frames won that a voice and its levels are averaged over.
	voiceFrames = 200
	// Levels are taken below 750 Hz. Higher up, a head's shadow is as deep as a close microphone's lead.
	levelBands = 24
)

// Talker is one entry of the list.
type Talker struct {
	// Seat is new each time that the talker is found somewhere else, and Since is
	// the first long frame that holds them there.
	Seat, Since int
	// Corrected says that the seat before was a mistake, and not where they sat.
	Corrected bool
	Mic       int // that their output stands for
	Output    int
	// Bleed is 1 where Mic hears others as well as them, and near 0 if it is close to them.
	Bleed float32

	place
	trail    delays  // where they lately were
	home     delays  // where they mostly were, over voiceFrames
	dwelt    float32 // the frames in that
	pace     float32 // delays' distance per second
	travel   float32 // per step, in the sense of grid.Cue
	proof    float32 // the strongest evidence that there has been
	lastWon  int
	lately   float32   // frames won since the list last changed
	onsets   []float32 // by band: in the signature
	contrast float32   // between two sorts of their frames
	voice    voice
	voiced   int                        // the frames before this step are in it
	levels   [separator.MaxMics]float32 // power at each microphone
}

// Locate gives the talker's delays in seconds.
func (t *Talker) Locate(dst *separator.Talker, g grid.Grid) {
	dst.Located = t.known
	for m := range g.Mics {
		if t.known.Has(m) {
			dst.Delays[m] = (t.delays[m] - t.delays[t.known.First()]) / float32(2*math.Pi*g.BandHz())
		}
	}
}

// credit notes a frame that the talker has won.
func (t *Talker) credit(f *frame, won float32) {
	if won > 0.5 {
		t.lastWon = max(t.lastWon, f.step)
	}
	simd.Affine(t.levels[:], 1-won/voiceFrames, t.levels[:], 0)
}

// addLevels takes one of the talker's cells.
func (t *Talker) addLevels(f *frame, band int16, weight float32) {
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

// addOwnedLevels takes the bands of a frame that are nearly all the talker's.
// Onsets alone would leave out the lowest, where most of the power is.
func (t *Talker) addOwnedLevels(f *frame, owned []float32, won float32) {
	const nearlyAll = 0.9
	for band, power := range owned[:levelBands] {
		if power > nearlyAll*f.power[band] {
			t.addLevels(f, int16(band), won)
		}
	}
}

// strayScatters is the misfit of an onset that is nobody's. It keeps a talker
// from being drawn to someone who is not on the list yet.
const strayScatters = 3

// talkerOdds are talker k's in a frame. With rival, the newcomer competes too.
func (t *Tracker) talkerOdds(k int, f *frame, rival bool) []float32 {
	odds := t.odds[:len(f.onsets)]
	for i, o := range f.onsets {
		own, other := o.best, o.second
		if int(o.talker) != k {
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

// fresh reports whether all that was heard of a talker is still in the window.
func (t *Tracker) fresh(talker *Talker) bool { return talker.Since*grid.StepsPerHop > t.windowStart() }

// prove weighs the window's evidence for talker k.
func (t *Tracker) prove(k int, rival bool) float32 {
	e := newEvidence(t.mics.Len())
	for f := range t.frames.since(t.windowStart()) {
		e.add(f, t.talkerOdds(k, f, rival))
	}
	return e.strength()
}

// follow finds which of the new frames are talker k's, and moves the talker
// towards them. A fresh talker is sought anew in the whole window: a first fit
// may have taken a wrong peak.
func (t *Tracker) follow(k int, rival bool) {
	talker, from := &t.Talkers[k], t.reviewed
	if talker.proof < provenEvidence || t.fresh(talker) {
		talker.proof = max(talker.proof, t.prove(k, rival))
	}
	anew := t.fresh(talker) || t.mics&^talker.known != 0
	if anew {
		from = t.windowStart()
	}
	var news float32
	t.locator.start(&talker.place, t.mics)
	for f := range t.frames.since(from) {
		odds := t.talkerOdds(k, f, rival)
		if f.won[k] = won(odds); f.won[k] == 0 {
			continue
		}
		if talker.credit(f, f.won[k]); f.step >= t.reviewed {
			talker.lately += f.won[k]
			news += f.won[k]
		}
		for i, o := range f.onsets {
			if talker.signed && f.step >= t.reviewed {
				talker.imprint(f, o.band, f.won[k])
			}
			if int(o.talker) != k {
				continue
			}
			weight := f.won[k] * ownShare(odds[i])
			if o.band < levelBands {
				talker.addLevels(f, o.band, weight)
			}
			if anew {
				weight += f.won[k] * t.scatter.unexplained(o.band, o.second)
			}
			t.locator.add(f, o.band, weight)
		}
	}
	if talker.signed {
		talker.normalise(t.mics)
	}
	weight := t.locator.weight
	if weight == 0 || anew && weight < followWeight/2 {
		return
	}
	if t.fresh(talker) {
		talker.known = 0
	}
	if t.locator.fit(&talker.place, weight/(weight+followWeight)); anew {
		talker.trail, talker.home = talker.delays, talker.delays
	}
	talker.dwell(news)
}

// dwell draws home towards the talker's place, for so many frames won there.
func (t *Talker) dwell(frames float32) {
	t.dwelt = min(t.dwelt+frames, voiceFrames)
	share := frames / (t.dwelt + grid.Tiny)
	simd.Blend(t.home[:], 1-share, t.home[:], share, t.delays[:], 0)
}

// measurePace finds how fast a talker walks. Sway goes nowhere, and hardly counts.
func (t *Tracker) measurePace(talker *Talker, steps int) {
	if talker.lastWon < t.reviewed {
		return
	}
	share := min(float32(steps)/float32(t.Steps(paceSeconds)), 1)
	talker.pace = talker.delays.to(&talker.trail, t.mics) / paceSeconds
	t.rival.set(&talker.place)
	t.rival.delays = talker.trail
	t.rival.match(t.mics)
	talker.travel = t.scatter.apart(&talker.place, &t.rival.place) / float32(t.Steps(paceSeconds))
	simd.Blend(talker.trail[:], 1-share, talker.trail[:], share, talker.delays[:], 0)
}
