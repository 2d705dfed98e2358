package unmix

import (
	"errors"
	"io"
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// batch is the state of a run over a whole recording.
type batch struct {
	shape separator.Shape
	mics  separator.MicSet
	in    separator.Recording
	block *block
	model *Model
	chunk []float32
}

// Offline learns one filter from the whole recording in the given number of
// passes, then applies it in one more. Each pass gathers the criterion's
// statistics with the rows of the pass before. p must have its defaults filled in.
func Offline(shape separator.Shape, p *separator.Params, c Criterion, passes int, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	b := batch{shape: shape, mics: mics, in: in, block: newBlock(shape)}
	b.model = newModel(shape.Mics, b.block.size, c)
	b.chunk = make([]float32, 8*b.block.size*shape.Mics)
	whole := *p
	whole.BetaE, whole.BetaY, whole.BetaF = 1, 1, 1
	b.model.tune(&whole)
	c.Reset()
	for pass := range passes {
		if err := b.gather(); err != nil {
			return separator.Status{}, err
		}
		if pass == 0 && !b.model.span() {
			break
		}
		b.solve()
	}
	var status separator.Status
	o := b.outputs()
	o.report(b.model, make([]int, 0, shape.Sources), &status)
	return status, b.apply(o.filter, emit)
}

func (b *batch) solve() {
	const maxSteps, converged = 100, 1e-7
	b.model.criterion.Start(b.model)
	for range maxSteps {
		if b.model.step() < converged {
			break
		}
	}
	b.model.findMixing()
}

// each passes the recording to take, with unused microphones silent.
func (b *batch) each(take func(frames []float32) error) error {
	if err := b.in.Rewind(); err != nil {
		return err
	}
	for {
		n, err := b.in.Read(b.chunk)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		frames := b.chunk[:n*b.shape.Mics]
		for m := range b.shape.Mics {
			for at := m; !b.mics.Has(m) && at < len(frames); at += b.shape.Mics {
				frames[at] = 0
			}
		}
		if err := take(frames); err != nil {
			return err
		}
	}
}

func (b *batch) gather() error {
	b.model.forget()
	b.block.reset()
	err := b.each(func(frames []float32) error {
		for len(frames) > 0 {
			n := min(len(frames), b.block.room()*b.shape.Mics)
			b.block.add(frames[:n])
			frames = frames[n:]
			if b.block.room() == 0 {
				b.observe()
			}
		}
		return nil
	})
	if b.model.learnt == 0 { // shorter than a block
		b.observe()
	}
	return err
}

func (b *batch) observe() {
	m := b.model
	m.look(b.block.measure(m.Lags))
	if m.Block[0].Trace() > 0 {
		m.observe(min(1, m.loud()/m.Power)) // a burst counts no more than loud speech
	}
	b.block.next()
}

func (b *batch) outputs() *outputs {
	m, o := b.model, newOutputs(b.shape)
	for _, i := range m.Rows {
		sign := math.Copysign(1, loudest(m.mixing[i]))
		dense.Scale(m.W[i], sign)
		dense.Scale(m.mixing[i], sign)
		o.strength[i] = m.strength(i, m.Mean)
	}
	o.sort(m)
	o.scale(m)
	o.fill(m)
	return o
}

func (b *batch) apply(filter dense.Matrix, emit separator.Emit) error {
	g := newGlide(b.shape)
	g.weights.Set(filter)
	g.peak, g.fade = math.MaxFloat32, 1 // the filter was made for all of this input
	out := make([]float32, len(b.chunk)/b.shape.Mics*b.shape.Sources)
	return b.each(func(frames []float32) error {
		dst := out[:len(frames)/b.shape.Mics*b.shape.Sources]
		g.process(dst, frames, filter, 0)
		return emit(dst)
	})
}
