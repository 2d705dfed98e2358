package plot

const (
	faintestScale = 1e-3 // below this a scope would show only hiss, enlarged
	largestSample = 8    // keeps squares finite whatever a file holds
	zoomSeconds   = 1.5
	// A channel keeps its scale this long while others are loud, or a silent
	// talker's faint leakage would be enlarged until it passed for speech.
	holdSeconds = 20
)

// Channel is the scopes of one signal.
type Channel struct {
	Waveform    *Waveform
	Meter       *Meter
	Spectrogram *Spectrogram // nil unless asked for
	FullScale   float32      // what to draw it at

	peak float32
}

// Bank is the scopes of an interleaved stream.
type Bank struct {
	Channels []*Channel
	Silent   bool // every sample on show is zero

	rate         int
	spectrograms bool
	loudest      float32 // of the channels' recent peaks
	scratch      [1024]float32
}

// NewBank returns silent scopes for a stream.
func NewBank(rate, channels int, spectrograms bool) *Bank {
	b := &Bank{rate: rate, spectrograms: spectrograms}
	b.Resize(channels)
	return b
}

// Resize drops the last channels or adds silent ones.
func (b *Bank) Resize(channels int) {
	for len(b.Channels) < channels {
		c := &Channel{FullScale: faintestScale, Waveform: NewWaveform(b.rate), Meter: NewMeter(b.rate)}
		if b.spectrograms {
			c.Spectrogram = NewSpectrogram(b.rate)
		}
		b.Channels = append(b.Channels, c)
	}
	b.Channels = b.Channels[:channels]
}

// Feed appends frames that start every stride samples; the bank's channels
// are the first of each. Samples that are not finite show as silence.
func (b *Bank) Feed(frames []float32, stride int) {
	count := len(frames) / stride
	for start := 0; start < count; start += len(b.scratch) {
		samples := b.scratch[:min(len(b.scratch), count-start)]
		for c, channel := range b.Channels {
			for i := range samples {
				samples[i] = tame(frames[(start+i)*stride+c])
			}
			channel.feed(samples)
		}
	}
	b.zoom(float32(count) / float32(b.rate))
}

func (c *Channel) feed(samples []float32) {
	c.Waveform.Feed(samples)
	c.Meter.Feed(samples)
	if c.Spectrogram != nil {
		c.Spectrogram.Feed(samples)
	}
}

func tame(v float32) float32 {
	if v >= -largestSample && v <= largestSample {
		return v
	}
	if v-v != 0 { // NaN or infinite
		return 0
	}
	return min(max(v, -largestSample), largestSample)
}

// zoom widens the scales at once and narrows them gently. Each lies between
// the channel's own peak and the loudest one's, so that a quiet channel looks
// quiet and can still be seen.
func (b *Bank) zoom(seconds float32) {
	b.Silent, b.loudest = true, b.loudest*(1-seconds/zoomSeconds)
	for _, c := range b.Channels {
		peak := c.Waveform.Peak()
		b.Silent = b.Silent && peak == 0
		c.peak = max(peak, c.peak*(1-seconds/holdSeconds), faintestScale)
		b.loudest = max(b.loudest, peak, faintestScale)
	}
	for _, c := range b.Channels {
		c.peak = min(c.peak, b.loudest)
		c.FullScale = 0.8*c.peak + 0.2*b.loudest
	}
}

// Rest drops the meters, for when the stream has stopped.
func (b *Bank) Rest() {
	for _, c := range b.Channels {
		c.Meter.Rest()
	}
}
