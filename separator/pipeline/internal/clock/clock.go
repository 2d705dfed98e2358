// Package clock puts recordings of one sound, made by different recorders, on
// one clock. Its memory does not grow with their length. docs/faults.md
// describes the method.
package clock

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"unbraid/audio"
)

// Alignment places another file on the first's clock.
type Alignment struct {
	Offset time.Duration // when the other began; negative if before the first
	Drift  float64       // parts per million by which the other's clock runs fast
}

// ErrNoSharedSound says that two files could not be aligned.
var ErrNoSharedSound = errors.New("no sound is in both")

const (
	ppm = 1e-6
	// mostDrift leaves a margin round the 200 ppm that are promised.
	mostDrift = 250

	// Seconds of each file's start in which Measure and Differs look for shared sound.
	searched, glanced = 20 * 60, 90
	// acousticDelay is the longest that Differs puts down to the way through the air.
	acousticDelay = 30 * time.Millisecond
)

// Measure finds the Alignment of other, and the jumps that follow. Sound cannot tell an
// offset from the time that it takes to reach each recorder, so the Offset is the one at
// which the clearest source reaches both at once. It leaves both files at frame 0.
func Measure(ctx context.Context, first, other audio.Seeker) (a Alignment, jumps []Jump, err error) {
	defer func() { err = cmp.Or(err, first.SeekFrame(0), other.SeekFrame(0)) }()
	p, err := newPair(ctx, first, other)
	if err != nil {
		return a, nil, err
	}
	found, err := p.search(searched)
	if err != nil {
		return a, nil, err
	}
	if a, err = p.refine(found); err != nil {
		return a, nil, err
	}
	if found.Alignment, p.jumps, err = p.followJumps(a); err == nil && found.Alignment != a || len(p.jumps) > 0 {
		a, err = p.refine(found)
	}
	// A whole number of frames lets Follow copy a file that does not drift.
	rate := float64(first.Format().Rate)
	whole := func(d time.Duration) time.Duration { return duration(math.Round(d.Seconds()*rate) / rate) }
	for i, j := range p.jumps {
		p.jumps[i].Lost = whole(j.Lost)
	}
	a.Offset = whole(a.Offset)
	return a, p.jumps, err
}

// Differs reports whether two files seem not to share a clock, from a look at
// their start. It leaves both at frame 0.
func Differs(ctx context.Context, first, other audio.Seeker) (differs bool, err error) {
	if first.Format().Rate != other.Format().Rate {
		return true, nil
	}
	defer func() { err = cmp.Or(err, first.SeekFrame(0), other.SeekFrame(0)) }()
	p, err := newPair(ctx, first, other)
	if err != nil {
		return false, err
	}
	asGiven, err := p.fit(Alignment{}, p.around(Alignment{}, 0, firstSpan), fewWindows, mostDrift)
	if err != nil || asGiven.shared {
		return asGiven.drifts || asGiven.Offset.Abs() > acousticDelay, err
	}
	found, err := p.search(glanced)
	if errors.Is(err, ErrNoSharedSound) { // as with close microphones that hear nothing of each other
		return first.Frames() != other.Frames(), nil
	}
	return found.drifts || found.Offset.Abs() > acousticDelay, err
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

func seconds(s audio.Seeker) float64 { return float64(s.Frames()) / float64(s.Format().Rate) }
