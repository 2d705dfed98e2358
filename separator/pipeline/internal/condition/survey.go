package condition

import (
	"math"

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

// Faults is the channels to leave out of the whole take. steady is false if one
// choice of channels and one mean cannot serve all of it: a channel that fails
// for only a part is needed to make up that many, or the offset jumps.
func (s Survey) Faults(needed int) (deadSet, copiedSet separator.MicSet, steady bool) {
	deadSet, copiedSet = s.faultyFor(partShare)
	alwaysDead, alwaysCopied := s.faultyFor(wholeShare)
	enough := s.mics-(deadSet|copiedSet).Len() >= needed
	return deadSet, copiedSet, !s.offset.jumped && (enough || deadSet|copiedSet == alwaysDead|alwaysCopied)
}

// Findings is what is wrong with the whole take, and whether it is steady.
func (s Survey) Findings(needed int) (r Report, steady bool) {
	r = s.Report()
	r.Dead, r.Copied, steady = s.Faults(needed)
	r.Clipping = s.screen.clipped
	return r, steady
}

func (s Survey) faultyFor(share float64) (deadSet, copiedSet separator.MicSet) {
	for mic := range s.health.channels {
		out := s.health.channels[mic].outTicks
		switch {
		case float64(out[dead]+out[copied]) <= share*float64(s.health.soundTicks):
		case out[dead] >= out[copied]:
			deadSet |= 1 << mic
		default:
			copiedSet |= 1 << mic
		}
	}
	return deadSet, copiedSet
}

// Pass makes a Conditioner for one more pass through the take. It subtracts
// the take's mean and keeps to the given microphones.
func (s Survey) Pass(use separator.MicSet) *Conditioner {
	c := New(s.rate, s.mics)
	c.use, c.pinned = use, true
	copy(c.offset.mean, s.offset.mean)
	c.offset.count = math.MaxInt64
	return c
}
