package room

import "unbraid/separator"

const (
	// An output starts to open at someEvidence for its person, and is wide open from sureEvidence.
	someEvidence, sureEvidence = 2.5, 14
	// It stays so for holdSeconds. In a long overlap, where a weak voice hides behind the
	// others, it stays for overlapHold more.
	holdSeconds, overlapHold = 0.3, 1.5
	// The times of a whole fade. One in fits in the look-ahead.
	attackSeconds, releaseSeconds, blendSeconds = 0.012, 0.08, 0.1

	// While two speak, the long filters have at least leastLong of their outputs. They have all
	// once overlap is usual, over the last usualSeconds of speech, or has lasted longSeconds.
	leastLong, usualSeconds, longSeconds = 0.52, 15, 2.5
	// The shares of overlap at which they start to get more while two speak, to be heard
	// even while one does, and have all.
	someOverlap, muchOverlap, mostOverlap = 0.25, 0.4, 0.55
)

// gates decides, hop by hop, how far each output is open, and how much of it comes from the long filters.
type gates struct {
	hop  float32 // seconds
	mics int

	// By output.
	silent [separator.MaxMics]float32 // seconds since its person spoke
	sure   [separator.MaxMics]float32 // from 0 to 1: the most since they started
	open   [separator.MaxMics]float32
	long   [separator.MaxMics]float32

	overlap, speech, lasted float32 // seconds
}

func (g *gates) reset() {
	*g = gates{hop: g.hop, mics: g.mics, overlap: mostOverlap, speech: 1}
	g.open[0], g.long[0] = 1, 1
	for k := range g.silent {
		g.silent[k] = holdSeconds + overlapHold
	}
}

// ramp goes from 0 to 1 as v goes from low to high.
func ramp(v, low, high float32) float32 { return min(max((v-low)/(high-low), 0), 1) }

// allLong reports whether the outputs are the long filters' alone, and will be for a while.
func (g *gates) allLong() bool {
	for k, open := range &g.open {
		if open > 0 && g.long[k] < 1 {
			return false
		}
	}
	return g.overlap/g.speech > mostOverlap
}

// measureOverlap gives the long filters' share: for everyone, and for those who speak now.
func (g *gates) measureOverlap(people int) (always, now float32) {
	speaking := 0
	for _, silent := range &g.silent {
		if silent < holdSeconds {
			speaking++
		}
	}
	if kept := 1 - g.hop/usualSeconds; speaking > 0 && people > 1 {
		g.overlap, g.speech = kept*g.overlap+g.hop*float32(min(speaking-1, 1)), kept*g.speech+g.hop
	}
	if g.lasted = min(g.lasted+g.hop, longSeconds+1); speaking < 2 {
		g.lasted = max(g.lasted-3*g.hop, 0)
	}
	always = max(ramp(g.overlap/g.speech, muchOverlap, mostOverlap), ramp(g.lasted, longSeconds, longSeconds+1))
	if speaking > 1 && people <= g.mics {
		now = leastLong + (1-leastLong)*ramp(g.overlap/g.speech, someOverlap, muchOverlap)
	}
	return always, max(always, now)
}

// step takes the evidence for each output's person in the next frame.
func (g *gates) step(evidence []float32, r *routing, denoise bool) {
	overlap, share := g.measureOverlap(r.people)
	if denoise { // which does better than they do, but for a long overlap
		share = overlap
	}
	for k, e := range evidence {
		if g.silent[k] += g.hop; e > someEvidence {
			g.silent[k] = 0
		}
		if g.sure[k] = max(g.sure[k], ramp(e, someEvidence, sureEvidence)); g.silent[k] > holdSeconds {
			g.sure[k] = 0
		}
		open, long := g.sure[k], share
		switch {
		case r.people == 0 && k == 0: // the long filter is the microphone
			open, long = 1, 1
		case r.persons[k] == 0:
			open = 0
		case r.people == 1 && denoise:
			open, long = 1, 0
		case r.people == 1:
			open, long = 1, 1
		case r.miked.Has(k): // little is left for a gate or the short filters to take out
			if long = 1; g.silent[k] < holdSeconds+overlapHold {
				open = 1
			}
		case g.silent[k] < holdSeconds+overlap*overlapHold:
			open = max(open, overlap)
		}
		if r.people > 1 && !r.filtered.Has(k) {
			long = 0
		}
		g.open[k] += min(max(open-g.open[k], -g.hop/releaseSeconds), g.hop/attackSeconds)
		g.long[k] += min(max(long-g.long[k], -g.hop/blendSeconds), g.hop/blendSeconds)
	}
}
