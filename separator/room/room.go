// Package room separates sources that reach the microphones with delays and
// echoes. It needs no geometry and no training.
//
// One model says who speaks when. Short filters, which change with every frame,
// cancel those who speak now; long FIR filters take over in a long overlap; and a
// gate silences each output while its person is silent. An output is one person as
// the first microphone in use hears them, or else their own close microphone.
// Separator.Filter gives the long filters. Params.Denoise also takes out late echo.
//
// Shape.Sources is the number of outputs, which fill as people arrive, and may
// exceed the microphones. A Params.Sources above 0 says that so many will come, and
// they are then listed on less evidence.
package room

import (
	"cmp"
	"fmt"
	"runtime"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
	"unbraid/separator/room/internal/wpe"
)

const (
	// backlogSeconds of sound can wait for a slow learner; more is not learnt from.
	backlogSeconds = 2
	// Status.Behind is set when a batch has taken behindUpdates, and stays for calmUpdates.
	behindUpdates, calmUpdates = 4, 20
	loadSeconds                = 3 // that Status.Load is averaged over
)

// stream is the audio path. At fixed frame counts it takes up the filters of
// the last batch and hands over the next, so its output does not depend on
// block size or, unless the trainer is late, on the machine.
type stream struct {
	shape         separator.Shape
	convolver     *fir.Convolver
	trainer       *trainer
	live          bool
	short         *shortPath // nil if the look-ahead is too short for it
	linear, gains []float32  // the long filters' outputs, and their part in what is heard
	past          past
	banks         [3]*fir.Bank // playing, fading in, being learnt
	unmixed       *fir.Bank    // plays until something is learnt

	heard           []float32
	period          int // frames between updates
	due             int // frames until the next
	mics            separator.MicSet
	pace            pace
	frozen, denoise bool
	resumed         bool // whether it follows a freeze
	forget          bool // whether the next batch starts with a reset
	started         bool // whether a batch has been handed over and not taken back
	overdue         int  // updates that it has missed
	lateFor         int  // updates until Status.Behind clears
	load            float64
	talkers         [separator.MaxMics]separator.Talker
	unheard         int
	closed          bool
}

// New returns a separator for files. Its Process waits for learning, which
// runs on all cores.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	s, err := newStream(shape, p, runtime.GOMAXPROCS(0))
	if err != nil {
		return nil, err
	}
	go s.trainer.serve()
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
	go s.trainer.poll(time.NewTicker(pollEvery))
	return s, nil
}

// validate lets there be more sources than microphones.
func validate(shape separator.Shape, p *separator.Params) error {
	if shape.Sources > separator.MaxMics {
		return fmt.Errorf("cannot separate %d people: ask for at most %d", shape.Sources, separator.MaxMics)
	}
	shape.Sources = min(shape.Sources, shape.Mics)
	return cmp.Or(shape.Validate(), p.Validate())
}

func newStream(shape separator.Shape, p separator.Params, cores int) (*stream, error) {
	if err := validate(shape, &p); err != nil {
		return nil, err
	}
	g, backlog := grid.New(shape), backlogSeconds*shape.Rate*shape.Mics
	ahead := int(p.WithDefaults(shape.Rate).Lookahead.Microseconds() * int64(shape.Rate) / 1e6)
	t := newTrainer(g, p.Sources > 0, ahead, cores)
	t.samples = make([]float32, 0, backlog)
	s := &stream{shape: shape, trainer: t, heard: make([]float32, 0, backlog), period: g.Hop(), due: g.Hop(), mics: separator.AllMics(shape.Mics)}
	for i := range s.banks {
		s.banks[i] = t.partition.NewBank(t.inUse.Taps, t.inUse.Delay)
	}
	s.unmixed = t.partition.NewBank(t.inUse.Taps, t.inUse.Delay)
	t.partition.Prepare(s.unmixed, t.inUse.Coefs[:shape.Mics*t.inUse.Taps])
	s.convolver = fir.NewConvolver(shape, s.unmixed)
	s.linear, s.gains, s.past.step = make([]float32, activity.MostFrames*shape.Sources), make([]float32, activity.MostFrames*shape.Sources), g.Step()
	if s.short = newShortPath(g, s.Latency()); s.short != nil {
		s.short.model, s.short.echo = mixture.NewModel(g), wpe.NewFilter(g)
	}
	s.past.routing.clear()
	s.Tune(&p)
	return s, nil
}

