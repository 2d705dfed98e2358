package device

import (
	"math"
	"time"

	"github.com/gordonklaus/portaudio"
)

const (
	// period is about the sound that a device moves at once, where we can choose it.
	period = 256 * time.Second / commonRate
	// longPeriod is the same for sound that nobody waits for.
	longPeriod = 4 * period
	// periods is the depth of ALSA's buffers, and the most that PipeWire's plug-in allows.
	// It is how late a thread may be; neither buffer is kept full, so it adds no delay.
	periods = 64
	// cardPeriods is the most that an HDA card allows. Asked for more, PortAudio would lengthen them.
	cardPeriods = 32
)

// periodFrames is the stream's period. It is rounded up, since PipeWire rounds
// its quantum down to a power of two.
func (s *stream) periodFrames() int { return int(math.Ceil(s.period.Seconds() * float64(s.rate))) }

// parametersOn describes the stream as it is about to be opened on d.
func (s *stream) parametersOn(d found, channels int) portaudio.StreamParameters {
	// Other systems know best: MME and DirectSound need far more than WASAPI.
	buffer := d.native.DefaultLowInputLatency
	if s.period == longPeriod {
		buffer = d.native.DefaultHighInputLatency
	}
	if s.dir == output {
		buffer = d.native.DefaultLowOutputLatency
	}
	if d.isALSA() {
		asked := periods - 1 // PortAudio adds one
		if d.plugin == noPlugin {
			asked = cardPeriods - 1
		}
		splitBuffer(asked)
		buffer = time.Duration(asked*s.periodFrames()+1) * time.Second / time.Duration(s.rate)
	}
	return d.parameters(s.dir, channels, s.rate, buffer)
}

// parameters describes a stream on d that buffers about buffer.
func (d found) parameters(dir direction, channels, rate int, buffer time.Duration) portaudio.StreamParameters {
	p := portaudio.StreamParameters{SampleRate: float64(rate), FramesPerBuffer: portaudio.FramesPerBufferUnspecified}
	side := portaudio.StreamDeviceParameters{Device: d.native, Channels: channels, Latency: buffer}
	if dir == input {
		p.Input = side
	} else {
		p.Output = side
	}
	return p
}

func (d found) supports(dir direction, channels, rate int) bool {
	return portaudio.IsFormatSupported(d.parameters(dir, channels, rate, 0), func([]float32) {}) == nil
}
