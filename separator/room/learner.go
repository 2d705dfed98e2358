package room

import (
	"math/bits"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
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
	rest  [][]simd.Complex // by line: the filter for what the sources leave unexplained
	model *model
	order *aligner
	moves *moveDetector
	refit *refitter

	measured int // the model has seen the frames before this number

	// What the tasks of the present sweep read.
	aiming     bool    // whether it also sets the refitter's goal
	loading    float32 // added to each covariance's diagonal, as a share of its trace
	noiseFloor float32
	trustTotal float32

	// Method values allocate, so these are made once.
	measureBand, combineSource, updateBand task
	spare                                  func() int
}

func newLearner(l *layout, slots, cores, ahead int) *learner {
	n := &learner{
		layout: l, history: newHistory(l, slots), mics: separator.AllMics(l.Mics),
		crew:  newCrew(cores, func() *workspace { return newWorkspace(l, slots) }),
		demix: grid[simd.Complex](l.lines(), l.Sources*l.Mics), share: grid[simd.Real](l.lines(), l.Sources),
		rest:  grid[simd.Complex](l.lines(), l.Mics),
		model: newModel(l, slots), order: newAligner(l, slots), moves: newMoveDetector(l), refit: newRefitter(l, ahead),
	}
	n.measureBand, n.combineSource, n.updateBand, n.spare = n.measure, n.combine, n.update, n.leastNeeded
	n.reset()
	return n
}

func (n *learner) reset() {
	n.history.reset()
	n.moves.reset()
	n.restart()
}

// restart points each output at a microphone of its own, spread over the array.
func (n *learner) restart() {
	n.active = min(n.Sources, bits.OnesCount32(uint32(n.mics)))
	for line, w := range n.demix {
		clear(w)
		for k := range n.active {
			w[k*n.Mics+spreadMic(n.mics, k, n.active)].Re = simd.Splat(1)
			n.share[line][k] = simd.Splat(1)
		}
	}
	n.measured = 0
	n.refit.reset()
}

// spreadMic returns the k-th of count microphones spaced evenly through a set.
func spreadMic(mics separator.MicSet, k, count int) int {
	rest := uint32(mics)
	for range k * (bits.OnesCount32(rest) - 1) / max(count-1, 1) {
		rest &= rest - 1
	}
	return bits.TrailingZeros32(rest)
}

// use changes the set of microphones and keeps what still holds.
func (n *learner) use(mics separator.MicSet) {
	was := n.mics
	n.mics = mics
	for m := range n.Mics {
		if was.Has(m) && !mics.Has(m) {
			n.history.erase(m)
			n.measured = 0
			for _, w := range n.demix {
				for k := range n.Sources {
					w[k*n.Mics+m] = simd.Complex{}
				}
			}
		}
	}
	if mics&^was != 0 {
		n.history.distrust(n.history.now)
	}
	if mics != was && (n.active != min(n.Sources, bits.OnesCount32(uint32(mics))) || !n.refit.fitted) {
		n.restart()
	}
}

// hear adds interleaved samples to the history and counts the frames kept.
func (n *learner) hear(src []float32) (kept int) {
	for len(src) > 0 {
		var complete bool
		if src, complete = n.history.framer.Fill(src); complete && n.history.keep(n.spare) {
			kept++
		}
	}
	return kept
}

// ready reports whether there is enough to learn from.
func (n *learner) ready() bool { return n.active > 0 && n.history.count >= 4 }

// learn improves the demixing matrices by some sweeps over the history.
func (n *learner) learn(sweeps int, aim bool) {
	h := n.history
	n.noiseFloor, n.trustTotal = 1e-10*h.meanPower(), sum(h.trust[:h.count])
	n.loading = loading + earlyLoad/(n.trustTotal*n.trustTotal)
	for left := sweeps; left > 0; left-- {
		n.aiming = aim && left == 1
		n.crew.each(n.bands, n.measureBand)
		n.order.align(n)
		n.crew.each(n.active, n.combineSource)
		n.crew.each(n.bands, n.updateBand)
		n.measured = h.now
	}
}

// sweepsFor spends about the same work on a history of any length, so a short
// one converges at once.
func (n *learner) sweepsFor() int {
	return min(max(budgetFrames/n.history.count, 1), maxSweeps)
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

// leastNeeded picks the frame to forget, as a position in the history's order.
// The newest third always stays. Of the rest, a frame is needed the more, the
// fewer newer frames hold the sources that it holds, so a silent talker's last
// frames stay for as long as the silence lasts.
func (n *learner) leastNeeded() int {
	order := n.history.order
	var newer [separator.MaxMics]float32
	best, least := 0, float32(0)
	for at, first := len(order)-1, len(order)*2/3; at >= 0; at-- {
		var need float32
		for k := range n.active {
			if n.model.sounds(n.active, k, order[at]) {
				newer[k]++
				need = max(need, 1/newer[k])
			}
		}
		if at == first || at < first && need <= least {
			best, least = at, need
		}
	}
	return best
}
