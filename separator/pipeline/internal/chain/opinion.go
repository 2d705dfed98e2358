package chain

import (
	"unbraid/separator"
	"unbraid/separator/internal/probe"
	"unbraid/separator/pipeline/internal/condition"
)

const (
	assumedSources = 2
	counted        = "counted in the signal"
	// How long the probe must hold a new view before it is acted on. Both
	// changes throw away what was learnt.
	changeTicks = 2 * condition.TicksPerSecond
	countTicks  = condition.TicksPerSecond / 2
)

// opinion is the probe's verdicts with the wavering taken out.
type opinion struct {
	decided, delays bool
	symmetric       bool // so far
	dissent         int

	counted                 int // the most sources that were clear
	candidate, candidateFor int
}

func (o *opinion) weigh(v probe.Verdict) {
	o.symmetric = v.Symmetric
	if o.dissent++; !v.Decided || v.Delays == o.delays {
		o.dissent = 0
	}
	if v.Decided && (!o.decided || o.dissent >= changeTicks) {
		o.decided, o.delays = true, v.Delays
	}
	if v.Sources != o.candidate {
		o.candidate, o.candidateFor = v.Sources, 0
	}
	// The count never falls: a talker who pauses keeps an output.
	if o.candidateFor++; o.candidateFor >= countTicks {
		o.counted = max(o.counted, o.candidate)
	}
}

// method is what Auto lets be heard. In doubt that is Room, which separates
// talkers either way, while GCCA would make a room sound worse. Both go on
// learning until the verdict, so a first sign may be followed at no cost.
func (o *opinion) method() separator.Method {
	if o.delays || !o.decided && !o.symmetric {
		return separator.Room
	}
	return separator.GCCA
}

// why explains what Auto does.
func (o *opinion) why() string {
	switch {
	case !o.decided:
		return "the signal has not shown yet whether the microphones hear delays"
	case o.delays:
		return "the microphones hear delays or echoes"
	}
	return "the mixture has no delays"
}

// Sources is the number of outputs for p when so many sources were clear in
// the signal (0 if none were), and the reason for it if p does not say.
func (c Config) Sources(p *separator.Params, shown int) (sources int, why string) {
	method := methodOf(p)
	switch {
	case p.Sources != 0:
		return p.Sources, ""
	case p.PaperRule && (method == separator.DLP || method == separator.Direct || method == separator.LP):
		return c.Mics, "one for each microphone, as in the paper"
	case shown >= assumedSources:
		return min(shown, c.Mics), counted
	case shown > 0:
		return assumedSources, "assumed, though the signal shows only one"
	}
	return assumedSources, "assumed, as the signal does not show the count clearly"
}

// whyTalkers explains the number of outputs when Room has found so many talkers.
func whyTalkers(found int) string {
	switch found {
	case 0:
		return "assumed until talkers are heard"
	case 1:
		return "one talker was counted, and the other output is quiet"
	}
	return counted
}
