package chain

import (
	"cmp"
	"time"

	"unbraid/separator"
	"unbraid/separator/denoise"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/condition"
	"unbraid/separator/room"
)

// Config is what stays the same for the life of a Chain.
type Config struct {
	Rate, Mics int
	// Width is the channels of the outputs' frames, and so the most outputs. 0 is Mics.
	Width int
	// Live says that Process must never wait: methods learn in the background,
	// and the owner builds the Engine for a new source count.
	Live bool
	// Standby builds the denoiser even while it is off.
	Standby bool
}

// Engine is the part of a Chain that must be built anew when the method, the
// source count or the look-ahead changes.
type Engine struct {
	method    separator.Method
	lookahead time.Duration
	denoises  bool
	sources   int  // of the lanes that do not count talkers themselves
	counts    bool // whether Room does
	latency   int
	lanes     []*lane // for Auto: GCCA, then Room
}

func (c Config) width() int { return cmp.Or(c.Width, c.Mics) }

// MostOutputs is the Width that these parameters can fill.
func (c Config) MostOutputs(p *separator.Params) int {
	if method := methodOf(p); p.Sources == 0 && (method == separator.Auto || method == separator.Room) {
		return separator.MaxMics
	}
	return max(c.Mics, p.Sources)
}

func methodOf(p *separator.Params) separator.Method { return cmp.Or(p.Method, separator.Auto) }

func lookaheadOf(p *separator.Params) time.Duration {
	return cmp.Or(p.Lookahead, separator.DefaultLookahead)
}

// Check says why the parameters cannot run on this stream, or returns nil.
func (c Config) Check(p *separator.Params) error {
	sources, _ := c.Sources(p, 0)
	if method := methodOf(p); method == separator.Auto || method == separator.Room {
		sources = min(sources, c.Mics) // people may outnumber the microphones
	}
	return cmp.Or(p.Validate(), separator.Shape{Rate: c.Rate, Mics: c.Mics, Sources: sources}.Validate())
}

// Build makes an Engine with that many outputs. Any goroutine may call it.
func (c Config) Build(p *separator.Params, sources int) (*Engine, error) {
	shape := separator.Shape{Rate: c.Rate, Mics: c.Mics, Sources: sources}
	if err := c.Check(p); err != nil {
		return nil, err
	}
	e := &Engine{method: methodOf(p), lookahead: lookaheadOf(p), denoises: c.Standby || p.Denoise, sources: sources, counts: p.Sources == 0}
	methods := []separator.Method{e.method}
	if e.method == separator.Auto {
		methods = []separator.Method{separator.GCCA, separator.Room}
	}
	for _, method := range methods {
		if err := e.addLane(c, method, shape, p); err != nil {
			e.Close()
			return nil, err
		}
	}
	for _, l := range e.lanes {
		l.padding = NewDelay(l.width, e.latency-l.latency())
	}
	return e, nil
}

func (e *Engine) addLane(c Config, method separator.Method, shape separator.Shape, p *separator.Params) error {
	own := *p
	own.Method = method
	sources := shape.Sources
	switch {
	case method != separator.Room:
		sources = min(sources, shape.Mics)
		shape.Sources = sources
	case e.counts:
		sources, shape.Sources = assumedSources, c.width()
	}
	sep, err := c.newSeparator(shape, own)
	if err != nil {
		return err
	}
	samples := c.Rate / condition.TicksPerSecond * shape.Sources
	l := &lane{method: method, sep: sep, width: shape.Sources, sources: sources, plain: make([]float32, samples), out: make([]float32, samples)}
	l.follower, _ = sep.(activity.Separator)
	e.lanes = append(e.lanes, l)
	if e.denoises && method != separator.Room { // which denoises by itself
		allowed := int(e.lookahead * time.Duration(c.Rate) / time.Second)
		if l.denoiser, err = denoise.New(shape, sep.Latency(), max(allowed-sep.Latency(), 0)); err != nil {
			return err
		}
		l.denoiser.Enable(p.Denoise)
	}
	e.latency = max(e.latency, l.latency())
	return nil
}

func (c Config) newSeparator(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	switch {
	case p.Method == separator.Room && c.Live:
		return room.NewLive(shape, p)
	case p.Method == separator.Room:
		return room.New(shape, p)
	case p.Method == separator.GCCA || p.Method == separator.CCA:
		return gcca.New(shape, p)
	}
	return dlp.New(shape, p)
}

// room is the lane of that method, or nil.
func (e *Engine) room() *lane {
	if last := e.lanes[len(e.lanes)-1]; last.method == separator.Room {
		return last
	}
	return nil
}

// Suits reports whether Tune is enough to give the Engine these parameters.
func (e *Engine) Suits(p *separator.Params, sources int) bool {
	looksAhead := e.denoises || e.latency > 0
	return e.method == methodOf(p) && e.fits(p, sources) && (e.denoises || !p.Denoise) &&
		(e.lookahead == lookaheadOf(p) || !looksAhead)
}

func (e *Engine) fits(p *separator.Params, sources int) bool {
	if e.method != separator.Room && e.method != separator.Auto {
		return e.sources == sources
	}
	return e.counts == (p.Sources == 0) && (e.sources == sources || e.counts && e.method == separator.Room)
}

// Close stops the Engine's background work. No Chain may be using it.
func (e *Engine) Close() {
	for _, l := range e.lanes {
		l.sep.Close()
	}
}
