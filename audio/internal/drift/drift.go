// Package drift carries one channel from one clock to another, of any rate,
// without clicks or growing delay.
package drift

import (
	"sync/atomic"
	"time"

	"unbraid/audio/ring"
)

const (
	// blockFrames is the output between two looks at the queue.
	blockFrames = 32
	// fadeTime is the seconds over which sound starts and stops.
	fadeTime = 0.003
	// maxBacklog is the most seconds that are kept when playing starts.
	maxBacklog = 0.4
	// delaySmoothing is the time constant of Delay, in seconds.
	delaySmoothing = 0.25
)

type state int

const (
	waiting  state = iota // silent, until input has queued for the cushion's time
	playing               // fading in, or at full level
	stopping              // fading out, to wait
	skipping              // fading out, to skip ahead and play on
)

// Bridge is a queue with a resampler at its end. One goroutine calls Write and
// one other calls Read; neither waits, locks or allocates. Any goroutine may
// call the other methods.
type Bridge struct {
	queue     *ring.Ring
	underruns atomic.Int64
	delay     atomic.Int64 // a time.Duration
	muted     atomic.Bool

	inRate, outRate float64
	resampler       *resampler
	servo           servo
	state           state
	gain            float32
	waited          float64 // seconds
	skip            int     // frames to pass over once silent
	dropped         int64   // by the queue, when last emptied
	level           float64 // smoothed seconds in the queue
}

// New returns a Bridge between two nominal rates, in Hz. The true clocks may
// differ from them by up to 0.4%.
func New(inRate, outRate float64) *Bridge {
	b := &Bridge{
		queue:     ring.New(int(inRate), 1),
		inRate:    inRate,
		outRate:   outRate,
		resampler: newResampler(inRate/outRate, blockFrames),
		servo:     newServo(),
		level:     minCushion + fadeTime,
	}
	b.publishDelay()
	return b
}

// Write queues samples.
func (b *Bridge) Write(samples []float32) { b.queue.Write(samples) }

// Underruns counts the times that Read ran out of input and faded to silence.
func (b *Bridge) Underruns() int64 { return b.underruns.Load() }

// Delay is the recent time from Write to Read.
func (b *Bridge) Delay() time.Duration { return time.Duration(b.delay.Load()) }

// Mute fades out and throws input away, or lets it play again.
func (b *Bridge) Mute(muted bool) { b.muted.Store(muted) }

// Read fills out.
func (b *Bridge) Read(out []float32) {
	for len(out) > 0 {
		n := min(len(out), blockFrames)
		b.readBlock(out[:n])
		out = out[n:]
	}
	b.publishDelay()
}

func (b *Bridge) publishDelay() {
	b.delay.Store(int64((b.level + float64(b.resampler.taps/2)/b.inRate) * float64(time.Second)))
}

func (b *Bridge) readBlock(out []float32) {
	elapsed := float64(len(out)) / b.outRate
	queued := float64(b.queue.Len()) / b.inRate
	// Enough is always kept back to finish a block and fade out on real sound.
	slack := queued - fadeTime - 2*blockFrames/b.outRate
	// What is queued is stale after an overflow, and no longer joins what follows.
	stale := b.muted.Load() || b.queue.Dropped() != b.dropped
	switch b.state {
	case waiting:
		b.wait(slack, elapsed, stale)
		clear(out)
		return
	case playing:
		b.level += (queued - b.level) * elapsed / delaySmoothing
		b.steer(slack, elapsed, stale)
	}
	b.resampler.read(out, b.queue, b.inRate/b.outRate*(1+b.servo.skew))
	b.fade(out)
}

func (b *Bridge) wait(slack, elapsed float64, stale bool) {
	switch {
	case stale:
		b.dropped = b.queue.Dropped()
		b.queue.Discard(b.queue.Cap())
		b.waited = 0
	case slack > maxBacklog:
		b.queue.Discard(int(slack * b.inRate))
		b.waited = 0
	case slack*b.inRate > float64(b.resampler.taps):
		if b.waited += elapsed; b.waited >= b.servo.cushion {
			b.state, b.waited = playing, 0
			b.resampler.refill(b.queue)
			b.servo.restart()
		}
	}
}

func (b *Bridge) steer(slack, elapsed float64, stale bool) {
	switch {
	case stale:
		b.state = stopping
	case slack < 0:
		b.state = stopping
		b.underruns.Add(1)
		b.servo.underrun()
	default:
		if skip := b.servo.observe(slack, elapsed); skip > 0 {
			b.state, b.skip = skipping, int(skip*b.inRate)
		}
	}
}

// fade moves the gain on, and ends a fade-out when it reaches silence.
func (b *Bridge) fade(out []float32) {
	step := float32(1 / (fadeTime * b.outRate))
	if b.state != playing {
		step = -step
	} else if b.gain == 1 {
		return
	}
	for i := range out {
		b.gain = max(0, min(1, b.gain+step))
		out[i] *= b.gain * b.gain * (3 - 2*b.gain)
	}
	switch {
	case b.gain > 0:
	case b.state == skipping:
		b.queue.Discard(b.skip - b.resampler.taps)
		b.resampler.refill(b.queue)
		b.state = playing
	default:
		b.state = waiting
	}
}
