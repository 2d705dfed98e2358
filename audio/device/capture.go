package device

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio"
	"unbraid/audio/device/internal/wake"
	"unbraid/audio/ring"
)

const (
	// ringDepth is how late the reader may be.
	ringDepth = 8 * time.Second
	// maxRingSamples bounds the ring at 32 MiB.
	maxRingSamples = 8 << 20
	// realTimeSpell is the longest that a reader works as a real-time thread without a rest.
	realTimeSpell = 50 * time.Millisecond
	// pipeWireWarmUp is the input that is let go by at first: PipeWire finishes a
	// cycle of the length that it had before, which would break the sound.
	pipeWireWarmUp = 100 * time.Millisecond
	// delaySmoothing is the number of callbacks over which the delay is averaged.
	delaySmoothing = 64
	// pickFrames is the size of the pieces in which channels are picked.
	pickFrames = 256
)

// Capture is a running input. One goroutine calls TryRead; any may call the rest.
type Capture struct {
	stream
	plan  plan
	queue *ring.Ring
	delay atomic.Int64 // a time.Duration: the age of sound when we see it
	ready *wake.Signal

	// Used by the reader alone.
	tied, realTime, relaxed bool // of its thread
	rested                  time.Time

	// Used by the callback alone.
	began       time.Time
	clock       lossClock
	picked      []float32
	timed       bool          // the driver tells each callback its delay
	warmUp      time.Duration // what is left of it
	prioritised bool
}

// OpenCapture starts the first want.Channels channels of a device. Zero
// channels are all that it has, up to 16; a zero rate is the device's own.
func OpenCapture(name string, want audio.Format) (*Capture, error) {
	return openNamedCapture(name, want, period)
}

// OpenBufferedCapture is OpenCapture for sound that nobody listens to as it
// comes. It arrives some 16 ms later, and outlasts longer stalls of the machine.
func OpenBufferedCapture(name string, want audio.Format) (*Capture, error) {
	return openNamedCapture(name, want, longPeriod)
}

func openNamedCapture(name string, want audio.Format, period time.Duration) (*Capture, error) {
	return call(func() (*Capture, error) {
		return withDevice(name, input, func(d found) (*Capture, error) { return openCapture(name, d, want, period) })
	}, func(c *Capture) { _ = c.Close() })
}

func openCapture(name string, d found, want audio.Format, period time.Duration) (*Capture, error) {
	p, err := planCapture(d, want)
	if err != nil {
		return nil, err
	}
	if p.format.Rate < minRate || p.format.Rate > maxRate {
		return nil, d.refusal(p, fmt.Errorf("the rate must be from %d to %d Hz", minRate, maxRate))
	}
	if hardwareName.MatchString(name) && hardwareName.MatchString(d.Name) && !strings.Contains(strings.ToLower(d.Name), strings.ToLower(name)) {
		p.warn("%q is busy or has another card number now, so %q is used", name, d.Name)
	}
	c := newCapture(p)
	c.open, c.period = c.openOn, period
	if err := c.begin(d, p.route.relabel); err != nil {
		return nil, d.refusal(p, err)
	}
	return c, nil
}

func newCapture(p plan) *Capture {
	channels := p.format.Channels
	return &Capture{
		stream: stream{dir: input, rate: p.format.Rate, pinned: true},
		ready:  wake.NewSignal(),
		plan:   p,
		queue:  ring.New(min(int(p.format.Frames(ringDepth)), maxRingSamples/channels), channels),
		began:  time.Now(),
		clock:  newLossClock(p.format.Rate),
		picked: make([]float32, pickFrames*channels),
	}
}

func (c *Capture) openOn(d found) (*portaudio.Stream, error) {
	// Input is taken as soon as it arrives, so ALSA's deep buffer adds no delay.
	c.timed, c.prioritised = d.isALSA(), false
	if d.pipeWire {
		c.warmUp = pipeWireWarmUp
	}
	native, err := portaudio.OpenStream(c.parametersOn(d, c.plan.route.open), c.receive)
	if err == nil && !c.timed {
		c.delay.Store(int64(native.Info().InputLatency))
	}
	return native, err
}

// receive is the callback.
func (c *Capture) receive(in []float32, when portaudio.StreamCallbackTimeInfo, flags portaudio.StreamCallbackFlags) {
	if c.Err() != nil {
		return // a sound server may by now be sending another device's sound
	}
	if c.timed && !c.prioritised {
		c.prioritised = true
		wake.Prioritise()
	}
	c.beats.Add(1)
	frames := len(in) / c.plan.route.open
	if c.warmUp > 0 {
		c.warmUp -= c.plan.format.Duration(int64(frames))
		return
	}
	if c.timed {
		age, mean := max(when.CurrentTime-when.InputBufferAdcTime, c.plan.format.Duration(int64(frames))), c.delay.Load()
		c.delay.Store(mean + (int64(age)-mean)/delaySmoothing)
	}
	c.queue.Lose(c.clock.lostBefore(time.Since(c.began).Seconds(), frames, flags&portaudio.InputOverflow != 0))
	c.enqueue(in)
	c.ready.Raise()
}

func (c *Capture) enqueue(in []float32) {
	route := c.plan.route
	if route.places == nil {
		c.queue.Write(in)
		return
	}
	for len(in) > 0 {
		picked := c.picked[:0]
		for ; len(in) > 0 && len(picked) < cap(picked); in = in[route.open:] {
			for _, place := range route.places {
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
func (c *Capture) TryRead(dst []float32) (frames int, gap int64) {
	if c.realTime && time.Since(c.rested) > realTimeSpell {
		c.realTime, c.relaxed = false, true
		wake.Relax()
	}
	return c.queue.ReadGap(dst)
}

// Wait returns when TryRead has frames or limit has passed, and perhaps sooner.
// Only the goroutine that calls TryRead calls it, and is from then on tied to a
// thread of its own, which the system runs ahead of ordinary ones.
func (c *Capture) Wait(limit time.Duration) {
	if c.ready.Lower(); c.queue.Len() > 0 {
		return
	}
	if !c.tied {
		runtime.LockOSThread()
	}
	if !c.tied || c.relaxed {
		c.tied, c.realTime, c.relaxed = true, wake.Prioritise(), false
	}
	c.ready.Wait(limit)
	c.rested = time.Now()
}

// Dropped counts the frames lost so far, by the driver or for want of a reader.
func (c *Capture) Dropped() int64 { return c.queue.Dropped() }

// Latency is the age of the next frame that TryRead returns, as far as PortAudio shows it.
func (c *Capture) Latency() time.Duration {
	return max(c.period, time.Duration(c.delay.Load())) + c.plan.format.Duration(int64(c.queue.Len()))
}

// Warnings lists what the user should know about this input.
func (c *Capture) Warnings() []string { return slices.Clone(c.plan.warnings) }
