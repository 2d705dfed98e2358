// Package drift carries one channel from one clock to another, of any rate,
// without clicks or growing delay.
package drift

import (
	"sync/atomic"
	"time"

	"unbraid/audio/ring"
)

const (
	// blockFrames is the most output that is resampled at once.
	blockFrames = 32
	// fadeTime is the seconds over which sound starts and stops.
	fadeTime = 0.003
	// catchUp is how many times faster than real time a late writer is taken to work.
	catchUp = 5
	// maxSettle is the most seconds of a backlog's arrival that are waited out.
	maxSettle = 0.1
)

// Bridge resamples a writer's sound into a device's buffer, and keeps that
// buffer as empty as the machine allows. The buffer is the only reserve, so
// one cushion covers a late writer and a late reader alike.
//
// One goroutine calls Write and one other calls Feed; neither waits, locks or
// allocates. Any goroutine may call the other methods.
type Bridge struct {
	queue     *ring.Ring
	fed       *ring.Ring // what the device was given
	underruns atomic.Int64
	delay     atomic.Int64 // a time.Duration
	muted     atomic.Bool

	inRate, outRate float64
	resampler       *resampler
	servo           servo
	fader           fader
	playing         bool
	started         bool  // it has played at some time
	leftover        int   // input frames that the last Feed had no room for
	dropped         int64 // by the queue, when last emptied
	silence         int   // frames of it that were fed before input came back
	settled         int   // and since
	returned        bool  // input has come back
}

// New returns a Bridge between two nominal rates, in Hz. The true clocks may
// differ from them by up to 0.4%.
func New(inRate, outRate float64, pace Pace) *Bridge {
	b := &Bridge{
		queue:     ring.New(int(inRate), 1),
		fed:       ring.New(int(outRate/2), 1),
		inRate:    inRate,
		outRate:   outRate,
		resampler: newResampler(inRate/outRate, blockFrames),
		servo:     newServo(pace),
		fader:     newFader(int(fadeTime * outRate)),
	}
	b.publishDelay(0)
	return b
}

// Write queues samples.
func (b *Bridge) Write(samples []float32) { b.queue.Write(samples) }

// Fed takes the next of the samples that Feed gave out, silence included. The
// writer calls it, if it wants them: those that wait for half a second may be lost.
func (b *Bridge) Fed(dst []float32) int { return b.fed.Read(dst) }

// Underruns counts the times that sound broke off for want of input.
func (b *Bridge) Underruns() int64 { return b.underruns.Load() }

// Delay is the recent time from Write until the device takes the sound.
func (b *Bridge) Delay() time.Duration { return time.Duration(b.delay.Load()) }

// Mute fades out and throws input away, or lets it play again.
func (b *Bridge) Mute(muted bool) { b.muted.Store(muted) }

// Feed puts in out what a device should be given now, and returns its length.
// The device still holds held frames, and takes period at a time. Call it after
// each Write, and before the device holds less than a period.
func (b *Bridge) Feed(out []float32, held, period int) (frames int) {
	// What is queued is stale after an overflow, and no longer joins what follows.
	stale := b.muted.Load() || b.queue.Dropped() != b.dropped
	if held == 0 && !stale {
		b.ranDry()
	}
	if b.playing && !stale {
		frames = b.play(out, held, period)
	} else if b.playing {
		b.stop()
	}
	if !b.playing {
		frames += b.wait(out[frames:], held+frames, period, stale)
	}
	b.publishDelay(period)
	b.fed.Write(out[:frames])
	return frames
}

func (b *Bridge) publishDelay(period int) {
	seconds := b.servo.level + float64(period)/b.outRate + float64(b.resampler.taps/2)/b.inRate
	b.delay.Store(int64(seconds * float64(time.Second)))
}

// ranDry takes note that the device has cut the sound off itself.
func (b *Bridge) ranDry() {
	if b.playing {
		b.underruns.Add(1)
		b.servo.underrun()
		b.stop()
	}
	b.fader.cut()
}

func (b *Bridge) stop() {
	b.playing, b.returned, b.silence, b.settled = false, false, 0, 0
	b.fader.stop()
}

func (b *Bridge) play(out []float32, held, period int) (frames int) {
	slack := float64(held-period)/b.outRate + float64(b.leftover)/b.inRate
	frames = b.resample(out)
	switch {
	case held+frames <= period && frames < len(out):
		b.underruns.Add(1)
		b.servo.underrun()
		b.stop()
	case frames > 0 && b.servo.observe(slack, float64(frames)/b.outRate):
		b.stop()
	}
	return frames
}

// resample turns all that is queued into output, as far as there is room.
func (b *Bridge) resample(out []float32) (frames int) {
	step := b.inRate / b.outRate * (1 + b.servo.skew)
	b.leftover = 0
	for {
		queued := b.queue.Len()
		n := min(blockFrames, b.resampler.yield(queued, step))
		if n > len(out)-frames {
			n, b.leftover = len(out)-frames, queued
		}
		if n == 0 {
			b.fader.pass(out[:frames])
			return frames
		}
		b.resampler.read(out[frames:][:n], b.queue, step)
		frames += n
	}
}

// wait feeds silence, and starts playing when input comes in time again.
func (b *Bridge) wait(out []float32, held, period int, stale bool) (frames int) {
	target := period + int(b.servo.cushion*b.outRate)
	frames = min(len(out), max(target-held, b.fader.pending()))
	b.fader.silence(out[:frames])
	hasInput := b.queue.Len() > b.resampler.taps
	if b.returned = b.returned || hasInput; b.returned {
		b.settled += frames
	} else if b.started {
		b.silence += frames
	}
	// A late writer's backlog is let go by, since playing it would only add delay.
	settling := b.settled < min((b.silence-target)/(catchUp-1), int(maxSettle*b.outRate))
	switch {
	case stale, hasInput && (settling || held > target+period):
		b.dropped = b.queue.Dropped()
		b.queue.Discard(b.queue.Cap())
	case hasInput && b.fader.pending() == 0:
		b.playing, b.started = true, true
		b.resampler.refill(b.queue)
		b.servo.restart()
		frames += b.resample(out[frames:])
	}
	return frames
}