func (s *stream) Process(dst, src []float32) {
	for s.linear = s.linear[:0]; len(src) >= s.shape.Mics; {
		frames := min(len(src)/s.shape.Mics, (s.due-1)%s.past.step+1, activity.MostFrames)
		piece := src[:frames*s.shape.Mics]
		s.filter(dst[:frames*s.shape.Sources], piece)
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

// filter runs frames that lie within one step through both kinds of filter.
func (s *stream) filter(dst, src []float32) {
	if len(s.linear)+len(dst) > cap(s.linear) {
		s.linear = s.linear[:0]
	}
	linear := s.linear[len(s.linear):][:len(dst)]
	s.linear = s.linear[:len(s.linear)+len(dst)]
	s.convolver.Process(linear, src)
	if s.short == nil {
		copy(dst, linear)
		s.past.advance(len(src)/s.shape.Mics, 0)
		return
	}
	gains := s.gains[:len(dst)]
	s.short.process(dst, gains, src)
	simd.Product(gains, gains, linear)
	simd.Accumulate(dst, 1, gains)
	s.past.advance(len(src)/s.shape.Mics, s.short.speaking)
}

func (s *stream) update() {
	t := s.trainer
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
	started := s.started
	s.started, s.overdue, s.lateFor, t.took = false, 0, max(s.lateFor-1, 0), 0
	if s.frozen {
		s.resumed = true
		return
	}
	if !s.forget {
		s.takeUp(started)
	}
	s.heard, t.batch = t.samples[:0], batch{samples: s.heard, mics: s.mics, pace: s.pace, reset: s.forget, denoise: s.denoise, resumed: s.resumed, bank: s.idleBank()}
	s.past.handed = s.past.now
	if s.forget, s.resumed, s.started = false, false, true; s.live {
		t.busy.Store(true)
	} else {
		t.wake <- struct{}{}
	}
}

// takeUp copies what the trainer has found. It is idle meanwhile.
func (s *stream) takeUp(fresh bool) {
	t := s.trainer
	if t.learnt && fresh {
		s.convolver.FadeTo(t.bank)
	}
	s.unheard = t.analysis.model.Describe(&s.talkers)
	t.analysis.route(&s.past.routing)
	s.past.revise(t.analysis.model)
	if s.short != nil {
		s.short.routing = s.past.routing
		s.short.model.Copy(t.analysis.model.Mixture.Model)
		s.short.echo.Copy(t.echo.Filter)
	}
}

func (s *stream) Linear() []float32 { return s.linear }

func (s *stream) History(dst *activity.History) { *dst = s.past.history(s.Latency()) }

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

func (s *stream) Tune(p *separator.Params) {
	if s.frozen, s.denoise, s.pace = p.Freeze, p.Denoise && s.short != nil, paceOf(p, s.shape.Rate); s.short != nil {
		s.short.denoise = p.Denoise
	}
}

func (s *stream) Use(mics separator.MicSet) { s.mics = mics & separator.AllMics(s.shape.Mics) }

func (s *stream) Reset() {
	s.forget, s.heard, s.due = true, s.heard[:0], s.period
	clear(s.talkers[:])
	s.past.reset()
	if s.unheard = 0; s.short != nil {
		s.short.reset()
	}
	s.convolver.Reset(s.unmixed)
}

func (s *stream) Filter(dst *separator.Filter) {
	present, _ := s.convolver.Banks()
	f := &present.Filter
	dst.Resize(f.Mics, f.Sources, f.Taps, f.Delay)
	copy(dst.Coefs, f.Coefs)
}

func (s *stream) Status(dst *separator.Status) {
	*dst = separator.Status{Behind: s.lateFor > 0, Load: s.load, HeldMu: s.pace.heldMu, HeldBeta: s.pace.heldBeta, Talkers: s.talkers, Unheard: s.unheard}
}

func (s *stream) Close() {
	if !s.closed {
		s.closed = true
		s.trainer.close()
	}
}
