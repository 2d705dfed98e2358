package device

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/device/internal/server"
	"unbraid/audio/device/internal/wake"
	"unbraid/audio/internal/drift"
	"unbraid/audio/ring"
)

// maxPlayRate is the highest rate that Play takes.
const maxPlayRate = 768000

// Playback plays one channel on an output whose clock and rate may differ from
// the caller's. One goroutine calls Play; any may call the rest.
type Playback struct {
	stream
	bridge     *drift.Bridge
	fresh      *wake.Signal // Play has been called
	channels   int
	beyond     atomic.Int64 // a time.Duration: the delay after the device has taken the sound
	underflows atomic.Int64 // that the bridge does not know of
}

// OpenPlayback starts an output, to be fed at rate. It is silent until Play.
// With the empty name it follows the sound server's default.
func OpenPlayback(name string, rate int) (*Playback, error) {
	if err := checkPlayRate(rate); err != nil {
		return nil, err
	}
	return call(func() (*Playback, error) {
		return withDevice(name, output, func(d found) (*Playback, error) { return openPlayback(d, rate, name != "", nil) })
	}, func(p *Playback) { _ = p.Close() })
}

func checkPlayRate(rate int) error {
	if rate < minRate || rate > maxPlayRate {
		return fmt.Errorf("cannot play at a rate of %d Hz: it must be from %d to %d Hz", rate, minRate, maxPlayRate)
	}
	return nil
}

// openPlayback takes the virtual microphone that it feeds as outlet, or nil.
func openPlayback(d found, rate int, pinned bool, outlet *server.Endpoint) (*Playback, error) {
	p := &Playback{
		stream: stream{dir: output, rate: int(d.native.DefaultSampleRate), period: period, pinned: pinned, outlet: outlet},
		fresh:  wake.NewSignal(), channels: min(2, d.Outputs),
	}
	// Any other rate risks a second, worse resampler.
	if d.isALSA() && d.supports(output, p.channels, commonRate) {
		p.rate = commonRate
	}
	pace := drift.Prompt
	if outlet != nil {
		// A call's echo canceller, or a recording, needs an even pace more than the last milliseconds.
		pace = drift.Steady
	}
	p.bridge = drift.New(float64(rate), float64(p.rate), pace)
	p.open, p.mute = p.openCalledBack, p.setMuted
	if d.isALSA() {
		feeder := &feeder{Playback: p}
		p.open, p.attend = feeder.open, feeder.attend
	}
	if err := p.begin(d, nil); err != nil {
		return nil, d.unavailable(output, err)
	}
	return p, nil
}

// spread turns the first frames of out, one sample each, into all of its channels.
func (p *Playback) spread(out []float32) {
	for i := len(out) - 1; i > 0; i-- { // backwards, to work in place
		out[i] = out[i/p.channels]
	}
}

// setMuted lets a fade-out pass through the device, since stopping cuts its buffer off.
func (p *Playback) setMuted(muted bool) {
	p.bridge.Mute(muted)
	if muted {
		time.Sleep(min(p.Latency()+4*period, stopTimeout/4))
	}
}

// Play queues samples. Call it as time passes, in small blocks, also to play
// silence. It does not wait, lock or allocate.
func (p *Playback) Play(mono []float32) {
	p.bridge.Write(mono)
	p.fresh.Raise()
}

// Played takes the next samples that the device was given, at PlayedRate and on
// its clock. It is for the goroutine that calls Play, and does not wait either.
func (p *Playback) Played(dst []float32) int { return p.bridge.Fed(dst) }

// PlayedRate is the device's rate.
func (p *Playback) PlayedRate() int { return p.rate }

// Underruns counts the breaks in the sound: Play came too late, which is
// faded, or the device ran dry.
func (p *Playback) Underruns() int64 { return p.bridge.Underruns() + p.underflows.Load() }

// Latency is the present time from Play to the device's output.
func (p *Playback) Latency() time.Duration {
	return p.bridge.Delay() + time.Duration(p.beyond.Load())
}

// openCalledBack opens a stream that asks for its sound, which is all that some
// systems offer. A queue stands in for the buffer that the bridge steers.
func (p *Playback) openCalledBack(d found) (*portaudio.Stream, error) {
	native, err := portaudio.OpenStream(p.parametersOn(d, p.channels), p.newCallback())
	if err == nil {
		p.beyond.Store(int64(native.Info().OutputLatency))
	}
	return native, err
}

func (p *Playback) newCallback() func([]float32, portaudio.StreamCallbackTimeInfo, portaudio.StreamCallbackFlags) {
	queue, fed := ring.New(p.rate, 1), make([]float32, p.rate)
	return func(out []float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
		p.beats.Add(1)
		if flags&portaudio.OutputUnderflow != 0 {
			p.underflows.Add(1)
		}
		mono := out[:len(out)/p.channels]
		queue.Write(fed[:p.bridge.Feed(fed[:queue.Free()], queue.Len(), len(mono))])
		clear(mono[queue.Read(mono):])
		p.spread(out)
	}
}
