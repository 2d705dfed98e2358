package device

import (
	"fmt"
	"sync"
	"time"

	"unbraid/audio/device/internal/server"
	"unbraid/audio/internal/drift"
)

// VirtualMic is a microphone of the sound server that other programs can record
// from. One goroutine calls Play; any may call the rest.
type VirtualMic struct {
	name   string
	feed   *Playback
	remove func()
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

func (v *VirtualMic) open(client *server.Client, rate int) error {
	if err := client.ClearLeftovers(); err != nil {
		return err
	}
	microphone, feed, err := client.AddMicrophone(commonRate)
	if err != nil {
		return err
	}
	v.name = microphone.Description
	v.feed, err = withScan(func() (*Playback, error) {
		d, err := system.byID(feed.ID, output)
		if err != nil {
			return nil, fmt.Errorf("%w: install ALSA's plug-in for the sound server, pipewire-alsa or libasound2-plugins", err)
		}
		d.Name = v.name
		// A call's echo canceller, or a recording, needs an even pace more than the last milliseconds.
		return openPlayback(d, rate, true, drift.Steady)
	})
	return err
}

// Name is what other programs list it as.
func (v *VirtualMic) Name() string { return v.name }

// Play is as for a Playback.
func (v *VirtualMic) Play(mono []float32) { v.feed.Play(mono) }

// Underruns counts the breaks in the sound.
func (v *VirtualMic) Underruns() int64 { return v.feed.Underruns() }

// Latency is the present time from Play to the microphone.
func (v *VirtualMic) Latency() time.Duration { return v.feed.Latency() }

// Err is nil until the sound server loses the microphone; then it wraps ErrLost.
func (v *VirtualMic) Err() error { return v.feed.Err() }

// Close removes the microphone, and may be called again.
func (v *VirtualMic) Close() error {
	err := v.feed.Close()
	v.remove()
	return err
}
