// Package room separates sources that reach the microphones with delays and
// echoes. It needs no geometry and no training.
//
// It learns a demixing matrix per frequency from long frames, by independent
// vector analysis, and applies the result as FIR filters that look ahead only
// briefly (Sunohara, Haruta and Ono 2017). Each output is a linear filter of
// the input, and gives one source as the first microphone in use hears it.
package room

import (
	"runtime"

	"unbraid/separator"
)

const (
	memorySeconds = 25 // of frames to learn from
	hopsPerUpdate = 2
	// backlogSeconds of sound can wait for a slow learner; more is not learnt from.
	backlogSeconds = 2
	// Status.Behind stays set for this many updates after a late one.
	behindUpdates = 10
)

// stream is the audio path. At fixed frame counts it takes up the filters of
// the last lesson and hands over the next, so its output does not depend on
// block size or, unless the tutor is late, on the machine.
type stream struct {
	shape     separator.Shape
	convolver *convolver
	tutor     *tutor
	banks     [3]*bank // playing, fading in, being learnt
	unmixed   *bank    // plays until something is learnt

	heard   []float32
	period  int // frames between updates
	due     int // frames until the next
	mics    separator.MicSet
	frozen  bool
	forget  bool // whether the next lesson starts with a reset
	lateFor int  // updates until Status.Behind clears
	closed  bool
}

// New returns a separator for files. Its Process waits for learning, which
// runs on all cores.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	s, err := newStream(shape, p, runtime.GOMAXPROCS(0))
	if err != nil {
		return nil, err
	}
	return s, nil
}

// NewLive returns a separator that learns on a goroutine of its own, so that
// Process never waits. Its output is that of New while the machine keeps up;
// otherwise it learns less often and sets Status.Behind.
func NewLive(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	s, err := newStream(shape, p, 1)
	if err != nil {
		return nil, err
	}
	s.tutor.runInBackground()
	return s, nil
}

func validate(shape separator.Shape, p *separator.Params) error {
	if err := shape.Validate(); err != nil {
		return err
	}
	return p.Validate()
}

func newStream(shape separator.Shape, p separator.Params, cores int) (*stream, error) {
	if err := validate(shape, &p); err != nil {
		return nil, err
	}
	p = p.WithDefaults(shape.Rate)
	l := newLayout(shape)
	learner := newLearner(&l, l.hops(memorySeconds), cores, int(p.Lookahead.Microseconds()*int64(shape.Rate)/1e6))
	ahead, taps := learner.refit.ahead, learner.refit.ahead+learner.refit.behind
	backlog := backlogSeconds * shape.Rate * shape.Mics
	s := &stream{
		shape: shape, heard: make([]float32, 0, backlog), period: hopsPerUpdate * l.hop, due: hopsPerUpdate * l.hop,
		mics: separator.AllMics(shape.Mics), frozen: p.Freeze,
		tutor: &tutor{learner: learner, partition: newPartition(shape, taps), lesson: lesson{samples: make([]float32, 0, backlog)}},
	}
	cut := &s.tutor.partition
	for i := range s.banks {
		s.banks[i] = cut.newBank(taps, ahead)
	}
	s.unmixed = cut.newBank(taps, ahead)
	passThrough(&s.unmixed.filter, s.mics)
	cut.prepare(s.unmixed)
	s.convolver = newConvolver(shape, s.unmixed)
	return s, nil
}

// passThrough makes each output one microphone.
func passThrough(f *separator.Filter, mics separator.MicSet) {
	clear(f.Coefs)
	for k := 0; k < f.Sources && mics != 0; k++ {
		f.Path(k, spreadMic(mics, k, f.Sources))[f.Delay] = 1
	}
}

func (s *stream) Process(dst, src []float32) {
	for len(src) >= s.shape.Mics {
		frames := min(len(src)/s.shape.Mics, s.due)
		piece := src[:frames*s.shape.Mics]
		s.convolver.process(dst, piece)
		if !s.frozen {
			s.heard = append(s.heard, piece[:min(len(piece), cap(s.heard)-len(s.heard))]...)
		}
		dst, src = dst[frames*s.shape.Sources:], src[len(piece):]
		if s.due -= frames; s.due == 0 {
			s.due = s.period
			s.update()
		}
	}
}

func (s *stream) update() {
	t := s.tutor
	if t.busy.Load() {
		s.lateFor = behindUpdates
		return
	}
	s.lateFor = max(s.lateFor-1, 0)
	if s.frozen {
		return
	}
	if t.learnt && !s.forget {
		s.convolver.fadeTo(t.bank)
	}
	s.heard, t.lesson = t.samples[:0], lesson{samples: s.heard, mics: s.mics, reset: s.forget, bank: s.idleBank()}
	s.forget = false
	t.start()
}

func (s *stream) idleBank() *bank {
	for _, b := range s.banks[1:] {
		if b != s.convolver.present && b != s.convolver.next {
			return b
		}
	}
	return s.banks[0]
}

func (s *stream) Latency() int { return s.unmixed.filter.Delay }

func (s *stream) Tune(p *separator.Params) { s.frozen = p.Freeze }

func (s *stream) Use(mics separator.MicSet) { s.mics = mics & separator.AllMics(s.shape.Mics) }

func (s *stream) Reset() {
	s.forget, s.heard, s.due = true, s.heard[:0], s.period
	s.convolver.reset(s.unmixed)
}

func (s *stream) Filter(dst *separator.Filter) {
	f := &s.convolver.present.filter
	dst.Resize(f.Mics, f.Sources, f.Taps, f.Delay)
	copy(dst.Coefs, f.Coefs)
}

func (s *stream) Status(dst *separator.Status) { *dst = separator.Status{Behind: s.lateFor > 0} }

func (s *stream) Close() {
	if !s.closed {
		s.closed = true
		s.tutor.close()
	}
}
