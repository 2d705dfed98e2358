package room

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

const (
	leastFrames = 4 // to learn from
	// A sweep costs in proportion to the history, so a short history gets up to
	// mostSweeps at a time, for the price of one over sweepFrames.
	sweepFrames, mostSweeps = 120, 3
	startSweeps             = 8
	// Every covariance gains this share of its trace on the diagonal, which keeps
	// float32 accurate, and earlyLoading/frames² more, so that a few frames
	// cannot be fitted with noise.
	loading, earlyLoading = 1e-6, 0.01
)

// learner finds a demixing matrix per frequency from the frames of its
// history, by overdetermined AuxIVA (Ono 2011; Scheibler and Ono 2019).
type learner struct {
	*layout
	history *history
	crew    *crew
	mics    separator.MicSet
	active  int // sources learnt: at most one per microphone in use

	demix [][]simd.Complex // W: by line, then source and microphone
	share [][]simd.Real    // each source's part of its bin's power, by line
	model *model
	order *aligner
	moves *moveDetector
	refit *refitter

	started  bool // whether the demixing has left its starting point
	news     int  // frames kept since the last sweep
	measured int  // the model has seen the frames before this number

	// What the tasks of the present sweep read.
	aiming     bool    // whether it also sets the refitter's goal
	loading    float32 // as a share of the trace
	noiseFloor float32 // loading for bins that hold nothing at all

	// Method values allocate, so these are made once.
	measureBand, combineSource, updateBand task
	spare                                  func() int
}

// newLearner returns a learner that remembers slots frames, and whose filters
// look ahead by at most ahead samples.
func newLearner(l *layout, slots, cores, ahead int) *learner {
	n := &learner{
		layout:  l,
		history: newHistory(l, slots),
		crew:    newCrew(min(cores, l.bands), func() *workspace { return newWorkspace(l, slots) }),
		mics:    separator.AllMics(l.Mics),
		demix:   grid[simd.Complex](l.lines(), l.Sources*l.Mics),
		share:   grid[simd.Real](l.lines(), l.Sources),
		model:   newModel(l, slots),
		order:   newAligner(l, slots),
		moves:   newMoveDetector(l),
		refit:   newRefitter(l, ahead),
	}
	n.measureBand, n.combineSource, n.updateBand, n.spare = n.measure, n.combine, n.update, n.leastNeeded
	n.restart()
	return n
}

func (n *learner) reset() {
	n.history.restartAt(0)
	n.order.bearings.anchored, n.moves.excuses, n.moves.watch = false, 0, lostWatch{}
	n.restart()
}

// restart points each output at a microphone of its own, spread over the array.
func (n *learner) restart() {
	n.active = min(n.Sources, n.mics.Len())
	for line, w := range n.demix {
		clear(w)
		for k := range n.active {
			w[k*n.Mics+spreadMic(n.mics, k, n.active)].Re = simd.Splat(1)
			n.share[line][k] = simd.Splat(1)
		}
	}
	n.started, n.news, n.measured = false, 0, 0
	n.order.bearings.reset()
	n.moves.settle(n.history.now)
	n.refit.reset()
}

// spreadMic returns the k-th of count microphones spaced evenly through a set.
func spreadMic(mics separator.MicSet, k, count int) int {
	rest := mics
	for range k * (rest.Len() - 1) / max(count-1, 1) {
		rest &= rest - 1
	}
	return rest.First()
}

// use changes the set of microphones and keeps what still holds.
func (n *learner) use(mics separator.MicSet) {
	left, joined := n.mics&^mics, mics&^n.mics
	if left|joined == 0 {
		return
	}
	for m := range n.Mics {
		if left.Has(m) {
			n.drop(m)
		}
	}
	if joined != 0 {
		n.history.restartAt(n.history.now) // old frames lack what is needed to use it
	}
	n.mics = mics
	if !n.started || n.active != min(n.Sources, mics.Len()) {
		n.restart()
	}
	n.measured, n.moves.watch = 0, lostWatch{}
	n.moves.settle(n.history.now)
}

func (n *learner) drop(mic int) {
	n.history.erase(mic)
	for _, w := range n.demix {
		for k := range n.Sources {
			w[k*n.Mics+mic] = simd.Complex{}
		}
	}
}

// hear adds interleaved samples to the history.
func (n *learner) hear(src []float32) {
	for len(src) > 0 {
		var complete bool
		if src, complete = n.history.framer.Fill(src); complete && n.history.keep(n.spare) {
			n.news++
			if n.history.followGain() {
				n.measured = 0
			}
		}
	}
}

// ready reports whether there is enough to learn from.
func (n *learner) ready() bool { return n.active > 0 && n.history.count() >= leastFrames }

// due reports whether it is time to learn: when a share of the history is
// new, or the new frames fit badly. So learning slows down in a still room.
func (n *learner) due(share float32) bool {
	enough := n.news > 0 && (n.moves.suspicious() || float32(n.news) >= share*float32(n.history.count()))
	return n.ready() && (enough || n.measured == 0)
}

// usualSweeps is how many sweeps one update takes.
func (n *learner) usualSweeps() int {
	if !n.started {
		return startSweeps
	}
	return min(max(sweepFrames/n.history.count(), 1), mostSweeps)
}

// learn improves the demixing matrices by sweeps over the history. With aim,
// filters may follow.
func (n *learner) learn(sweeps int, aim bool) {
	n.loading = loading + earlyLoading/float32(n.history.count()*n.history.count())
	n.noiseFloor = 1e-10 * n.history.meanPower()
	for left := sweeps; left > 0; left-- {
		n.aiming = aim && left == 1
		n.crew.each(n.bands, n.measureBand)
		n.order.align(n)
		n.crew.each(n.active, n.combineSource)
		n.crew.each(n.bands, n.updateBand)
		n.started, n.news, n.measured = true, 0, n.history.now
	}
}

// filters turns what was learnt into FIR filters. It reports false, and starts
// learning afresh, if they are not finite.
func (n *learner) filters(dst *separator.Filter, steps int) bool {
	if n.refit.fit(n.crew, dst, n.mics, n.active, steps) {
		return true
	}
	n.reset()
	return false
}
