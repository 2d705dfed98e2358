package device

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"unbraid/audio/device/internal/server"
)

// VirtualMic is a microphone of the sound server that other programs can record
// from. It is silent while nothing is played, so it may outlast the runs that
// feed it. One goroutine at a time calls Play; any may call the rest.
type VirtualMic struct {
	source, sink *server.Endpoint
	feed         atomic.Pointer[Playback] // into sink
	remove       func()

	mu     sync.Mutex // for changing feed
	rate   int
	closed bool
}

// OpenVirtualMic makes a microphone named Unbraid, or Unbraid 2 and so on beside
// another run's, to be fed at rate. It needs PipeWire or PulseAudio. One that a
// killed process has left behind goes at the next look for devices.
func OpenVirtualMic(rate int) (*VirtualMic, error) {
	if err := checkPlayRate(rate); err != nil {
		return nil, err
	}
	v, err := call(func() (*VirtualMic, error) { return openVirtualMic(rate) }, func(v *VirtualMic) { _ = v.Close() })
	if err != nil {
		return nil, fmt.Errorf("cannot make the virtual microphone: %w", err)
	}
	return v, nil
}

func openVirtualMic(rate int) (*VirtualMic, error) {
	client, err := server.Connect()
	if err != nil {
		return nil, fmt.Errorf("%w; it needs PulseAudio, or PipeWire with pipewire-pulse", err)
	}
	v := &VirtualMic{remove: sync.OnceFunc(client.Close)}
	if err := v.open(client, rate); err != nil {
		v.remove()
		return nil, err
	}
	return v, nil
}

func (v *VirtualMic) open(client *server.Client, rate int) (err error) {
	if err := client.ClearLeftovers(); err != nil {
		return err
	}
	if v.source, v.sink, err = client.AddMicrophone(commonRate); err != nil {
		return err
	}
	feed, err := v.openFeed(rate)
	v.rate = rate
	v.feed.Store(feed)
	return err
}

func (v *VirtualMic) openFeed(rate int) (*Playback, error) {
	return withScan(func() (*Playback, error) {
		d, err := system.byID(v.sink.ID, output)
		if err != nil {
			return nil, fmt.Errorf("%w: install ALSA's plug-in for the sound server, pipewire-alsa or libasound2-plugins", err)
		}
		d.Name = v.Name()
		return openPlayback(d, rate, true, v.source)
	})
}

// SetRate changes the rate at which it is fed. Other programs keep their microphone.
func (v *VirtualMic) SetRate(rate int) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.closed {
		return fmt.Errorf("%w %q: it was closed", ErrLost, v.Name())
	}
	if err := checkPlayRate(rate); err != nil || rate == v.rate {
		return err
	}
	feed, err := call(func() (*Playback, error) { return v.openFeed(rate) }, func(p *Playback) { _ = p.Close() })
	if err != nil {
		return fmt.Errorf("cannot feed the virtual microphone: %w", err)
	}
	v.rate = rate
	return v.feed.Swap(feed).Close()
}

// Name is what other programs list it as.
func (v *VirtualMic) Name() string { return v.source.Description }

// Play is as for a Playback.
func (v *VirtualMic) Play(mono []float32) { v.feed.Load().Play(mono) }

// Underruns counts the breaks in the sound.
func (v *VirtualMic) Underruns() int64 { return v.feed.Load().Underruns() }

// Latency is the present time from Play to the microphone.
func (v *VirtualMic) Latency() time.Duration { return v.feed.Load().Latency() }

// Muted reports whether the desktop's mixer has muted the microphone or its feed.
func (v *VirtualMic) Muted() bool { return v.feed.Load().Muted() }

// Err is nil until the sound server loses the microphone; then it wraps ErrLost.
func (v *VirtualMic) Err() error { return v.feed.Load().Err() }

// Close removes the microphone, and may be called again.
func (v *VirtualMic) Close() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.closed = true
	err := v.feed.Load().Close()
	v.remove()
	return err
}
