package condition

import (
	"math"
	"slices"

	"unbraid/separator"
)

// Shares of a take's sound for which a faulty channel counts as failing for a
// part of it, and for the whole.
const (
	partShare  = 0.02
	wholeShare = 0.9
)

// Survey is a Conditioner that goes once through a whole take, to learn how
// best to condition it from its first frame.
type Survey struct {
	*Conditioner
	rate int
}

// NewSurvey makes a Survey.
func NewSurvey(rate, mics int) Survey {
	c := New(rate, mics)
	c.offset.memory = math.MaxInt64
	return Survey{c, rate}
}

// Findings is what is wrong with the whole take. steady is false if one choice
// of channels cannot serve all of it: one that fails for only a part is needed
// to make up that many.
func (s Survey) Findings(needed int) (r Report, steady bool) {
	r = Report{
		Tracks: s.health.report.Tracks, Gated: s.health.report.Gated, Mono: s.health.report.Mono,
		Clipping: s.screen.clipped, BadSamples: s.screen.replaced,
		Silent: !s.sounded, Sounded: s.sounded,
	}
	partly := false
	for mic := range s.health.channels {
		if f, share := s.health.channels[mic].chiefFault(s.health.history.ticks); share > partShare {
			r.name(mic, f)
			partly = partly || share <= wholeShare || f == crackling
		}
	}
	return r, s.mics-r.LeftOut().Len() >= needed || !partly
}

// chiefFault is the fault that a channel had longest, and the share of the
// ticks for which it had any.
func (c *channel) chiefFault(ticks int64) (chief fault, share float64) {
	out := c.outTicks
	if c.track {
		out[dead], out[unplugged] = 0, 0
	}
	for _, n := range out {
		share += float64(n) / float64(max(ticks, 1))
	}
	// These were there before they were found.
	if c.mix.processed || c.deaf != none && !c.hasSounded() {
		share = 1
	}
	return fault(slices.Index(out[:], slices.Max(out[:]))), share
}

// Pass makes a Conditioner for one more pass through the take. It subtracts
// the take's mean, or filters if that moves, and keeps to the given microphones.
func (s Survey) Pass(use separator.MicSet) *Conditioner {
	c := newUnwatched(s.rate, s.mics)
	if s.health.everMuted { // bursts too rare to cost a channel its place are still muted
		c.health = newHealth(s.mics, c.tick)
	}
	c.use, c.pinned = use, true
	copy(c.offset.mean, s.offset.mean)
	c.offset.begun, c.offset.fixed, c.offset.wanders = true, true, s.offset.wanders || s.offset.jumped
	return c
}
