package device

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"
)

// callTimeout is how long a caller waits for PortAudio.
const callTimeout = 10 * time.Second

var errNoAnswer = errors.New("the sound system does not answer: restart the sound server, or unplug the device and plug it in again")

// host is PortAudio's global state. It is used only within call.
type host struct {
	started bool
	natives []found // PortAudio's own
	devices []found // those, and the sound server's
	named   userChoice
	streams map[*stream]bool
	// stopping counts streams that have yet to stop, and may never. Terminate
	// would free them under the goroutines that wait for them.
	stopping int
}

var (
	system = host{streams: map[*stream]bool{}}
	turn   = make(chan struct{}, 1) // held while using PortAudio, which is not thread-safe
)

// call runs f when PortAudio is free. If that takes too long it gives up, and
// any late result goes to abandon.
func call[T any](f func() (T, error), abandon func(T)) (T, error) {
	var result, none T
	var err error
	timeout := time.After(callTimeout)
	select {
	case turn <- struct{}{}:
	case <-timeout:
		return none, errNoAnswer
	}
	var claimed atomic.Bool // by the first of the result and the timeout
	done := make(chan struct{})
	go func() {
		defer close(done)
		onHostThread(func() { result, err = f() })
		<-turn
		if claimed.Swap(true) && err == nil && abandon != nil {
			abandon(result)
		}
	}()
	select {
	case <-done:
	case <-timeout:
		if !claimed.Swap(true) {
			return none, errNoAnswer
		}
		<-done
	}
	return result, err
}

// inTurn runs f when PortAudio is free, however long that takes.
func inTurn(f func()) {
	turn <- struct{}{}
	defer func() { <-turn }()
	onHostThread(f)
}

// hostThread takes work for the one thread that PortAudio is called on: on
// Windows it sets up COM for the thread that starts it, and no other.
var hostThread = sync.OnceValue(func() chan<- func() {
	work := make(chan func())
	go serveHostThread(work)
	return work
})

func serveHostThread(work <-chan func()) {
	runtime.LockOSThread()
	for f := range work {
		f()
	}
}

// onHostThread is called by the holder of the turn.
func onHostThread(f func()) {
	done := make(chan struct{})
	hostThread() <- func() {
		defer close(done)
		f()
	}
	<-done
}

// withDevice runs use on the named device.
func withDevice[T any](name string, dir direction, use func(found) (T, error)) (T, error) {
	return withScan(func() (result T, err error) {
		if err := system.named.check(name, dir); err != nil {
			return result, err
		}
		d, err := pick(system.devices, name, dir)
		if err != nil {
			return result, err
		}
		return use(d)
	})
}

// withScan runs try on a fresh list of devices. While a stream is open it first
// tries the last scan, since a new one interrupts playback.
func withScan[T any](try func() (T, error)) (result T, err error) {
	if len(system.streams) > 0 {
		system.askServer()
		if result, err = try(); err == nil {
			return result, nil
		}
	}
	if err := system.rescan(); err != nil {
		return result, err
	}
	return try()
}

// rescan restarts PortAudio, which finds devices only as it starts.
func (h *host) rescan() error {
	for s := range h.streams {
		if s.dir == input {
			h.askServer()
			return nil
		}
	}
	for s := range h.streams {
		s.pause()
	}
	err := h.restart()
	for s := range h.streams {
		s.resume()
	}
	return err
}

func (h *host) restart() error {
	if h.stopping > 0 {
		h.askServer()
		return nil
	}
	quietLibraries()
	reserveVariables()
	defer untargeted()()
	h.natives, h.devices = nil, nil
	if h.started {
		if err := portaudio.Terminate(); err != nil {
			return fmt.Errorf("cannot restart PortAudio: %w", err)
		}
		h.started = false
	}
	if err := portaudio.Initialize(); err != nil {
		return fmt.Errorf("cannot start PortAudio: %w; check that the sound server is running", err)
	}
	h.started = true
	skipLowStreamNumbers()
	return h.listDevices()
}

// skipLowStreamNumbers uses up the binding's first stream numbers on opens that
// fail at once. It passes the number as a pointer, and Go's runtime aborts on
// meeting one below 4096: always under -race, else when it moves a stack.
var skipLowStreamNumbers = sync.OnceFunc(func() {
	for range 4096 {
		_, _ = portaudio.OpenStream(portaudio.StreamParameters{})
	}
})

func (h *host) listDevices() error {
	natives, err := portaudio.Devices()
	if err != nil {
		return fmt.Errorf("cannot list the sound devices: %w", err)
	}
	// These fail only when there is no such default.
	defaultIn, _ := portaudio.DefaultInputDevice()
	defaultOut, _ := portaudio.DefaultOutputDevice()
	for _, native := range natives {
		d := found{native: native, shortName: native.Name, plugin: pluginOf(native, natives), Info: Info{
			Name: native.Name, Host: native.HostApi.Name, Rate: int(native.DefaultSampleRate),
			Inputs: native.MaxInputChannels, Outputs: native.MaxOutputChannels,
			DefaultInput: native == defaultIn, DefaultOutput: native == defaultOut,
		}}
		if d.isALSA() && d.plugin == noPlugin && d.Inputs > 0 && d.Outputs > 0 {
			d.Rate = d.captureRate()
		}
		h.natives = append(h.natives, d)
	}
	h.askServer()
	return nil
}
