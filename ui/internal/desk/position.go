package desk

import (
	"slices"
	"time"

	"unbraid/separator/pipeline"
)

const (
	// Within this time of a start, "previous" means the one before it.
	justBegun      = 700 * time.Millisecond
	leastOverlap   = 200 * time.Millisecond
	shortestRegion = 200 * time.Millisecond
)

// Span is a stretch of a file. The zero value is none.
type Span struct{ From, To time.Duration }

// place is where a file is being played.
type place struct {
	at     time.Duration
	paused bool
}

func (d *Desk) place() place {
	if d.Starting() {
		return d.opening.place
	}
	return place{d.Position(), d.Paused() || !d.Running()}
}

// Position is the moment of a file or demo that is being played.
func (d *Desk) Position() time.Duration {
	if d.Inputs == nil {
		return 0
	}
	return d.Snapshot.Format.Duration(d.Snapshot.Position)
}

// startAt is Start, from a place in a file.
func (d *Desk) startAt(p place) {
	if d.Start(); d.Starting() {
		d.opening.place = p
	}
}

// CanPause reports whether a file or a demo is running.
func (d *Desk) CanPause() bool { return d.Running() && !d.Live() }

// Paused reports whether it is held.
func (d *Desk) Paused() bool { return d.Running() && d.run.paused }

// PauseOrToggle pauses or resumes a file or demo, and starts or stops anything else.
func (d *Desk) PauseOrToggle() {
	if d.CanPause() {
		d.setPaused(!d.run.paused)
	} else {
		d.Toggle()
	}
}

func (d *Desk) setPaused(paused bool) {
	d.run.paused = paused
	d.run.session.SetPaused(paused)
	d.Changed()
}

// CanSeek reports whether a source of known length is running.
func (d *Desk) CanSeek() bool { return d.Running() && d.Snapshot.Length > 0 }

// Seek moves to a share of the source's length.
func (d *Desk) Seek(share float64) {
	if d.CanSeek() {
		d.SeekTime(d.Snapshot.Format.Duration(int64(share * float64(d.Snapshot.Length-1))))
	}
}

// SeekTime moves to a moment, and ends a loop that does not hold it. A result
// that is stopped waits there.
func (d *Desk) SeekTime(at time.Duration) {
	if at < d.Region.From || at >= d.Region.To {
		d.SetRegion(Span{})
	}
	switch {
	case d.Starting():
		d.opening.place.at = at
	case d.CanSeek():
		frame := d.run.format.Frames(at)
		if d.Report(d.run.session.SeekFrame(frame)) {
			d.Snapshot.Position = frame // for a key that is pressed again before the worker has moved
			d.History.mark("seek", "seek")
		}
	case d.Separated():
		d.startAt(place{at, true})
	}
}

// SetRegion plays a span over and over; one that is too short is none.
func (d *Desk) SetRegion(s Span) {
	if s.To-s.From < shortestRegion {
		s = Span{}
	}
	if d.Region = s; d.Running() {
		d.run.session.SetRegion(d.run.format.Frames(s.From), d.run.format.Frames(s.To))
	}
	if d.Changed(); s != (Span{}) {
		d.SeekTime(s.From)
	}
}

// ToggleRegion loops the turn that is being heard, or the next, or ends the loop.
func (d *Desk) ToggleRegion() {
	var span Span
	turns, now := d.heardTurns(), d.Position()
	if i := slices.IndexFunc(turns, func(s Span) bool { return s.To > now }); i >= 0 && d.Region == span {
		span = turns[i]
	}
	d.SetRegion(span)
}

// heardTurns are those of the people who are listened to.
func (d *Desk) heardTurns() (spans []Span) {
	for _, turn := range d.Turns {
		if d.Listen <= 0 || d.Hears(turn.Output) {
			spans = append(spans, Span{turn.Start, turn.End})
		}
	}
	return spans
}

// SkipTurn goes to the next turn of those who are heard, or with -1 to the one before.
func (d *Desk) SkipTurn(by int) { d.skip(d.heardTurns(), by, "turn") }

// SkipOverlap goes to the next time that two speak at once, or with -1 to the one before.
func (d *Desk) SkipOverlap(by int) { d.skip(overlaps(d.Turns), by, "overlap") }

func (d *Desk) skip(spans []Span, by int, what string) {
	if !d.CanSeek() && !d.Separated() {
		return
	}
	now := d.place().at
	i, side := slices.IndexFunc(spans, func(s Span) bool { return s.From > now+time.Millisecond }), "later"
	if by < 0 {
		slices.Reverse(spans)
		i, side = slices.IndexFunc(spans, func(s Span) bool { return s.From < now-justBegun }), "earlier"
	}
	if i < 0 {
		d.Inform("There is no " + side + " " + what + ".")
	} else {
		d.SeekTime(spans[i].From)
	}
}

// overlaps takes turns by their starts.
func overlaps(turns []pipeline.Turn) (spans []Span) {
	var latest time.Duration // of the ends so far
	for _, turn := range turns {
		both := Span{turn.Start, min(turn.End, latest)}
		if n := len(spans); n > 0 && both.From <= spans[n-1].To {
			spans[n-1].To = max(spans[n-1].To, both.To)
		} else if both.To-both.From >= leastOverlap {
			spans = append(spans, both)
		}
		latest = max(latest, turn.End)
	}
	return spans
}
