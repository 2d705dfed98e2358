package track

import (
	"unbraid/separator/room/internal/grid"
)

const (
	// oddness is how badly a frame must fit all places, in deviations, to start a candidate.
	oddness = 0.3
	// Places count as one up to sameApart scatters, and as two from clearApart.
	sameApart, clearApart = 1, 3
	// A candidate with less evidence is dropped.
	leastEvidence = 0.5
)

// candidate is a place that is not on the list.
type candidate struct {
	steering
	first    int     // the step from which it has been heard
	strength float32 // of the evidence for it
}

// trialOdds are those of the place that was last tried on a frame, against all the places.
func (t *Tracker) trialOdds(f *frame) []float32 {
	odds := t.odds[:len(f.onsets)]
	for i, o := range f.onsets {
		odds[i] = t.scatter.odds(o.band, o.trial, o.best)
	}
	return odds
}

// weigh tries a candidate on the window.
func (t *Tracker) weigh(c *candidate) {
	e := newEvidence(t.mics.Len())
	for f := range t.frames.since(t.windowStart()) {
		c.try(f)
		f.trialWon = e.add(f, t.trialOdds(f))
	}
	c.first, c.strength = e.first, e.strength()
	if c.strength == 0 {
		return
	}
	t.scatter.measure(t.frames, t.windowStart(), true)
	distinct := float32(1)
	for k := range t.Places {
		distinct = min(distinct, (t.scatter.apart(&c.steering, &t.Places[k].steering)-sameApart)/(clearApart-sameApart))
	}
	c.strength *= max(distinct, 0)
}

// seekAnew starts a fit that owes nothing to the place that c held.
func (t *Tracker) seekAnew(c *candidate) {
	c.known, c.signed = 0, false
	t.locator.start(&c.steering, t.mics)
}

// improve seeks the candidate that was last weighed anew, in the frames that it won.
func (t *Tracker) improve(c *candidate) {
	t.seekAnew(c)
	for f := range t.frames.since(t.windowStart()) {
		for _, o := range f.onsets {
			if o.trial < o.best || f.trialWon > 0 {
				// Onsets that only fit the candidate would confirm a wrong peak.
				weight := ownShare(t.scatter.odds(o.band, o.trial, o.best)) + f.trialWon*t.scatter.unexplained(o.band, o.best)
				t.locator.add(f, o.band, (0.1+f.trialWon)*weight)
			}
		}
	}
	t.locator.fit(&c.steering, 1)
}

// propose starts a candidate from the new frame that the places explain worst,
// and reports whether there was any.
func (t *Tracker) propose(c *candidate) bool {
	var worst *frame
	most := float32(oddness)
	if len(t.Places) == 0 {
		most = -mostOnsets
	}
	for f := range t.frames.since(t.reviewed) {
		var sum float32
		for _, o := range f.onsets {
			sum += o.best/(o.best+t.scatter[o.band]) - 0.45
		}
		if sum /= grid.Sqrt(float32(len(f.onsets))); sum > most {
			most, worst = sum, f
		}
	}
	if worst == nil {
		return false
	}
	t.seekAnew(c)
	for f := range t.frames.since(worst.step - 1) {
		if f.step > worst.step+1 {
			break
		}
		for _, o := range f.onsets {
			t.locator.add(f, o.band, t.scatter.unexplained(o.band, o.best))
		}
	}
	t.locator.fit(&c.steering, 1)
	return true
}

// search keeps the best candidate in t.newcomer, and leaves its misfits as the
// onsets' trial. It reports whether there is one.
func (t *Tracker) search() bool {
	polish := func(c *candidate) {
		if t.weigh(c); c.strength > 0 {
			t.improve(c)
			t.weigh(c)
		}
	}
	if t.rival.strength = 0; t.propose(&t.rival) {
		polish(&t.rival)
	}
	if t.newcomer.strength >= leastEvidence {
		polish(&t.newcomer)
		if t.rival.strength > t.newcomer.strength {
			t.weigh(&t.rival)
		}
	}
	if t.newcomer.strength < leastEvidence || t.rival.strength > t.newcomer.strength {
		t.newcomer, t.rival = t.rival, t.newcomer
	}
	return t.newcomer.strength >= leastEvidence
}
