package chain

import (
	"cmp"
	"time"

	"unbraid/separator"
	"unbraid/separator/denoise"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/pipeline/internal/condition"
	"unbraid/separator/room"
)

// Config is what stays the same for the life of a Chain.
type Config struct {
	Rate, Mics int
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
	sources   int
	latency   int
	lanes     []*lane // for Auto: GCCA, then Room
}

func methodOf(p *separator.Params) separator.Method { return cmp.Or(p.Method, separator.Auto) }

func lookaheadOf(p *separator.Params) time.Duration {
	return cmp.Or(p.Lookahead, separator.DefaultLookahead)
}

// Check says why the parameters cannot run on this stream, or returns nil.
func (c Config) Check(p *separator.Params) error {
	sources, _ := c.Sources(p, 0)
	return cmp.Or(p.Validate(), separator.Shape{Rate: c.Rate, Mics: c.Mics, Sources: sources}.Validate())
}

// Build makes an Engine with that many outputs. Any goroutine may call it.
func (c Config) Build(p *separator.Params, sources int) (*Engine, error) {
	shape := separator.Shape{Rate: c.Rate, Mics: c.Mics, Sources: sources}
	if err := c.Check(p); err != nil {
		return nil, err
	}
	e := &Engine{method: methodOf(p), lookahead: lookaheadOf(p), denoises: c.Standby || p.Denoise, sources: sources}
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
		l.padding = NewDelay(sources, e.latency-l.latency())
	}
	return e, nil
}

func (e *Engine) addLane(c Config, method separator.Method, shape separator.Shape, p *separator.Params) error {
	own := *p
	own.Method = method
	sep, err := c.newSeparator(shape, own)
	if err != nil {
		return err
	}
	samples := c.Rate / condition.TicksPerSecond * shape.Sources
	l := &lane{method: method, sep: sep, sources: shape.Sources, plain: make([]float32, samples), out: make([]float32, samples)}
	e.lanes = append(e.lanes, l)
	if e.denoises {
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

// Suits reports whether Tune is enough to give the Engine these parameters.
func (e *Engine) Suits(p *separator.Params, sources int) bool {
	looksAhead := e.denoises || e.latency > 0
	return e.method == methodOf(p) && e.sources == sources && (e.denoises || !p.Denoise) &&
		(e.lookahead == lookaheadOf(p) || !looksAhead)
}

// Close stops the Engine's background work. No Chain may be using it.
func (e *Engine) Close() {
	for _, l := range e.lanes {
		l.sep.Close()
	}
}

// lane is one method, with the stages that follow it.
type lane struct {
	method   separator.Method
	sep      separator.Separator
	denoiser *denoise.Denoiser // or nil
	padding  *Delay            // up to the Engine's latency
	sources  int

	plain, out []float32 // the last frames, before and after the denoiser
	seating    seating
	started    bool
}

func (l *lane) latency() int {
	if l.denoiser == nil {
		return l.sep.Latency()
	}
	return l.sep.Latency() + l.denoiser.Latency()
}

func (l *lane) process(mics []float32, frames int) {
	plain, out := l.plain[:frames*l.sources], l.out[:frames*l.sources]
	l.started = true
	l.sep.Process(plain, mics)
	if !finite(plain) {
		// No method should come to this; if one does, it starts again.
		clear(plain)
		l.sep.Reset()
	}
	copy(out, plain)
	if l.denoiser != nil {
		l.denoiser.Process(out, mics)
		if !finite(out) {
			clear(out)
			l.denoiser.Reset()
		}
	}
	l.padding.Process(out)
	if l.seating == (seating{}) {
		return
	}
	for at := 0; at < len(out); at += l.sources {
		reseat(&l.seating, plain[at:at+l.sources], 1)
		reseat(&l.seating, out[at:at+l.sources], 1)
	}
}

func (l *lane) tune(p *separator.Params) {
	l.sep.Tune(p)
	if l.denoiser != nil {
		l.denoiser.Enable(p.Denoise)
	}
}

func (l *lane) reset() {
	if !l.started {
		return
	}
	l.started, l.seating = false, seating{}
	l.sep.Reset()
	if l.denoiser != nil {
		l.denoiser.Reset()
	}
}
