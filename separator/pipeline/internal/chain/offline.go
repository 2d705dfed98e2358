package chain

import (
	"errors"
	"io"

	"unbraid/separator"
	"unbraid/separator/denoise"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/activity"
	"unbraid/separator/internal/probe"
	"unbraid/separator/pipeline/internal/condition"
	"unbraid/separator/room"
)

// Seconds of sound that the probe hears of a whole take: at least enough to be sure of
// delays, and at most so much to count sources.
const (
	leastProbed = 6
	mostProbed  = 60
)

// Plan is how to separate a take that is known beforehand.
type Plan struct {
	State
	// Steady is false if the input changes in a way that only a Chain can follow.
	Steady bool
	// Status is the method's, once Run has returned.
	Status separator.Status

	config Config
	params separator.Params
	survey condition.Survey
}

// Plan reads a take once, and chooses its microphones, method and source count.
func (c Config) Plan(p separator.Params, in separator.Recording) (*Plan, error) {
	if err := c.Check(&p); err != nil {
		return nil, err
	}
	plan := &Plan{config: c, params: p, survey: condition.NewSurvey(c.Rate, c.Mics)}
	view, err := plan.listen(in)
	if err != nil {
		return nil, err
	}
	plan.Counted, plan.Method = view.counted, methodOf(&p)
	plan.Sources, plan.WhySources = c.Sources(&p, view.counted)
	plan.Report, plan.Steady = plan.survey.Findings(min(plan.Sources, c.Mics))
	plan.InUse = separator.AllMics(c.Mics) &^ plan.LeftOut()
	if plan.Method == separator.Auto {
		plan.Method, plan.Why = view.method(), view.why()
	}
	plan.NeedsRoom = view.delays && plan.Method != separator.Room
	plan.params.Method = plan.Method
	if plan.countsTalkers() {
		plan.Sources = assumedSources
	}
	return plan, nil
}

// listen takes the whole take through the survey, and its start through the probe.
func (p *Plan) listen(in separator.Recording) (opinion, error) {
	mics := p.config.Mics
	prober, use := probe.New(p.config.Rate, mics), separator.AllMics(mics)
	var view opinion
	soundTicks := 0
	raw, clean := make([]float32, OfflineFrames*mics), make([]float32, p.survey.Tick()*mics)
	for {
		n, err := in.Read(raw)
		if errors.Is(err, io.EOF) {
			return view, nil
		} else if err != nil {
			return view, err
		}
		for rest := raw[:n*mics]; len(rest) > 0; {
			frames, ticked := p.survey.Process(clean, rest)
			rest = rest[frames*mics:]
			if p.heardEnough(&view, soundTicks/condition.TicksPerSecond) {
				continue
			}
			prober.Feed(clean[:frames*mics])
			if !ticked {
				continue
			}
			if p.survey.InUse() != use {
				use = p.survey.InUse()
				prober.Reset()
				prober.Use(use)
			}
			verdict := prober.Verdict()
			if soundTicks > mostProbed*condition.TicksPerSecond {
				verdict.Sources = 0
			}
			if view.weigh(verdict); p.survey.Sounding() {
				soundTicks++
			}
		}
	}
}

// heardEnough never rules delays out before the end: the take may start with ventilation alone.
func (p *Plan) heardEnough(view *opinion, seconds int) bool {
	sure := view.delays && view.dissent == 0 && seconds >= leastProbed
	return sure || p.params.Method == separator.Room || methodOf(&p.params) != separator.Auto && seconds >= mostProbed
}

func (p *Plan) countsTalkers() bool { return p.Method == separator.Room && p.params.Sources == 0 }

// Conditioner makes the conditioner for one pass through the take.
func (p *Plan) Conditioner() *condition.Conditioner { return p.survey.Pass(p.InUse) }

