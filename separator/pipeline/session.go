package pipeline

import (
	"errors"
	"io"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/listen"
	"unbraid/separator/pipeline/internal/meter"
)

// tendTime is how often a Session follows the source count and clears up.
const tendTime = 50 * time.Millisecond

var errEnded = errors.New("the session has ended: start it again")

// Session separates in real time. Any goroutine may call its methods, and none
// of them can hold up the sound.
type Session struct {
	format     audio.Format
	config     chain.Config
	capture    Capture // or nil, and then take and player are set
	take       *Take
	player     *player
	seekable   bool
	references int // channels of them that are read

	worker   *worker
	controls controls
	meter    *meter.Meter // or nil
	tap      tap
	timeline *timeline // or nil

	// virtualMixer is made when it is first needed, and then is the worker's.
	virtualMixer func() *listen.Mixer

	statesMu sync.Mutex // among readers only
	states   *stateBuffer

	ordersMu sync.Mutex
	orders   []*order // one for each engine that is open; nil after the end

	recording recordingSlot

	done chan struct{}
	err  error // read after done
}

func (s *Session) run() {
	defer close(s.done)
	stop, read := make(chan struct{}), make(chan struct{})
	var helpers sync.WaitGroup
	helpers.Go(func() { s.tend(stop) })
	if s.meter != nil {
		helpers.Go(func() { s.meter.Run(stop) })
	}
	if s.timeline != nil {
		helpers.Go(func() { s.timeline.run(stop) })
	}
	go func() {
		defer close(read)
		if s.player != nil {
			s.player.readAhead(stop)
		}
	}()
	if err := s.worker.run(); !errors.Is(err, io.EOF) {
		s.err = err
	}
	close(stop)
	s.endRecording()
	helpers.Wait()
	s.closeEngines(math.MaxInt64)
	awaitReader(read)
}

// Stop ends the session, completes any recording, and returns Err.
func (s *Session) Stop() error {
	s.controls.stop.Store(true)
	<-s.done
	return s.err
}

// Done is closed when the session has ended and its recording is complete.
func (s *Session) Done() <-chan struct{} { return s.done }

// Err is the failure of the input that ended the session, such as a lost
// device. It is nil before that, after Stop, and at the input's own end.
func (s *Session) Err() error {
	select {
	case <-s.done:
		return s.err
	default:
		return nil
	}
}

func (s *Session) state() state {
	s.statesMu.Lock()
	defer s.statesMu.Unlock()
	return *s.states.read()
}

func (s *Session) tend(stop <-chan struct{}) {
	ticker := time.NewTicker(tendTime)
	defer ticker.Stop()
	for counted := 0; ; {
		select {
		case <-stop:
			return
		case <-ticker.C:
			state := s.state()
			if state.Counted != counted {
				counted = state.Counted
				// If a larger engine cannot be built, the count stays as it is,
				// and the Snapshot goes on saying that it is assumed.
				_ = s.place(nil)
			}
			if s.closeEngines(state.oldestOrder) {
				// A room engine is most of the heap, and a run that allocates
				// nothing would hold on to it for minutes.
				debug.FreeOSMemory()
			}
		}
	}
}

// SetParams changes any parameters with no gap in the sound. A new method,
// source count or look-ahead is built during the call, learns afresh, and is
// crossfaded in. After an error the parameters are as they were.
func (s *Session) SetParams(p separator.Params) error { return s.place(cloneParams(p)) }

func cloneParams(p separator.Params) *separator.Params {
	p.B, p.D, p.Lags = slices.Clone(p.B), slices.Clone(p.D), slices.Clone(p.Lags)
	return &p
}

// place gives the worker these parameters, or for nil the present ones, with
// an engine that suits them and the number of sources that has been counted.
func (s *Session) place(p *separator.Params) error {
	s.ordersMu.Lock()
	defer s.ordersMu.Unlock()
	if s.orders == nil {
		return errEnded
	}
	present := s.controls.order.Load()
	next := *present
	if p != nil {
		next.setParams(p)
	}
	if err := s.config.Check(next.params); err != nil {
		return err
	}
	if sources, _ := s.config.Sources(next.params, s.state().Counted); !next.engine.Suits(next.params, sources) {
		engine, err := s.config.Build(next.params, sources)
		if err != nil {
			return err
		}
		next.engine, next.serial = engine, next.serial+1
		s.orders = append(s.orders, &next)
	}
	s.controls.order.Store(&next)
	return nil
}

// closeEngines closes the engines from before that serial number, and reports
// whether there were any.
func (s *Session) closeEngines(serial int64) (closed bool) {
	s.ordersMu.Lock()
	defer s.ordersMu.Unlock()
	s.orders = slices.DeleteFunc(s.orders, func(o *order) bool {
		if o.serial < serial {
			o.engine.Close()
			closed = true
		}
		return o.serial < serial
	})
	if len(s.orders) == 0 {
		s.orders = nil
	}
	return closed
}

// Reset forgets all that was learnt but the number of sources.
func (s *Session) Reset() { s.controls.resets.Add(1) }

// SetMics says which microphones are switched on; at first all are.
func (s *Session) SetMics(on separator.MicSet) {
	s.controls.mics.Store(uint32(on & separator.AllMics(s.format.Channels)))
}

// SeekFrame moves within a Take. What was learnt is kept.
func (s *Session) SeekFrame(frame int64) error {
	if s.player == nil {
		return errors.New("a live input cannot move in time")
	}
	if !s.seekable {
		return errPipe
	}
	for {
		old := s.player.seek.Load()
		if s.player.seek.CompareAndSwap(old, &seek{epoch: old.epoch + 1, frame: max(min(frame, s.take.length-1), 0)}) {
			return nil
		}
	}
}

// SetLoop says whether a Take starts again at its end.
func (s *Session) SetLoop(loop bool) {
	if s.player != nil {
		s.player.loop.Store(loop)
	}
}

// SetPaused holds a Take, and all learning, where it is. The speakers get silence.
func (s *Session) SetPaused(paused bool) {
	if s.player != nil {
		s.player.paused.Store(paused)
	}
}

// SetRegion makes a Take go back to from whenever it is at or past to. An empty
// region is none. It acts within a fifth of a second, or at once after SeekFrame.
func (s *Session) SetRegion(from, to int64) {
	if !s.seekable {
		return
	}
	var region *span
	if from = max(from, 0); from < min(to, s.take.length) {
		region = &span{from, to}
	}
	s.player.region.Store(region)
}
