package device

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/device/internal/server"
	"unbraid/audio/device/internal/wake"
)

const (
	// PortAudio does not report a lost device, so a watchdog looks for callbacks.
	// It counts its own ticks, so that a suspended process loses nothing.
	watchTick = 100 * time.Millisecond
	// lostAfter is the silence that means a running device is gone.
	lostAfter = 2400 * time.Millisecond
	// startWithin is the time that a sleeping device gets to wake.
	startWithin = 6 * time.Second
	// startBeats is the number of callbacks that show a device to be awake;
	// the first few only fill its buffer.
	startBeats = 32
	// probeEvery is how often a sound server that sends nothing is tried.
	probeEvery = 500 * time.Millisecond

	// stopTimeout is how long a stream is waited for before it is left behind.
	stopTimeout = time.Second
	// lostTimeout is the same for a stream that is lost or quiet, whose owner has news to tell.
	lostTimeout = 100 * time.Millisecond
)

// stream is the life of one PortAudio stream.
type stream struct {
	name   string
	dir    direction
	rate   int // the device's
	period time.Duration
	// pinned keeps the stream on its source or sink, whatever the server's default becomes.
	pinned bool
	id     string  // of that source or sink
	tether *tether // nil unless it goes through a sound server
	// outlet is the virtual microphone that the stream feeds, if any.
	outlet *server.Endpoint
	// open opens the stream on a device of the present scan, without starting it.
	open func(found) (*portaudio.Stream, error)
	// attend, if set, serves a stream that has started, until the function that it returns is called.
	attend func(*portaudio.Stream) (leave func())
	// mute, if set, silences the stream or lets it sound again, and returns when that is heard.
	mute func(bool)

	native *running     // used in turn; nil while paused and after the end
	beats  atomic.Int64 // callbacks so far
	quiet  atomic.Bool  // callbacks have been missing for a second
	paused atomic.Bool
	lost   atomic.Pointer[error]

	mixerMuted atomic.Bool

	quit     chan struct{}
	quitOnce sync.Once
	ended    chan struct{}
}

// running is a PortAudio stream that has started.
type running struct {
	*portaudio.Stream
	leave func() // or nil
}

// Name is the device's full name.
func (s *stream) Name() string { return s.name }

// Err is nil until the device is lost, which takes under 3 s to notice; then
// it wraps ErrLost. It does not wait, lock or allocate.
func (s *stream) Err() error {
	if err := s.lost.Load(); err != nil {
		return *err
	}
	return nil
}

// Muted reports whether the desktop's mixer has muted this stream, or turned
// it down to nothing. Sound servers remember that from one run to the next.
func (s *stream) Muted() bool { return s.mixerMuted.Load() }

// Close ends the stream. It returns within about a second even if the device
// hangs, and may be called again.
func (s *stream) Close() error {
	s.quitOnce.Do(func() { close(s.quit) })
	timeout := stopTimeout
	if s.Err() != nil || s.quiet.Load() {
		timeout = lostTimeout
	}
	select {
	case <-s.ended:
	case <-time.After(timeout):
	}
	return nil
}

// begin starts the stream and its watchdog. It is called in turn. relabel is
// the positions that a source's channels must first be given, if any.
func (s *stream) begin(d found, relabel []string) (err error) {
	s.name, s.quit, s.ended = d.Name, make(chan struct{}), make(chan struct{})
	if device := d.endpoint(s.dir); s.pinned && device != nil {
		if s.tether, err = newTether(d, device, relabel); err != nil {
			return err
		}
		s.id = d.ID
	} else if d.plugin != noPlugin {
		s.tether, _ = newTether(d, nil, nil) // without one, only a mute goes unnoticed
	}
	if err := s.start(d); err != nil {
		s.tether.close()
		return err
	}
	system.streams[s] = true
	go func() {
		defer close(s.ended)
		s.tether.guard(s)
		s.watch(d.plugin != noPlugin)
		s.end()
		s.tether.close()
	}()
	return nil
}

