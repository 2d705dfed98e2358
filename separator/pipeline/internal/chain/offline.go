package chain

import (
	"errors"
	"io"

	"unbraid/separator"
	"unbraid/separator/denoise"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/probe"
	"unbraid/separator/pipeline/internal/condition"
	"unbraid/separator/room"
)

// Seconds of sound that the probe hears of a whole take: enough to be sure of
// delays, and then at most so much more while it is unsure or counts sources.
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
	plan.Report, plan.Steady = plan.survey.Findings(plan.Sources)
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
			if view.weigh(prober.Verdict()); p.survey.Sounding() {
				soundTicks++
			}
		}
	}
}

func (p *Plan) heardEnough(view *opinion, seconds int) bool {
	settled := view.decided && view.dissent == 0 && seconds >= leastProbed
	_, counts := p.config.Sources(&p.params, 0)
	return p.params.Method == separator.Room || seconds >= mostProbed || settled && (counts == "" || view.delays)
}

func (p *Plan) countsTalkers() bool { return p.Method == separator.Room && p.params.Sources == 0 }

// Conditioner makes the conditioner for one pass through the take.
func (p *Plan) Conditioner() *condition.Conditioner { return p.survey.Pass(p.InUse) }

// Run separates the conditioned take. It needs two readers of it: one for the
// method, and one that keeps step with the outputs. emit gets frames with a
// channel per microphone, of which Out trails Clean by p.Latency. Plain is set if
// it differs from Out. While Room counts talkers, p.Sources grows with them.
func (p *Plan) Run(take, inStep separator.Recording, emit func(Signals) error) error {
	shape := separator.Shape{Rate: p.config.Rate, Mics: p.config.Mics, Sources: p.Sources}
	if p.countsTalkers() {
		shape.Sources = shape.Mics
	}
	f := &finisher{
		shape: shape, sources: &p.Sources, inStep: inStep, emit: emit, guard: newGuard(shape.Rate, shape.Mics, shape.Mics),
		clean: make([]float32, OfflineFrames*shape.Mics), out: make([]float32, OfflineFrames*shape.Mics),
		narrow: make([]float32, OfflineFrames*shape.Sources),
	}
	if p.params.Denoise {
		var err error
		if f.denoiser, err = denoise.New(shape, 0, denoise.AnyDelay); err != nil {
			return err
		}
		f.denoiser.Enable(true)
		f.plain = make([]float32, len(f.out))
		p.Latency = f.denoiser.Latency()
	}
	separate := dlp.Offline
	switch p.Method {
	case separator.Room:
		separate = room.Offline
	case separator.GCCA, separator.CCA:
		separate = gcca.Offline
	}
	var err error
	if p.Status, err = separate(shape, p.params, p.InUse, take, f.finish); err != nil {
		return err
	}
	if p.countsTalkers() {
		p.WhySources = whyTalkers(talkersHeard(&p.Status))
	} else if p.Method != separator.Room && p.Sounded {
		hearAll(&p.Status, p.Sources)
	}
	f.inStep = nil
	return f.finish(make([]float32, p.Latency*shape.Sources))
}

// OfflineFrames is the most frames that a Plan emits at a time.
const OfflineFrames = 8192

// finisher takes a method's offline outputs through the denoiser and the guard.
type finisher struct {
	shape              separator.Shape
	sources            *int                // raised to the outputs that have had sound
	inStep             separator.Recording // nil after its end
	denoiser           *denoise.Denoiser
	guard              guard
	emit               func(Signals) error
	clean, narrow, out []float32
	plain              []float32 // with a denoiser
}

func (f *finisher) finish(outputs []float32) error {
	mics, sources := f.shape.Mics, f.shape.Sources
	for len(outputs) > 0 {
		frames := min(len(outputs)/sources, OfflineFrames)
		if f.inStep == nil {
			clear(f.clean)
		} else if n, err := f.inStep.Read(f.clean[:frames*mics]); err != nil {
			return err
		} else {
			frames = n
		}
		clean, narrow, out := f.clean[:frames*mics], f.narrow[:frames*sources], f.out[:frames*mics]
		outputs = outputs[copy(narrow, outputs):]
		f.count(narrow)
		signals := Signals{Clean: clean, Out: out}
		if f.denoiser != nil {
			signals.Plain = f.plain[:len(out)]
			Widen(signals.Plain, narrow, mics, sources)
			f.denoiser.Process(narrow, clean)
		}
		Widen(out, narrow, mics, sources)
		f.guard.process(out, clean, sources)
		if err := f.emit(signals); err != nil {
			return err
		}
	}
	return nil
}

func (f *finisher) count(outputs []float32) {
	for k := *f.sources; k < f.shape.Sources; k++ {
		for at := k; at < len(outputs); at += f.shape.Sources {
			if outputs[at] != 0 {
				*f.sources = k + 1
				break
			}
		}
	}
}
