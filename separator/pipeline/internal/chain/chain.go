// Package chain is the way that all sound takes, from files, demos and devices
// alike: conditioning, the method, the denoiser and a last guard.
package chain

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/internal/probe"
	"unbraid/separator/pipeline/internal/condition"
)

const fadeSeconds = 0.04

// Signals are where Process puts its results. Plain and Out have
// Config.Width channels; the outputs come first, and the others are silent.
type Signals struct {
	Clean []float32 // the microphones as the method hears them
	Plain []float32 // the method's own outputs; may be nil
	Out   []float32
}

// State is what a Chain is doing. Its strings are constants.
type State struct {
	condition.Report
	Method     separator.Method
	Why        string
	Sources    int
	WhySources string
	Counted    int // sources that were clear in a mixture without delays, or 0
	NeedsRoom  bool
	InUse      separator.MicSet

	Latency, PlainLatency int // frames by which Out and Plain trail the input
}

// Chain separates one stream. Its result does not depend on how the stream is
// cut. One goroutine uses it, and with Config.Live nothing but New and Close
// waits, locks or allocates.
type Chain struct {
	config      Config
	params      *separator.Params
	conditioner *condition.Conditioner
	probe       *probe.Probe
	opinion     opinion
	guard       guard
	inUse       separator.MicSet
	spoken      bool             // whether Room has found anyone
	probing     bool             // false while the room is quiet
	status      separator.Status // scratch
	history     activity.History // scratch

	engine  *Engine
	retired *Engine // still heard while it fades out

	heard, leaving *lane
	fade           []float32 // the weight of heard, by frame
	fadeAt         int       // negative while the delays of heard fill
	rehearsal      rehearsal // of heard, before the fade
}

// New makes a Chain. It keeps p, which the caller must not change.
func New(config Config, p *separator.Params) (*Chain, error) {
	sources, _ := config.Sources(p, 0)
	engine, err := config.Build(p, sources)
	if err != nil {
		return nil, err
	}
	c := &Chain{
		config: config, params: p, probing: true, engine: engine, heard: engine.lanes[len(engine.lanes)-1],
		conditioner: condition.New(config.Rate, config.Mics),
		probe:       probe.New(config.Rate, config.Mics),
		guard:       newGuard(config.Rate, config.Mics, config.width()),
		inUse:       separator.AllMics(config.Mics),
		fade:        make([]float32, int(fadeSeconds*float64(config.Rate))),
	}
	for i := range c.fade {
		c.fade[i] = float32(0.5 - 0.5*math.Cos(math.Pi*float64(i)/float64(len(c.fade))))
	}
	return c, nil
}

// Process separates the interleaved frames of src.
func (c *Chain) Process(dst Signals, src []float32) {
	mics, wide := c.config.Mics, c.config.width()
	for at := 0; at+mics <= len(src); {
		frames, ticked := c.conditioner.Process(dst.Clean[at:], src[at:])
		end := at + frames*mics
		from, to := at/mics*wide, end/mics*wide
		clean, out := dst.Clean[at:end], dst.Out[from:to]
		if c.probes() && c.probing {
			c.probe.Feed(clean)
		}
		c.runLanes(clean, frames)
		if dst.Plain != nil {
			l, _ := c.front()
			Widen(dst.Plain[from:to], l.plain, wide, l.width)
		}
		width := c.mix(out)
		c.guard.process(out, clean, width)
		if ticked {
			c.steer()
		}
		at = end
	}
}

// probes reports whether anything hangs on the probe's verdict.
func (c *Chain) probes() bool { return c.engine.method != separator.Room }

// runLanes runs the lanes that are heard, and every lane of Auto until it has
// decided, so that the winner has lost no time.
func (c *Chain) runLanes(clean []float32, frames int) {
	if c.leaving != nil {
		c.leaving.process(clean, frames)
	}
	for _, l := range c.engine.lanes {
		if l == c.heard || c.undecided() && l != c.leaving {
			l.process(clean, frames)
		}
	}
	if other := c.understudy(); other != nil && other.method != separator.Room {
		c.rehearsal.compare(c.heard, other, frames)
	}
}

// understudy is the lane of Auto that learns unheard, or nil.
func (c *Chain) understudy() *lane {
	for _, l := range c.engine.lanes {
		if l != c.heard && c.undecided() && c.leaving == nil {
			return l
		}
	}
	return nil
}

// mix writes what is heard to out, and returns the channels that may have sound.
func (c *Chain) mix(out []float32) int {
	wide := c.config.width()
	if c.rehearsal.ticks > 0 {
		c.rehearsal.compare(c.leaving, c.heard, len(out)/wide)
		Widen(out, c.leaving.out, wide, c.leaving.width)
		return c.leaving.width
	}
	Widen(out, c.heard.out, wide, c.heard.width)
	if c.leaving == nil {
		return c.heard.width
	}
	width := max(c.heard.width, c.leaving.width)
	for f := 0; f*wide < len(out) && c.fadeAt < len(c.fade); f++ {
		weight, frame := c.fade[max(c.fadeAt, 0)], out[f*wide:][:width]
		for k := range frame {
			frame[k] *= weight
		}
		for k, v := range c.leaving.out[f*c.leaving.width:][:c.leaving.width] {
			frame[k] += (1 - weight) * v
		}
		c.fadeAt++
	}
	return width
}

// front is the lane to report on, and its Engine.
func (c *Chain) front() (*lane, *Engine) {
	if c.rehearsal.ticks > 0 {
		return c.leaving, c.retired
	}
	return c.heard, c.engine
}

// State reports what the Chain is doing.
func (c *Chain) State() State {
	l, e := c.front()
	s := State{
		Report: c.conditioner.Report(), InUse: c.inUse,
		Method: l.method, Sources: l.sources, Counted: c.opinion.counted,
		Latency: e.latency, PlainLatency: l.sep.Latency(),
	}
	if l.method == separator.Room && e.counts {
		s.WhySources = whyTalkers(l.talkers)
	} else if wanted, why := c.config.Sources(c.params, s.Counted); wanted == s.Sources {
		s.WhySources = why
	} else {
		_, s.WhySources = c.config.Sources(c.params, 0)
	}
	if e.method == separator.Auto {
		s.Why = c.opinion.why()
	} else {
		s.NeedsRoom = c.opinion.delays && s.Method != separator.Room
	}
	return s
}

// Status reports on the learning of the method that is heard.
func (c *Chain) Status(dst *separator.Status) {
	l, _ := c.front()
	l.sep.Status(dst)
	reseat(&l.seating, dst.Correlation[:], 1)
	if l.method != separator.Room && c.conditioner.Report().Sounded {
		hearAll(dst, l.sources)
	}
}

// History says who spoke lately, if the method that is heard knows.
func (c *Chain) History(dst *activity.History) {
	l, e := c.front()
	if dst.Step = 0; l.follower != nil {
		l.follower.History(dst)
		dst.Age -= int32(e.latency - l.sep.Latency())
	}
}

// Filter copies the filters of the method that is heard.
func (c *Chain) Filter(dst *separator.Filter) {
	l, _ := c.front()
	l.sep.Filter(dst)
	dst.Sources, dst.Coefs = l.sources, dst.Coefs[:l.sources*dst.Mics*dst.Taps]
	reseat(&l.seating, dst.Coefs, dst.Mics*dst.Taps)
}

// Close stops the Engines in use. With Config.Live their owner does that instead.
func (c *Chain) Close() {
	if c.retired != nil {
		c.retired.Close()
	}
	c.engine.Close()
}
