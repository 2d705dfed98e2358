package learn

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// Leakage costs leakCost times as much as distortion where a filter chooses
	// between directions, and gainLeakCost times where it chooses its gain.
	leakCost     = 56
	gainLeakCost = 3.5
	// The first of those is half as much while a talker has only halfFrames.
	halfFrames = 60
	// mostGain bounds what that choice gives back.
	mostGain = 4.4
	// The metric gains loading on its diagonal, which keeps float32 accurate, and
	// earlyLoading/frames² more, so that a few frames are not fitted with noise.
	loading      = 1e-6
	earlyLoading = 0.04
)

// workspace is one goroutine's scratch memory.
type workspace struct {
	bySlot      []simd.Real
	covariances [][]simd.Complex // of one group, by talker
	all         []simd.Complex   // their sum in one element
	image       []simd.Complex
}

func newWorkspace(g grid.Grid, slots int) *workspace {
	packed := simd.Packed(g.Mics)
	return &workspace{
		bySlot: make([]simd.Real, slots), covariances: grid.Rows[simd.Complex](g.Listed(), grid.Bins*packed),
		all: make([]simd.Complex, packed), image: make([]simd.Complex, g.Mics),
	}
}

// update brings one group's covariances and filters up to date.
func (l *Learner) update(worker, group int) {
	ws, packed := l.spaces[worker], simd.Packed(l.Mics)
	first, count := l.span(group)
	var sums [separator.MaxMics]tally
	total := simd.Splat(grid.Tiny)
	for k := range l.talkers {
		t := &l.talkers[k]
		sums[k] = l.accumulate(ws, ws.covariances[k][:count*packed], k, group)
		// All talkers count as equally loud, so a quiet one is not given up for a loud one.
		level := lanes(t.level, group)
		simd.Affine(level[:], 1/t.loudness, sums[k].power[:], 0)
		total.Add(level)
	}
	for k := range l.talkers {
		level := lanes(l.talkers[k].level, group)
		simd.Quotient(level[:], level[:], total[:])
		smooth(ws.covariances[k][:count*packed], packed, &sums[k], level)
	}
	one := simd.Splat(1)
	for p := 0; p < count && len(l.talkers) > 1; p++ { // a lone talker needs no filter
		copy(ws.all, ws.covariances[0][p*packed:])
		for _, covariances := range ws.covariances[1:len(l.talkers)] {
			simd.AddWeighted(ws.all, covariances[p*packed:], &one)
		}
		for k := range l.talkers {
			l.solve(ws, &l.talkers[k], ws.covariances[k][p*packed:][:packed], group, first+p)
		}
	}
}

// solve finds a talker's filters in one element, from their covariance R and
// the sum of all. The goal is a multichannel Wiener filter weighted for speech
// distortion (Doclo and others 2007): Q⁻¹R·e, with Q = R + leakCost·(others).
func (l *Learner) solve(ws *workspace, t *talker, own []simd.Complex, group, element int) {
	mics := l.Mics
	metric, goal, meter := t.Metric[element*len(own):][:len(own)], t.Goal[element*mics:][:mics], t.meter[element*mics:][:mics]
	level := lanes(t.level, group)
	var scale, ofAll, ofOwn simd.Real
	for i, v := range level {
		scale[i] = 1 / (v + l.leakCost*(1-v))
		ofAll[i], ofOwn[i] = l.leakCost*scale[i], (1-l.leakCost)*scale[i]
	}
	simd.Scale(metric, ws.all, &ofAll)
	simd.AddWeighted(metric, own, &ofOwn)
	load := simd.Splat(l.loading)
	for m := range mics {
		metric[simd.Diagonal(m)].Re.Add(&load)
	}
	simd.Factor(metric, mics, &load)

	simd.Column(goal, own, t.mic)
	simd.Scale(goal, goal, &scale)
	simd.Solve(goal, metric)

	// One more step of the power method leads from the goal towards the principal
	// generalised eigenvector, which does not favour the louder talker.
	var passed, all simd.Complex
	simd.MulPacked(meter, own, goal)
	simd.DotConj(&passed, meter, goal)
	simd.MulPacked(ws.image, ws.all, goal)
	simd.DotConj(&all, ws.image, goal)
	for i, wanted := range &meter[t.mic].Re {
		leaked := max(all.Re[i]-passed.Re[i], 0)
		scale[i] = min(max(wanted, 0)/(max(passed.Re[i], 0)+gainLeakCost*t.bleed*leaked+grid.Tiny), mostGain/t.bleed)
	}
	simd.Scale(goal, goal, &scale)
	simd.Solve(meter, metric)
	simd.DotConj(&all, meter, meter)
	simd.InverseRoot(scale[:], all.Re[:], grid.Tiny)
	simd.Scale(meter, meter, &scale)

	// Projection back.
	simd.MulPacked(ws.image, ws.all, meter)
	simd.DotConj(&passed, ws.image, meter)
	simd.DotConj(&all, ws.image, ws.image)
	for i, power := range &passed.Re {
		t.meterGain[element][i] = all.Re[i] / (power*power + 1e-14)
	}
}
