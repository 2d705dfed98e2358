package pipeline

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/listen"
	"unbraid/separator/pipeline/internal/meter"
)

// Queue lengths in full blocks.
const (
	watchBlocks  = 3 * blocksPerSecond / 2
	recordBlocks = 4 * blocksPerSecond
	streamBlocks = 15 * blocksPerSecond // a recogniser may load its model before it reads
)

// width is the channels of a Session's outputs, of which any number may come into use.
const width = separator.MaxMics

// Start starts a Session. Nothing is written unless it succeeds.
func Start(c Config) (*Session, error) {
	s, err := newSession(c)
	if err != nil {
		return nil, err
	}
	if c.Record.Dir != "" || c.Record.Stream != nil || c.Record.Labels != "" {
		if err := s.StartRecording(c.Record); err != nil {
			s.closeEngines(math.MaxInt64)
			return nil, err
		}
	}
	go s.run()
	return s, nil
}

// newSession makes every part of a Session, and starts none.
func newSession(c Config) (*Session, error) {
	s := &Session{capture: c.Capture, take: c.Take, states: newStateBuffer(), done: make(chan struct{})}
	in, err := s.openInput(c)
	if err != nil {
		return nil, err
	}
	s.config = chain.Config{Rate: s.format.Rate, Mics: s.format.Channels, Width: width, Live: true, Standby: c.Watch}
	params := cloneParams(c.Params)
	ch, err := chain.New(s.config, params)
	if err != nil {
		return nil, err
	}
	engine, _ := ch.Engine()
	s.orders = []*order{{engine: engine}}
	s.orders[0].setParams(params)
	s.controls.order.Store(s.orders[0])
	s.SetMics(separator.AllMics(s.format.Channels))
	s.SetSpeaker(c.Speaker)
	s.Listen(c.Listen)
	s.virtualMixer = sync.OnceValue(s.newMixer)
	s.watch(c)
	s.worker = s.newWorker(c, in, ch)
	s.worker.publish()
	return s, nil
}

func (s *Session) openInput(c Config) (input, error) {
	switch {
	case (c.Capture == nil) == (c.Take == nil):
		return nil, errors.New("a session needs one input: set either Capture or Take")
	case c.Duration < 0:
		return nil, fmt.Errorf("a duration of %v is out of range: give one above 0", c.Duration)
	case c.Separated && (c.Take == nil || c.Take.references == nil):
		return nil, errors.New("a separated take needs its outputs as references")
	case c.Take != nil:
		return s.openPlayer(c)
	}
	wide := c.Capture.Format()
	picker, err := newPicker(wide.Channels, c.Channels)
	if err != nil {
		return nil, err
	}
	s.format = audio.Format{Rate: wide.Rate, Channels: picker.mics()}
	return &captureInput{capture: c.Capture, picker: picker, raw: make([]float32, s.blockFrames()*wide.Channels)}, nil
}

func (s *Session) openPlayer(c Config) (input, error) {
	if err := c.Take.rewind(); err != nil {
		return nil, err
	}
	s.format, s.seekable = c.Take.Format(), c.Take.seekable()
	if c.Separated || (c.Watch || c.Estimate) && c.Take.references != nil && c.Take.simulation == nil {
		s.references = c.Take.references.Format().Channels
	}
	sizes := s.blockSizes()
	sizes.Out = 0
	s.player = &player{take: c.Take, format: s.format, queue: handoff.NewQueue(readAheadBlocks, sizes), sought: &seek{}}
	s.player.seek.Store(s.player.sought)
	s.player.loop.Store(c.Loop)
	return s.player, nil
}

func (s *Session) watch(c Config) {
	if c.Watch || c.Estimate {
		config := meter.Config{Format: s.format, Width: width, Queue: handoff.NewQueue(watchBlocks, s.blockSizes())}
		if s.take != nil && !c.Separated {
			config.Simulation, config.References = s.take.simulation, s.references
		}
		s.meter = meter.New(config)
	}
	if c.Watch {
		s.tap.queue = handoff.NewQueue(watchBlocks, s.soundSizes())
		s.timeline = newTimeline(audio.Format{Rate: s.format.Rate, Channels: width}, handoff.NewQueue(watchBlocks, handoff.Sizes{Out: s.soundSizes().Out}))
	}
}

func (s *Session) newWorker(c Config, in input, ch *chain.Chain) *worker {
	sizes := s.blockSizes()
	w := &worker{
		format: s.format, input: in, player: s.player, limit: math.MaxInt64, controls: &s.controls, chain: ch,
		mixer:  s.newMixer(),
		states: s.states, tap: s.tap.queue, meter: s.meter, timeline: s.timeline, idle: time.Sleep, idleTime: pollTime,
		state: state{State: ch.State()}, order: s.orders[0],
		block:     handoff.Block{In: make([]float32, sizes.In), References: make([]float32, sizes.References)},
		signals:   chain.Signals{Clean: make([]float32, sizes.In), Out: make([]float32, sizes.Out)},
		cancelled: make([]float32, sizes.In),
		silence:   make([]float32, sizes.In), mono: make([]float32, s.blockFrames()),
	}
	if waiter, waits := c.Capture.(interface{ Wait(time.Duration) }); waits {
		w.idle, w.idleTime = waiter.Wait, waitTime
	}
	if c.Separated {
		w.separated = s.references
		w.state.State = w.separatedState()
	}
	if s.meter != nil {
		w.signals.Plain = make([]float32, sizes.Out)
	}
	if c.Duration > 0 {
		w.limit = s.format.Frames(c.Duration)
	}
	return w
}

func (s *Session) newMixer() *listen.Mixer {
	return listen.NewMixer(s.format.Rate, s.format.Channels, width, int(s.format.Frames(separator.MaxLookahead)))
}

func (s *Session) blockFrames() int { return s.format.Rate / blocksPerSecond }

func (s *Session) soundSizes() handoff.Sizes {
	return handoff.Sizes{In: s.blockFrames() * s.format.Channels, Out: s.blockFrames() * width}
}

func (s *Session) blockSizes() handoff.Sizes {
	sizes := s.soundSizes()
	sizes.References = s.blockFrames() * s.references
	return sizes
}
