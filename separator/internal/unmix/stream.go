package unmix

import (
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

const (
	// warmUp is the seconds of sound that fresh statistics need before the rows follow them.
	warmUp = 0.1
	// rewarm is the same when there are rows to lose.
	rewarm = 0.5
	// sortTime is the seconds of sound after which the outputs are put in order.
	sortTime = 1.0
	// stepTime is 1/μ in seconds for the methods that have no μ.
	stepTime = 0.04
)

// Stream is a separator.Separator that learns by a Criterion.
type Stream struct {
	shape  separator.Shape
	params separator.Params
	mics   separator.MicSet

	block   *block
	model   *Model
	outputs *outputs
	change  changeWatch
	pause   pauseWatch
	glide   *glide
	heard   [separator.MaxMics]int // scratch for Status

	wait      float64 // seconds of sound until the rows move
	rest      int     // blocks until the next step
	untilSort float64 // seconds of sound until the outputs are sorted; 0 if they are
}

// NewStream returns a Stream for a valid shape. p must have its defaults filled in.
func NewStream(shape separator.Shape, p *separator.Params, c Criterion) *Stream {
	b := newBlock(shape)
	s := &Stream{
		shape: shape, mics: separator.AllMics(shape.Mics),
		block: b, model: newModel(shape.Mics, b.size, c), outputs: newOutputs(shape),
		change: changeWatch{recent: dense.New(shape.Mics, shape.Mics)},
		glide:  newGlide(shape),
	}
	s.Tune(p)
	s.Reset()
	return s
}

// Process implements separator.Separator.
func (s *Stream) Process(dst, src []float32) {
	mu := s.params.Mu
	if s.params.Freeze {
		mu = 0
	}
	for len(src) >= s.shape.Mics {
		frames := min(len(src)/s.shape.Mics, s.block.room())
		in, out := frames*s.shape.Mics, frames*s.shape.Sources
		s.glide.process(dst[:out], src[:in], s.outputs.filter, mu)
		s.block.add(src[:in])
		if s.block.room() == 0 {
			if !s.params.Freeze {
				s.learn()
				s.glide.settle(s.outputs.filter)
			}
			s.block.next()
		}
		dst, src = dst[out:], src[in:]
	}
}

func (s *Stream) learn() {
	m := s.model
	m.look(s.block.measure(m.Lags))
	if m.Block[0].Trace() == 0 || s.pause.paused(m) {
		return
	}
	if m.learnt == 0 {
		s.restart()
	}
	weight := 1 / (m.Power + m.loud()) // the level does not matter, and a burst counts no more than loud speech
	m.outgrow()
	m.observe(weight)
	if s.change.changed(m) {
		m.forget()
		return
	}
	if s.wait -= blockTime; s.wait > 0 || !s.move() {
		return
	}
	s.outputs.measure(m)
	s.outputs.seat(m)
	s.sortWhenDue()
	s.outputs.scale(m)
	s.outputs.fill(m)
}

// move takes a step if one is due, and reports whether there are rows to go by.
// A step's work grows as the fourth power of the rows, and in a room every
// microphone has one, so many rows rest between steps.
func (s *Stream) move() bool {
	const restlessRows = 6
	m := s.model
	if s.rest > 0 {
		s.rest--
		return true
	}
	if !m.span() {
		return false
	}
	m.step()
	m.findMixing()
	s.rest = (len(m.Rows)*len(m.Rows) - 1) / (restlessRows * restlessRows)
	return true
}

// restart prepares for statistics that begin afresh.
func (s *Stream) restart() {
	s.change.reset()
	s.wait, s.rest = warmUp, 0
	if len(s.model.Rows) > 0 {
		s.wait = rewarm
	}
}

// sortWhenDue sorts the outputs once, if that has a purpose: the method has an
// order, or there are more sources than outputs.
func (s *Stream) sortWhenDue() {
	if s.untilSort == 0 {
		return
	}
	s.untilSort = max(0, s.untilSort-blockTime)
	if s.untilSort == 0 && (s.model.criterion.Order() != 0 || len(s.model.Rows) > s.shape.Sources) {
		s.outputs.sort(s.model)
	}
}

// Latency implements separator.Separator.
func (s *Stream) Latency() int { return 0 }

// Tune implements separator.Separator, but p must have its defaults filled in.
func (s *Stream) Tune(p *separator.Params) {
	// The predictors choose which sources are heard, where not all can be.
	retuned := !slices.Equal(p.B, s.params.B) || !slices.Equal(p.D, s.params.D)
	if retuned && len(p.B) > 0 && len(s.model.Rows) > s.shape.Sources {
		s.untilSort = sortTime
	}
	s.params = *p
	if !p.Controls().Mu {
		s.params.Mu = 1 / (stepTime * float64(s.shape.Rate))
	}
	s.model.tune(&s.params)
}

// Use implements separator.Separator.
func (s *Stream) Use(mics separator.MicSet) {
	mics &= separator.AllMics(s.shape.Mics)
	if mics == s.mics {
		return
	}
	s.mics = mics
	s.block.reset()
	s.model.use(mics)
	s.outputs.vacate(s.model)
	for n, i := range s.outputs.row {
		filter := s.outputs.filter[n]
		Mask(filter, mics)
		if i != vacant {
			clear(filter)
			dense.AddScaled(filter, s.model.limitedGain(i), s.model.W[i])
		}
	}
}

// Reset implements separator.Separator.
func (s *Stream) Reset() {
	s.block.reset()
	s.model.Rows = s.model.Rows[:0]
	s.model.forget()
	s.model.criterion.Reset()
	s.outputs.reset()
	s.pause = pauseWatch{}
	s.glide.reset()
	s.untilSort = sortTime
}

// Weights are the present filters, by output and then microphone. A caller may
// change them, and the Stream glides on from there.
func (s *Stream) Weights() dense.Matrix { return s.glide.weights }

// Filter implements separator.Separator.
func (s *Stream) Filter(dst *separator.Filter) { CopyFilter(dst, s.glide.weights) }

// CopyFilter makes dst the one-tap filter with these weights.
func CopyFilter(dst *separator.Filter, weights dense.Matrix) {
	dst.Resize(len(weights[0]), len(weights), 1, 0)
	for n, row := range weights {
		for mic, w := range row {
			dst.Path(n, mic)[0] = float32(w)
		}
	}
}

// Status implements separator.Separator.
func (s *Stream) Status(dst *separator.Status) { s.outputs.report(s.model, s.heard[:0], dst) }

// report describes the rows that are heard, which it lists in the empty heard.
func (o *outputs) report(m *Model, heard []int, dst *separator.Status) {
	*dst = separator.Status{}
	for n, i := range o.row {
		if i != vacant && m.learnt > 0 {
			heard = append(heard, i)
			dst.Correlation[n] = Finite(m.criterion.Cost(m, i))
		}
	}
	m.criterion.Status(m, heard, dst)
}

// Finite is x, or 0 if x is not a finite number.
func Finite(x float64) float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0
	}
	return x
}

// Close implements separator.Separator.
func (s *Stream) Close() {}