func (s *stream) start(d found) error {
	defer s.steer(d)()
	if d.plugin == pulsePlugin {
		defer wake.Lend()() // its sound passes through a thread of libpulse's
	}
	// PortAudio gives its thread one second to start, which a busy machine can miss.
	for tries := 1; ; tries++ {
		native, err := s.open(d)
		if err != nil {
			return err
		}
		if err = native.Start(); err == nil {
			s.native = &running{Stream: native}
			if s.attend != nil {
				s.native.leave = s.attend(native)
			}
			return nil
		}
		_ = native.Close() // the error that matters is Start's
		if !errors.Is(err, portaudio.TimedOut) || tries == 3 {
			return err
		}
	}
}

// find looks for the stream's device in the present scan.
func (s *stream) find() (found, error) {
	if s.id == "" {
		return pick(system.devices, s.name, s.dir)
	}
	return system.byID(s.id, s.dir)
}

// watch returns when the stream is closed or lost.
func (s *stream) watch(isServer bool) {
	ticker := time.NewTicker(watchTick)
	defer ticker.Stop()
	var beats int64
	var silence time.Duration
	for s.Err() == nil {
		select {
		case <-s.quit:
			return
		case <-ticker.C:
		}
		silence += watchTick
		if now := s.beats.Load(); now != beats || s.paused.Load() {
			beats, silence = now, 0
		}
		s.quiet.Store(silence >= time.Second)
		// A server's output falls asleep again after each underflow.
		awake := beats >= startBeats && (!isServer || s.dir == input)
		switch {
		case silence >= startWithin, silence >= lostAfter && awake:
			s.lose(errStopped)
		case isServer && silence > 0 && silence%probeEvery == 0:
			go s.probe()
		}
	}
}

// probe finds out that a sound server is gone without waiting for the watchdog.
func (s *stream) probe() {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	default:
		return
	}
	onHostThread(func() {
		if s.native == nil {
			return
		}
		if d, err := s.find(); err != nil || !d.supports(s.dir, 1, d.Rate) {
			s.lose(errStopped)
		}
	})
}

var errStopped = errors.New("its sound stopped")

func (s *stream) lose(cause error) {
	err := fmt.Errorf("%w %q: %w; check its cable and the sound server, then start again", ErrLost, s.name, cause)
	s.lost.CompareAndSwap(nil, &err)
}

// end takes the stream out of the host and frees it.
func (s *stream) end() {
	if s.mute != nil && s.Err() == nil && !s.quiet.Load() {
		s.mute(true)
	}
	var native *running
	inTurn(func() {
		native, s.native = s.native, nil
		delete(system.streams, s)
		system.stopping++
	})
	if stopsInTurn {
		inTurn(native.stop)
	} else {
		native.stop()
	}
	inTurn(func() { release(native) })
}

// Stop can hang, and touches only its own stream, so it runs out of turn where
// PortAudio allows a second thread.
const stopsInTurn = runtime.GOOS == "windows"

// stop never aborts, which would cancel a thread that has run Go code. Nothing
// can be done about its errors, and a lost device always gives one.
func (r *running) stop() {
	if r == nil {
		return
	}
	if r.leave != nil {
		r.leave()
	}
	_ = r.Stop()
}

// release frees a stream that was counted as stopping and has stopped.
func release(native *running) {
	if native != nil {
		_ = native.Close()
	}
	system.stopping--
}

// pause frees the PortAudio stream for a rescan. It is called in turn.
func (s *stream) pause() {
	s.paused.Store(true)
	s.mute(true)
	native, stopped := s.native, make(chan struct{})
	s.native = nil
	system.stopping++
	if stopsInTurn {
		native.stop()
		release(native)
		return
	}
	go func() {
		native.stop()
		close(stopped)
	}()
	select {
	case <-stopped:
		release(native)
	case <-time.After(stopTimeout):
		s.lose(errStopped)
		go func() {
			<-stopped
			inTurn(func() { release(native) })
		}()
	}
}

// resume undoes pause.
func (s *stream) resume() {
	defer s.paused.Store(false)
	if s.Err() != nil {
		return
	}
	s.beats.Store(0)
	s.mute(false)
	if d, err := s.find(); err != nil || s.start(d) != nil {
		s.lose(errStopped)
	}
}
