package learn

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// travelCost is how fast a walker's past goes stale, per unit of grid.Cue.Travel.
	travelCost = 0.1
	// A talker who is absent counts as so many times fainter.
	absentLoudness = 1000
	// With smoothFrames of evidence, a bin's covariance takes half of its neighbour's.
	smoothFrames = 2.2
)

// talker is all that has been learnt of one talker.
type talker struct {
	grid.Solution
	mic    int
	absent bool
	bleed  float32 // scales the cost of leakage in the choice of gain

	// Of the frames that have been settled: the covariance by element, and sums.
	settled []simd.Complex
	tallies []tally // by group
	frames  float32 // spoken

	// meter is the filter that passes most of this talker against the others,
	// by element, and meterGain gives its output's power at the microphones.
	meter     []simd.Complex
	meterGain []simd.Real
	level     []float32 // by band: their part of all talkers' levels
	loudness  float32   // their power in all bands

	// Of the present sweep, for the frames that it settles and then for the rest.
	kept  [2]float32 // the share that is left of what came before them
	fresh []float32  // by slot: the same for each frame
	spoke float32    // frames in memory
}

// tally sums one group's frames.
type tally struct {
	power        simd.Real // the talker's
	mass, square simd.Real // of the covariance's terms, and of their squares
}

func newTalker(g layout, slots int) talker {
	vectors, matrices := g.elements()*g.Mics, g.elements()*simd.Packed(g.Mics)
	return talker{
		Solution: grid.Solution{Goal: make([]simd.Complex, vectors), Metric: make([]simd.Complex, matrices)},
		settled:  make([]simd.Complex, matrices), tallies: make([]tally, g.groups()),
		meter: make([]simd.Complex, vectors), meterGain: make([]simd.Real, g.elements()),
		level: make([]float32, g.bands()), fresh: make([]float32, slots),
	}
}

func (t *talker) forget() {
	clear(t.settled)
	clear(t.tallies)
	t.frames, t.spoke = 0, 0
}

// Ageing is how much of what is known of talker k a frame makes stale, as a
// natural logarithm. Memory runs only while they speak, so it outlasts any silence.
func (l *Learner) Ageing(cue *grid.Cue, k int) float32 {
	return cue.Speech[k] * (l.HopSeconds()/l.Memory + travelCost*cue.Travel[k])
}

// age weighs the frames from one number up to another by their age at the last
// of them. It returns what is left of earlier frames, and the frames spoken.
func (l *Learner) age(k, from, to int) (kept, spoken float32) {
	kept = 1
	for number := to - 1; number >= from; number-- {
		f := l.history.at(number)
		l.talkers[k].fresh[number%len(l.history.frames)] = kept
		spoken += kept * f.Speech[k]
		kept *= grid.Exp(-l.Ageing(&f.Cue, k))
	}
	return kept, spoken
}

// add adds the frames from one number up to another to talker k's sums in a group.
func (l *Learner) add(ws *workspace, covariances []simd.Complex, sums *tally, k, group, from, to int) {
	h, packed := l.history, simd.Packed(l.Mics)
	for start, end := range h.runs(from, to) {
		for start < end && h.frames[start].Speech[k] == 0 {
			start++
		}
		for start < end && h.frames[end-1].Speech[k] == 0 {
			end--
		}
		for slot := start; slot < end; slot++ {
			f, fresh, weights := &h.frames[slot], l.talkers[k].fresh[slot], &ws.bySlot[slot]
			weight, share, speech := lanes(f.weights[k], group), lanes(f.shares[k], group), fresh*f.Speech[k]
			for i, power := range lanes(f.power, group) {
				weights[i] = fresh * weight[i]
				mass := weights[i] * power
				sums.power[i] += speech * share[i] * power
				sums.mass[i] += mass
				sums.square[i] += mass * mass
			}
		}
		for i := 0; i < len(h.spectra[group]) && start < end; i++ {
			simd.AddCovariance(covariances[i*packed%len(covariances):], h.spectra[group][i][start*l.Mics:], ws.bySlot[start:end], l.Mics)
		}
	}
}

func (t *tally) fade(kept float32) {
	for i := range simd.Lanes {
		t.power[i], t.mass[i], t.square[i] = kept*t.power[i], kept*t.mass[i], kept*kept*t.square[i]
	}
}

// accumulate settles the frames that are due, and writes talker k's covariances
// in one group, with the pending frames too, to dst.
func (l *Learner) accumulate(ws *workspace, dst []simd.Complex, k, group int) tally {
	t, h := &l.talkers[k], l.history
	first, _ := l.span(group)
	settled := t.settled[first*simd.Packed(l.Mics):][:len(dst)]
	if kept := simd.Splat(t.kept[0]); t.kept[0] < 1 {
		simd.Scale(settled, settled, &kept)
		t.tallies[group].fade(t.kept[0])
	}
	l.add(ws, settled, &t.tallies[group], k, group, h.first, l.settling)

	sums, kept := t.tallies[group], simd.Splat(t.kept[1])
	simd.Scale(dst, settled, &kept)
	sums.fade(t.kept[1])
	l.add(ws, dst, &sums, k, group, l.settling, h.now)
	return sums
}

// smooth blends each bin's covariance with its neighbours' in the band, the more
// the fewer frames there are, and scales them to a mean trace of level. That is
// like a shorter frame, which needs less sound: for a newcomer, a walker or a weak band.
func smooth(covariances []simd.Complex, packed int, sums *tally, level *simd.Real) {
	var share, scale simd.Real
	var most float32
	count := len(covariances) / packed
	for i, mass := range &sums.mass {
		frames := mass * mass / (sums.square[i] + grid.Tiny) / smoothFrames
		share[i] = 1 / (1 + frames*frames)
		scale[i], most = level[i]*float32(count)/(mass+grid.Tiny), max(most, share[i])
	}
	if count == 1 || most < 0.02 {
		simd.Scale(covariances, covariances, &scale)
		return
	}
	var terms [grid.Bins]simd.Complex
	for p := range terms {
		terms[p].Re = simd.Splat(1)
	}
	spread(covariances, packed, &share)
	spread(terms[:], 1, &share)
	for p := range terms {
		mean := &terms[p].Re
		simd.Quotient(mean[:], scale[:], mean[:])
		simd.Scale(covariances[p*packed:][:packed], covariances[p*packed:], mean)
	}
}

// spread runs a one-pole filter up a band's bins and down again.
func spread(bins []simd.Complex, size int, share *simd.Real) {
	simd.AddWeighted(bins[size:], bins, share)
	for p := grid.Bins - 2; p >= 0; p-- {
		simd.AddWeighted(bins[p*size:][:size], bins[(p+1)*size:], share)
	}
}
