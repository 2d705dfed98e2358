package room

import (
	"slices"

	"unbraid/separator/internal/simd"
)

const (
	// The detector compares two runs of frames with a gap between, in every
	// fifth line of the range where speech is loud.
	runFrames, runGap = 3, 1
	moveSpan          = 2*runFrames + runGap
	moveLineStep      = 5
	firstMoveLine     = 3 * moveLineStep
	moveTopHz         = 6000

	// Misfit is below 0.03 by chance, and 0.05 to 0.3 after a move. A new talker
	// gives as much, but only until an idle output has taken them up; so a move
	// must add up to this much evidence, from more than one reading.
	chanceMisfit, mostMisfit = 0.025, 0.12
	moveEvidence             = 0.2

	// pause is the share of the mean power below which frames show only noise.
	pause = 0.03
	// An output is spare if it has less than this part of an even share of the
	// sound, or if its bearings are this much like another's.
	spareShare, spareLikeness = 0.35, 0.5

	// restGain makes the unexplained rest count about as much as an output does.
	restGain = 2

	// settleFrames must be heard, at the start or after a move, before the next.
	settleFrames = 30
)

// moveDetector tells when the filters no longer fit the room.
//
// While they fit, the outputs and what they leave unexplained are unrelated, so
// the phase between any two of them in a bin is new in every frame. After a
// move they share a source, and those phases hold still.
type moveDetector struct {
	rest    [][]simd.Complex // by line: the filter that gives the unexplained rest
	signals []simd.Complex   // the outputs and that rest, in one frame
	runs    [][]simd.Complex // their products with each other, summed over each run

	watch lostWatch

	evidence float32 // a cumulative sum of misfit (Page 1954)
	since    int     // the frame number at which it last rose from zero
	spare    bool    // whether an output held no talker of its own then
	excuses  int     // recent misfits that were put down to new talkers
	excused  int     // the frame number of the last
	checked  int     // frames before this number have been counted
}

func newMoveDetector(l *layout) *moveDetector {
	n := l.Sources + 1
	return &moveDetector{rest: grid[simd.Complex](l.lines(), l.Mics), signals: make([]simd.Complex, n), runs: grid[simd.Complex](2, n*n)}
}

// settle makes the detector wait for settleFrames from a frame number on.
func (d *moveDetector) settle(now int) { d.evidence, d.checked = 0, now+settleFrames }

// suspicious reports whether the newest frames fit badly.
func (d *moveDetector) suspicious() bool { return d.evidence > chanceMisfit }

// move is a span of frame numbers. One frame from the wrong side of a move
// would spoil the filters, so neither side learns from those in between.
type move struct{ from, to int }

// moved returns when a move happened, once it is sure.
func (d *moveDetector) moved(n *learner) (when move, sure bool) {
	h := n.history
	if h.count() < settleFrames || h.now <= d.checked || n.news == 0 || n.measured == 0 {
		return when, false
	}
	recent := h.order[h.count()-moveSpan:]
	if min(h.power[recent[1]], h.power[recent[moveSpan-2]]) < pause*h.meanPower() {
		return when, false
	}
	if since, lost := d.watch.lost(n, recent[moveSpan-2]); lost {
		return d.confirm(n, move{since, since + 2*moveSpan})
	}
	if d.evidence == 0 {
		d.since, d.spare = h.born[recent[0]], n.hasSpareOutput()
	}
	frames := float32(min(h.now-d.checked, n.news, hopsPerUpdate))
	d.evidence, d.checked = max(d.evidence+frames*(min(d.misfit(n, recent), mostMisfit)-chanceMisfit), 0), h.now
	if !(d.evidence > moveEvidence) {
		return when, false
	}
	if h.now > d.excused+3*settleFrames {
		d.excuses = 0
	}
	if (d.spare || d.excuses > 0) && d.excuses < n.active {
		// Likelier a new talker, whom the spare output needs seconds to take up.
		d.excused, d.excuses = h.now, d.excuses+1
		n.restart()
		return when, false
	}
	return d.confirm(n, move{d.since, h.born[recent[runFrames-1]]})
}

func (d *moveDetector) confirm(n *learner, when move) (move, bool) {
	d.settle(n.history.now)
	d.watch = lostWatch{}
	return when, true
}

func (n *learner) hasSpareOutput() bool {
	for k := range n.active {
		for j := range k {
			if n.order.bearings.twins(j, k) > spareLikeness {
				return true
			}
		}
	}
	levels := n.model.level[:n.active]
	return slices.Min(levels) < spareShare*mean(levels)
}

// misfit is how alike the phases are in the first and the last run of slots.
func (d *moveDetector) misfit(n *learner, slots []int) float32 {
	steady, total := float32(0), float32(tiny)
	for line := firstMoveLine; line < n.bandsBelow(moveTopHz)*linesPerBand; line += moveLineStep {
		d.sumRun(n, d.runs[0], line, slots[:runFrames])
		d.sumRun(n, d.runs[1], line, slots[runFrames+runGap:])
		lively := n.model.lively[line/linesPerBand]
		for k := range n.active + 1 {
			row, size := k*(n.Sources+1), k+1
			first, last := d.runs[0][row:][:size], d.runs[1][row:][:size]
			steady += lively * inner(first[:k], last)
			total += lively * inner(first[k:], last[k:])
		}
	}
	return steady / total
}

func (d *moveDetector) sumRun(n *learner, sums []simd.Complex, line int, slots []int) {
	const quiet = 0.05 // bins well below this share of their mean power count less
	clear(sums)
	z := d.signals[:min(n.active+1, n.mics.Len())]
	for _, slot := range slots {
		d.split(n, z, line, slot)
		var power simd.Complex
		simd.DotConj(&power, z, z)
		for l, p := range power.Re {
			power.Re[l] = 1 / sqrt(p+quiet)
		}
		simd.Scale(z, z, &power.Re)
		for k, conj := range z {
			conj.Conj()
			simd.AddScaled(sums[k*(n.Sources+1):][:k+1], z, &conj)
		}
	}
}

// split sets z to one frame's outputs and, if z has room, the unexplained rest.
func (d *moveDetector) split(n *learner, z []simd.Complex, line, slot int) {
	x := n.history.spectra[line][slot*n.Mics:][:n.Mics]
	simd.MatVec(z[:n.active], n.demix[line], x)
	simd.MatVec(z[n.active:], d.rest[line], x)
}

// follow updates a line's filter for what the outputs leave of microphone ref.
func (d *moveDetector) follow(n *learner, ws *workspace, line, ref int) {
	if line%moveLineStep != 0 {
		return
	}
	rest := d.rest[line]
	clear(rest)
	rest[ref].Re = simd.Splat(-1)
	for k := range n.active {
		heard := ws.steering[k][ref]
		heard.Conj()
		simd.AddScaled(rest, n.demix[line][k*n.Mics:], &heard)
	}
	scale := ws.cov[n.active][ref*(n.Mics+1)].Re
	for l, p := range scale {
		scale[l] = restGain / sqrt(p+tiny)
	}
	simd.Scale(rest, rest, &scale)
}
