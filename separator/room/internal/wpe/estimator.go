package wpe

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/stft"
)

const (
	// batch frames, a step apart, are added to the correlations at a time.
	batch = 16
	// memoryFrames is about 20 s of sound.
	memoryFrames = 1250
	// The filter is solved anew when this share of the memory is new.
	newsShare = 0.1
	// A cell's power counts as at least this share of its band's usual power.
	leastPower = 0.03
	// The correlations gain loading on their diagonal, and more while there are few frames for the inputs.
	loading, earlyLoading = 1e-5, 0.02
)

// Estimator learns a Filter from a stream. Only NewEstimator allocates.
type Estimator struct {
	*Filter
	analyzer     *stft.Analyzer
	history      *History
	pool         *pool.Pool
	correlations [][]simd.Complex // by group: packed, of the inputs and then the frame
	usual        []simd.Real      // power, by group
	spaces       []workspace      // by worker

	waiting      int     // half steps since the last batch
	sounds       bool    // whether any of them did
	frames, news float32 // in memory, and of those since the last solution
	kept         float32 // the share of the correlations that this solution keeps, or 0 if none is due
	task         pool.Task
}

type workspace struct {
	stacked, factored, residual []simd.Complex
	weights                     []simd.Real
}

// NewEstimator returns an Estimator that has heard nothing.
func NewEstimator(g grid.Grid, workers *pool.Pool) *Estimator {
	inputs := taps(g) * g.Mics
	e := &Estimator{
		Filter: NewFilter(g), analyzer: stft.NewAnalyzer(g, stft.Hann(g), g.Step()/2), history: NewHistory(g, g.Step()/2, 2*batch), pool: workers,
		correlations: grid.Rows[simd.Complex](g.Fine(), simd.Packed(inputs+g.Mics)), usual: make([]simd.Real, g.Fine()),
	}
	for range workers.Size() {
		e.spaces = append(e.spaces, workspace{
			stacked: make([]simd.Complex, batch*(inputs+g.Mics)), factored: make([]simd.Complex, simd.Packed(inputs)),
			residual: make([]simd.Complex, g.Mics), weights: make([]simd.Real, batch),
		})
	}
	e.task = e.update
	return e
}

// Reset forgets the room.
func (e *Estimator) Reset() {
	if e.frames > 0 {
		for _, c := range e.correlations {
			clear(c)
		}
		clear(e.coefs)
		e.version++
	}
	e.frames, e.news = 0, 0
}

// Hear takes interleaved frames. speech says whether anyone speaks in them:
// silence teaches nothing of the echo, and must not make it be forgotten.
func (e *Estimator) Hear(src []float32, speech bool) {
	for complete := false; len(src) > 0; {
		if src, complete = e.analyzer.Fill(src); !complete {
			continue
		}
		e.sounds = e.analyzer.Analyze(e.history.Next()) && speech || e.sounds
		if e.waiting = (e.waiting + 1) % (2 * batch); e.waiting > 0 || !e.sounds {
			continue
		}
		e.frames, e.news, e.kept, e.sounds = e.frames+float32(batch), e.news+float32(batch), 0, false
		if e.news >= newsShare*e.frames {
			e.kept = 1 / (1 + e.news/memoryFrames)
		}
		if e.pool.Each(len(e.usual), e.task); e.kept > 0 {
			e.frames, e.news = e.kept*e.frames, 0
			e.version++
		}
	}
}

func (e *Estimator) update(worker, group int) {
	w, h := &e.spaces[worker], e.history
	inputs, size := len(h.inputs), len(h.inputs)+h.mics
	var mean simd.Real
	for t := range w.weights {
		stacked := w.stacked[t*size:][:size]
		h.gather(stacked, 2*t, group)
		copy(stacked[inputs:], h.at(2*t, group))
		e.subtract(w.residual, stacked[inputs:], stacked[:inputs], group)
		stft.Powers(w.weights[t:t+1], w.residual, h.mics)
		mean.Add(&w.weights[t])
	}
	usual, share := &e.usual[group], float32(batch)/e.frames
	simd.Blend(usual[:], 1-share, usual[:], share/float32(batch), mean[:], 0)
	for t := range w.weights {
		for l, power := range &w.weights[t] {
			w.weights[t][l] = 1 / (power + leastPower*usual[l] + 1e-20)
		}
	}
	if simd.AddCovariance(e.correlations[group], w.stacked, w.weights, size); e.kept > 0 {
		e.solve(w, group)
	}
}

func (e *Estimator) solve(w *workspace, group int) {
	c, inputs, mics := e.correlations[group], len(e.history.inputs), e.history.mics
	load, scarcity := simd.PackedTrace(c, inputs), float32(inputs)/e.frames
	simd.Affine(load[:], (loading+earlyLoading*scarcity*scarcity)/float32(inputs), load[:], 1e-10)
	copy(w.factored, c)
	for i := range inputs {
		w.factored[simd.Diagonal(i)].Re.Add(&load)
	}
	simd.Factor(w.factored, inputs, &load)
	for m := range mics {
		coefs := e.coefs[(group*mics+m)*inputs:][:inputs]
		copy(coefs, c[simd.Packed(inputs+m):])
		for i := range coefs {
			coefs[i].Conj()
		}
		simd.Solve(coefs, w.factored)
	}
	kept := simd.Splat(e.kept)
	simd.Scale(c, c, &kept)
}
