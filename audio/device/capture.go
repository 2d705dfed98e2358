package device

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio"
	"unbraid/audio/ring"
)

// Input is taken as soon as it arrives, so depth here adds no delay.
const (
	// driverDepth is how late a callback may be, with ALSA, before input is lost.
	driverDepth = 32 * period
	// ringDepth is how late the reader may be.
	ringDepth = 8 * time.Second
	// maxRingSamples bounds the ring at 32 MiB.
	maxRingSamples = 8 << 20
	// pickFrames is the size of the pieces in which channels are picked.
	pickFrames = 256
)

// Capture is a running input. One goroutine calls TryRead; any may call the rest.
type Capture struct {
	stream
	plan  plan
	queue *ring.Ring
	delay atomic.Int64 // frames that the device holds before we see them

	// Used by the callback alone.
	began        time.Time
	clock        lossClock
	picked       []float32
	periodsDelay bool // the delay is one callback, not the whole buffer
}

// OpenCapture starts the first want.Channels channels of a device. Zero
// channels are all that it has, up to 16; a zero rate is the device's own.
func OpenCapture(name string, want audio.Format) (*Capture, error) {
	return call(func() (*Capture, error) {
		return withDevice(name, input, func(d found) (*Capture, error) { return openCapture(d, want) })
	}, func(c *Capture) { _ = c.Close() })
}

func openCapture(d found, want audio.Format) (*Capture, error) {
	p, err := planCapture(d, want)
	if err != nil {
		return nil, err
	}
	if p.format.Rate < minRate || p.format.Rate > maxRate {
		return nil, d.refusal(p, fmt.Errorf("the rate must be from %d to %d Hz", minRate, maxRate))
	}
	c := newCapture(p)
	c.open = c.openOn
	if err := c.begin(d); err != nil {
		return nil, d.refusal(p, err)
	}
	return c, nil
}

func newCapture(p plan) *Capture {
	channels := p.format.Channels
	return &Capture{
		stream: stream{dir: input},
		plan:   p,
		queue:  ring.New(min(int(p.format.Frames(ringDepth)), maxRingSamples/channels), channels),
		began:  time.Now(),
		clock:  newLossClock(p.format.Rate),
		picked: make([]float32, pickFrames*channels),
	}
}

func (c *Capture) openOn(d found) (*portaudio.Stream, error) {
	depth := d.native.DefaultLowInputLatency
	if c.periodsDelay = d.isALSA(); c.periodsDelay {
		depth = driverDepth
		splitBuffer(depth)
	}
	native, err := portaudio.OpenStream(d.parameters(input, c.plan.open, c.plan.format.Rate, depth), c.receive)
	if err == nil && !c.periodsDelay {
		c.delay.Store(c.plan.format.Frames(native.Info().InputLatency))
	}
	return native, err
}

// receive is the callback.
func (c *Capture) receive(in []float32, _ portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	c.beats.Add(1)
	frames := len(in) / c.plan.open
	if c.periodsDelay && int64(frames) > c.delay.Load() {
		c.delay.Store(int64(frames))
	}
	c.queue.Lose(c.clock.lostBefore(time.Since(c.began).Seconds(), frames, flags&portaudio.InputOverflow != 0))
	if c.plan.places == nil {
		c.queue.Write(in)
		return
	}
	for len(in) > 0 {
		picked := c.picked[:0]
		for ; len(in) > 0 && len(picked) < cap(picked); in = in[c.plan.open:] {
			for _, place := range c.plan.places {
				picked = append(picked, in[place])
			}
		}
		c.queue.Write(picked)
	}
}

// Format is the shape of what TryRead returns.
func (c *Capture) Format() audio.Format { return c.plan.format }

// TryRead fills dst with the whole frames that are ready, perhaps none. gap is
// the number dropped just before them: as much silence keeps a recording in
// time. It does not wait, lock or allocate, and what was captured can still be
// read after the device is lost or closed.
func (c *Capture) TryRead(dst []float32) (frames int, gap int64) { return c.queue.ReadGap(dst) }

// Dropped counts the frames lost so far, by the driver or for want of a reader.
func (c *Capture) Dropped() int64 { return c.queue.Dropped() }

// Latency is the age of the next frame that TryRead returns, as far as PortAudio shows it.
func (c *Capture) Latency() time.Duration {
	return max(period, c.plan.format.Duration(c.delay.Load()+int64(c.queue.Len())))
}

// Warnings lists what the user should know about this input.
func (c *Capture) Warnings() []string { return slices.Clone(c.plan.warnings) }
