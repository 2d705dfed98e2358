package device

import (
	"errors"
	"fmt"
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
	devices []found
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
		result, err = f()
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
	f()
}

// withDevice runs use on the named device. While a stream is open it first
// tries the last scan, since a new one interrupts playback.
func withDevice[T any](name string, dir direction, use func(found) (T, error)) (result T, err error) {
	try := func() (T, error) {
		d, err := pick(system.devices, name, dir)
		if err != nil {
			return result, err
		}
		return use(d)
	}
	if len(system.streams) > 0 {
		if dir == input {
			system.askServer()
		}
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
	h.devices = nil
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
	for _, d := range natives {
		h.devices = append(h.devices, found{native: d, Info: Info{
			Name: d.Name, Host: d.HostApi.Name, Rate: int(d.DefaultSampleRate),
			Inputs: d.MaxInputChannels, Outputs: d.MaxOutputChannels,
			DefaultInput: d == defaultIn, DefaultOutput: d == defaultOut,
		}})
	}
	h.askServer()
	return nil
}