// Run separates the conditioned take. It needs two readers of it: one for the
// method, and one that keeps step with the outputs. emit gets frames of which Out
// trails Clean by p.Latency, and who spoke in them if the method knows. Plain is
// set if it differs from Out. If Room counts the people, p.Sources is set before the first.
func (p *Plan) Run(take, inStep separator.Recording, emit func(Signals, *activity.History) error) (err error) {
	shape, wide := separator.Shape{Rate: p.config.Rate, Mics: p.config.Mics, Sources: p.Sources}, p.config.width()
	f := &finisher{
		mics: shape.Mics, wide: wide, inStep: inStep, emit: emit, guard: newGuard(shape.Rate, shape.Mics, wide),
		clean: make([]float32, OfflineFrames*shape.Mics), out: make([]float32, OfflineFrames*wide), plain: make([]float32, OfflineFrames*wide),
	}
	if p.Method != separator.Room {
		p.Sources = min(p.Sources, shape.Mics)
		shape.Sources = p.Sources
		return p.runFlat(shape, take, f)
	}
	if p.countsTalkers() {
		shape.Sources = wide
	}
	p.Status, err = room.OfflineTurns(shape, p.params, p.InUse, take, func(b activity.Block) error {
		p.Sources = b.Width
		return f.finish(b)
	})
	if found := talkersHeard(&p.Status); p.countsTalkers() && found > 0 {
		p.WhySources = counted
	} else if p.countsTalkers() {
		p.WhySources = "nobody was heard, so it is the microphone"
	}
	return err
}

// runFlat runs a method for mixtures without delays.
func (p *Plan) runFlat(shape separator.Shape, take separator.Recording, f *finisher) (err error) {
	if p.params.Denoise {
		if f.denoiser, err = denoise.New(shape, 0, denoise.AnyDelay); err != nil {
			return err
		}
		f.denoiser.Enable(true)
		f.narrow, p.Latency = make([]float32, OfflineFrames*shape.Sources), f.denoiser.Latency()
	}
	separate := dlp.Offline
	if p.Method == separator.GCCA || p.Method == separator.CCA {
		separate = gcca.Offline
	}
	finish := func(outputs []float32) error { return f.finish(activity.Block{Heard: outputs, Width: shape.Sources}) }
	if p.Status, err = separate(shape, p.params, p.InUse, take, finish); err != nil {
		return err
	}
	if p.Sounded {
		hearAll(&p.Status, shape.Sources)
	}
	f.inStep = nil
	return finish(make([]float32, p.Latency*shape.Sources))
}

// OfflineFrames is the most frames that a Plan emits at a time.
const OfflineFrames = 8192

// finisher takes a method's offline outputs through the denoiser and the guard.
type finisher struct {
	mics, wide                int
	inStep                    separator.Recording // nil after its end
	denoiser                  *denoise.Denoiser
	guard                     guard
	emit                      func(Signals, *activity.History) error
	clean, narrow, out, plain []float32
}

func (f *finisher) finish(b activity.Block) error {
	for left := len(b.Heard) / b.Width; left > 0; {
		frames := min(left, OfflineFrames)
		if f.inStep == nil {
			clear(f.clean)
		} else if n, err := f.inStep.Read(f.clean[:frames*f.mics]); err != nil {
			return err
		} else {
			frames = n
		}
		at := len(b.Heard) - left*b.Width
		heard, signals := b.Heard[at:][:frames*b.Width], Signals{Clean: f.clean[:frames*f.mics], Out: f.out[:frames*f.wide]}
		if b.Linear != nil {
			signals.Plain = f.plain[:len(signals.Out)]
			Widen(signals.Plain, b.Linear[at:][:len(heard)], f.wide, b.Width)
		} else if f.denoiser != nil {
			signals.Plain = f.plain[:len(signals.Out)]
			Widen(signals.Plain, heard, f.wide, b.Width)
			heard = append(f.narrow[:0], heard...)
			f.denoiser.Process(heard, signals.Clean)
		}
		Widen(signals.Out, heard, f.wide, b.Width)
		f.guard.process(signals.Out, signals.Clean, b.Width)
		left -= frames
		history := b.History
		history.Age -= int32(left)
		if err := f.emit(signals, &history); err != nil {
			return err
		}
	}
	return nil
}
