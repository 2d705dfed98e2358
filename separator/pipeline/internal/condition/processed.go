package condition

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

const (
	// A channel is judged after leastTrials. After eagerTrials it gets one
	// turn in lazyTurns.
	leastTrials, eagerTrials, lazyTurns = 3, 12, 16
	// leastLoudTicks must have shown its gain.
	leastLoudTicks = 40
	// A gain rides if it deviates by so many dB, and so many times more than between microphones.
	ridingDB, ridingTimes = 2.0, 1.5
	// In ticks: the longest that sound takes to cross an array, and the least delay of firmware.
	arrayDelay, firmwareDelay = 0.15, 0.3
	// lateLikeness is the share of the microphones' likeness to each other that
	// a late channel needs to their sum.
	lateLikeness = 0.7
	// sumLikeness is what a channel needs that is on time, and so could be a microphone.
	sumLikeness = 0.8
)

// mixEvidence is what trials have shown of a channel beside an array. The
// array's own mix has the phases of the microphones' sum, as no microphone
// outside the array has, and a gain that rides up and down, as none inside it has.
type mixEvidence struct {
	trials, turns   int
	lag             int     // behind the array, in the last trial
	late, onTime    int     // trials in which that lag was long and as before, and was none
	spaced          int     // trials in which the array had delays, as a mixing desk has not
	own, mutual     float64 // sums of its likeness to the array's sum, and of one microphone's to another
	gain, arrayGain spread
	processed       bool
}

// spread gathers values for their deviation.
type spread struct{ n, sum, squares float64 }

func (s *spread) add(v float64) { s.n, s.sum, s.squares = s.n+1, s.sum+v, s.squares+v*v }

func (s *spread) deviation() float64 { return math.Sqrt(max(0, s.squares-s.sum*s.sum/s.n) / s.n) }

// tryForProcessed tries the next channel that stands outside an array.
func (h *health) tryForProcessed(among separator.MicSet) {
	for range among.Len() {
		h.onTrial = after(h.onTrial, among)
		e, others := &h.channels[h.onTrial].mix, among&^(1<<h.onTrial)
		others &^= h.leftOut
		for first := range each(others &^ h.balance.within(sameArray, h.onTrial, others)) {
			array := h.balance.within(sameArray, first, others)
			if array == 0 {
				continue
			}
			if e.turns++; e.trials >= eagerTrials && e.turns%lazyTurns != 0 {
				break
			}
			e.try(h.history, h.onTrial, first, array)
			return
		}
	}
}

// try compares a channel with an array: the first microphone and the rest.
func (e *mixEvidence) try(h *history, mic, first int, rest separator.MicSet) {
	second := rest.First()
	for range e.turns % rest.Len() {
		second = after(second, rest)
	}
	across, mutual := h.likeness(h.phases(0, h.rings[first]), h.phases(1, h.rings[second]))
	if !h.beyondChance(mutual) {
		return
	}
	e.trials++
	e.mutual += mutual
	if h.beyondChance(h.lopsidedness()) {
		e.spaced++
	}
	if math.Abs(h.inTicks(across)) < arrayDelay {
		e.compare(h, mic, first, second, rest)
	}
	e.judge()
}

func (e *mixEvidence) compare(h *history, mic, first, second int, rest separator.MicSet) {
	copy(h.blend, h.rings[first])
	for other := range each(rest) {
		h.mix(other, 1)
	}
	lag, own := h.likeness(h.phases(0, h.blend), h.phases(1, h.rings[mic]))
	moved := h.inTicks(lag - e.lag)
	e.lag = lag
	if !h.beyondChance(own) || h.inTicks(lag) < -arrayDelay {
		return
	}
	lag = max(lag, 0)
	e.own += own * float64(len(h.blend)) / float64(len(h.blend)-lag) // for what did not overlap
	if h.inTicks(lag) < firmwareDelay {
		e.onTime++
	} else if math.Abs(moved) < arrayDelay {
		e.late++
	}
	e.compareGains(h.rings[mic][lag:], h.rings[first], h.rings[second], h.length)
}

// compareGains looks at the ticks that are well above the microphones' noise.
func (e *mixEvidence) compareGains(own, first, second []float32, length int) {
	const aboveNoise = 10
	energy := func(x []float32, tick int) float64 {
		x = x[tick*length:][:length]
		return float64(simd.Dot(x, x)) + nothing
	}
	ticks, noise := len(own)/length, math.Inf(1)
	for t := range ticks {
		noise = min(noise, energy(first, t))
	}
	for t := range ticks {
		if reference := energy(first, t); reference > aboveNoise*noise {
			e.gain.add(decibels(energy(own, t) / reference))
			e.arrayGain.add(decibels(energy(second, t) / reference))
		}
	}
}

func (e *mixEvidence) judge() {
	if e.trials < leastTrials || e.gain.n < leastLoudTicks {
		return
	}
	// A channel that has been found needs less, so that it stays found.
	lenience := 1.0
	if e.processed {
		lenience = 0.7
	}
	trials := float64(e.trials)
	own, mutual := e.own/trials, e.mutual/trials
	late := float64(e.late) > lenience*0.65*trials && own > lenience*lateLikeness*mutual
	sum := 2*min(e.onTime, e.spaced) > e.trials && own > lenience*max(sumLikeness, mutual)
	e.processed = (late || sum) && e.gain.deviation() > lenience*max(ridingDB, ridingTimes*e.arrayGain.deviation())
}
