// Package room separates sources that reach the microphones with delays and
// echoes. It needs no geometry and no training.
//
// Sound passes three parts, in one direction. A tracker keeps the list of
// talkers. A learner keeps a spatial covariance for each, and solves for filters
// per frequency. Those are applied as FIR filters that look ahead only briefly.
// Each output is a linear filter of the input, and gives one talker as the
// first microphone in use hears them, or else their own close microphone.
//
// Shape.Sources is the most talkers that are listed, and outputs fill as they
// arrive. A Params.Sources above 0 says that so many will come, and they are
// then listed on less evidence.
package room

import (
	"runtime"
	"time"

	"unbraid/separator"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/grid"
)

const (
	// backlogSeconds of sound can wait for a slow learner; more is not learnt from.
	backlogSeconds = 2
	// Status.Behind is set when a lesson has taken behindUpdates, and stays for calmUpdates.
	behindUpdates, calmUpdates = 4, 20
	loadSeconds                = 3 // that Status.Load is averaged over
)

// stream is the audio path. At fixed frame counts it takes up the filters of
// the last lesson and hands over the next, so its output does not depend on
// block size or, unless the tutor is late, on the machine.
type stream struct {
	shape     separator.Shape
	convolver *fir.Convolver
	tutor     *tutor
	live      bool
	banks     [3]*fir.Bank // playing, fading in, being learnt
	unmixed   *fir.Bank    // plays until something is learnt

	heard   []float32
	period  int // frames between updates
	due     int // frames until the next
	mics    separator.MicSet
	pace    pace
	frozen  bool
	forget  bool // whether the next lesson starts with a reset
	started bool // whether a lesson has been handed over and not taken back
	overdue int  // updates that it has missed
	lateFor int  // updates until Status.Behind clears
	load    float64
	talkers [separator.MaxMics]separator.Talker
	closed  bool
}

// New returns a separator for files. Its Process waits for learning, which
// runs on all cores.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	s, err := newStream(shape, p, runtime.GOMAXPROCS(0))
	if err != nil {
		return nil, err
	}
	go s.tutor.serve()
	return s, nil
}

// NewLive returns a separator whose Process never waits for learning. Its
// output is that of New while the machine keeps up; otherwise it learns less
// often and sets Status.Behind.
func NewLive(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	s, err := newStream(shape, p, 1)
	if err != nil {
		return nil, err
	}
	s.live = true
	go s.tutor.poll(time.NewTicker(pollEvery))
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
	g, backlog := grid.New(shape), backlogSeconds*shape.Rate*shape.Mics
	ahead := int(p.WithDefaults(shape.Rate).Lookahead.Microseconds() * int64(shape.Rate) / 1e6)
	t := newTutor(g, p.Sources > 0, ahead, cores)
	t.samples = make([]float32, 0, backlog)
	s := &stream{shape: shape, tutor: t, heard: make([]float32, 0, backlog), period: g.Hop(), due: g.Hop(), mics: separator.AllMics(shape.Mics)}
	for i := range s.banks {
		s.banks[i] = t.partition.NewBank(t.inUse.Taps, t.inUse.Delay)
	}
	s.unmixed = t.partition.NewBank(t.inUse.Taps, t.inUse.Delay)
	t.partition.Prepare(s.unmixed, t.inUse.Coefs[:shape.Mics*t.inUse.Taps])
	s.convolver = fir.NewConvolver(shape, s.unmixed)
	s.Tune(&p)
	return s, nil
}

func (s *stream) Process(dst, src []float32) {
	for len(src) >= s.shape.Mics {
		frames := min(len(src)/s.shape.Mics, s.due)
		piece := src[:frames*s.shape.Mics]
		s.convolver.Process(dst, piece)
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
		if s.overdue++; s.overdue >= behindUpdates {
			s.lateFor = calmUpdates
		}
		return
	}
	if s.started && !s.live {
		<-t.done
	}
	seconds := float64((s.overdue+1)*s.period) / float64(s.shape.Rate)
	s.load += (t.took.Seconds() - s.load*seconds) / (loadSeconds + seconds)
	s.started, s.overdue, s.lateFor, t.took = false, 0, max(s.lateFor-1, 0), 0
	if s.frozen {
		return
	}
	if !s.forget {
		for k, talker := range &t.talkers {
			talker.Heard = talker.Heard || s.talkers[k].Heard
			s.talkers[k] = talker
		}
		if t.learnt {
			s.convolver.FadeTo(t.bank)
		}
	}
	s.heard, t.lesson = t.samples[:0], lesson{samples: s.heard, mics: s.mics, pace: s.pace, reset: s.forget, bank: s.idleBank()}
	if s.forget, s.started = false, true; s.live {
		t.busy.Store(true)
	} else {
		t.wake <- struct{}{}
	}
}

func (s *stream) idleBank() *fir.Bank {
	present, next := s.convolver.Banks()
	for _, b := range s.banks[1:] {
		if b != present && b != next {
			return b
		}
	}
	return s.banks[0]
}

func (s *stream) Latency() int { return s.unmixed.Filter.Delay }

func (s *stream) Tune(p *separator.Params) { s.frozen, s.pace = p.Freeze, paceOf(p, s.shape.Rate) }

func (s *stream) Use(mics separator.MicSet) { s.mics = mics & separator.AllMics(s.shape.Mics) }

func (s *stream) Reset() {
	s.forget, s.heard, s.due = true, s.heard[:0], s.period
	clear(s.talkers[:])
	s.convolver.Reset(s.unmixed)
}

func (s *stream) Filter(dst *separator.Filter) {
	present, _ := s.convolver.Banks()
	f := &present.Filter
	dst.Resize(f.Mics, f.Sources, f.Taps, f.Delay)
	copy(dst.Coefs, f.Coefs)
}

func (s *stream) Status(dst *separator.Status) {
	*dst = separator.Status{Behind: s.lateFor > 0, Load: s.load, HeldMu: s.pace.heldMu, HeldBeta: s.pace.heldBeta, Talkers: s.talkers}
}

func (s *stream) Close() {
	if !s.closed {
		s.closed = true
		s.tutor.close()
	}
}
