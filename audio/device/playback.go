package device

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/internal/drift"
)

const (
	// outputDepth is the device's buffer. Unlike the input's, all of it is delay.
	outputDepth = 8 * period
	// maxPlayRate is the highest rate that Play takes.
	maxPlayRate = 768000
)

// Playback plays one channel on an output whose clock and rate may differ from
// the caller's. One goroutine calls Play; any may call the rest.
type Playback struct {
	stream
	bridge     *drift.Bridge
	channels   int
	rate       int          // the device's
	buffered   atomic.Int64 // a time.Duration
	underflows atomic.Int64
}

// OpenPlayback starts an output, to be fed at rate. It is silent until Play.
func OpenPlayback(name string, rate int) (*Playback, error) {
	if rate < minRate || rate > maxPlayRate {
		return nil, fmt.Errorf("cannot play at a rate of %d Hz: it must be from %d to %d Hz", rate, minRate, maxPlayRate)
	}
	return call(func() (*Playback, error) {
		return withDevice(name, output, func(d found) (*Playback, error) { return openPlayback(d, rate) })
	}, func(p *Playback) { _ = p.Close() })
}

func openPlayback(d found, rate int) (*Playback, error) {
	p := &Playback{stream: stream{dir: output}, channels: min(2, d.Outputs), rate: int(d.native.DefaultSampleRate)}
	// Most hardware runs at 48 kHz; any other rate risks a second, worse resampler.
	if d.isALSA() && d.supports(output, p.channels, 48000) {
		p.rate = 48000
	}
	p.bridge = drift.New(float64(rate), float64(p.rate))
	p.open, p.mute = p.openOn, p.setMuted
	if err := p.begin(d); err != nil {
		return nil, d.unavailable(output, err)
	}
	return p, nil
}

func (p *Playback) openOn(d found) (*portaudio.Stream, error) {
	splitBuffer(outputDepth)
	native, err := portaudio.OpenStream(d.parameters(output, p.channels, p.rate, outputDepth), p.supply)
	if err == nil {
		p.buffered.Store(int64(native.Info().OutputLatency))
	}
	return native, err
}

// supply is the callback.
func (p *Playback) supply(out []float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	p.beats.Add(1)
	if flags&portaudio.OutputUnderflow != 0 {
		p.underflows.Add(1)
	}
	frames := len(out) / p.channels
	p.bridge.Read(out[:frames])
	for i := len(out) - 1; i > 0; i-- { // backwards, to spread it in place
		out[i] = out[i/p.channels]
	}
}

// setMuted lets a fade-out pass through the device, since stopping cuts its buffer off.
func (p *Playback) setMuted(muted bool) {
	p.bridge.Mute(muted)
	if muted {
		time.Sleep(min(time.Duration(p.buffered.Load())+4*period, stopTimeout/4))
	}
}

// Play queues samples. Call it as time passes, in small blocks, also to play
// silence. It does not wait, lock or allocate.
func (p *Playback) Play(mono []float32) { p.bridge.Write(mono) }

// Underruns counts the breaks in the sound: Play came too late, which is
// faded, or the device ran dry.
func (p *Playback) Underruns() int64 { return p.bridge.Underruns() + p.underflows.Load() }

// Latency is the present time from Play to the device's output.
func (p *Playback) Latency() time.Duration {
	return p.bridge.Delay() + time.Duration(p.buffered.Load())
}
