package desk

import (
	"slices"
	"time"

	"unbraid/separator"
	"unbraid/separator/pipeline"
)

// liveSpan is how much of an endless source the timeline shows.
const liveSpan = time.Minute

func (d *Desk) followTurns() {
	if d.Separated() {
		return // they are the result's
	}
	d.Turns = d.run.session.Turns(d.Turns)
	d.Turns = slices.DeleteFunc(d.Turns, func(t pipeline.Turn) bool { return t.Output >= d.Snapshot.Sources || d.Talkers[t.Output].Empty })
	d.shareTurns()
}

// speaking goes by a result's own turns, which were found with hindsight.
func (d *Desk) speaking() (now [separator.MaxMics]bool) {
	if !d.Separated() {
		return d.Snapshot.Speaking
	}
	at := d.Position()
	for _, turn := range d.Turns {
		now[turn.Output] = now[turn.Output] || turn.Start <= at && at < turn.End
	}
	return now
}

func (d *Desk) shareTurns() {
	var spoken [separator.MaxMics]time.Duration
	var all time.Duration
	for _, turn := range d.Turns {
		spoken[turn.Output] += turn.End - turn.Start
		all += turn.End - turn.Start
	}
	for k := range d.Talkers {
		d.Talkers[k].Share = float64(spoken[k]) / float64(max(all, 1))
	}
}

// Timeline is the stretch of Turns to show, and the present: all of a source
// of known length, or else its last minute.
func (d *Desk) Timeline() (from, to, now time.Duration) {
	s := &d.Snapshot
	if s.Length > 0 {
		return 0, s.Format.Duration(s.Length), s.Format.Duration(s.Position)
	}
	now = s.Format.Duration(s.Frames)
	return now - liveSpan, now, now
}

// carryNames gives each name to the output of another run that spoke at the
// same times, since two runs need not number their talkers alike.
func carryNames(names pipeline.Names, from, to []pipeline.Turn) (carried pipeline.Names) {
	var spoken [separator.MaxMics]time.Duration
	var together [separator.MaxMics][separator.MaxMics]time.Duration
	for _, a := range from {
		if names[a.Output] == "" {
			continue
		}
		spoken[a.Output] += a.End - a.Start
		for _, b := range to {
			together[a.Output][b.Output] += max(min(a.End, b.End)-max(a.Start, b.Start), 0)
		}
	}
	var strongest [separator.MaxMics]time.Duration // the claim on each new output
	for old, overlaps := range together {
		most := slices.Max(overlaps[:])
		if k := slices.Index(overlaps[:], most); 2*most > spoken[old] && most > strongest[k] {
			carried[k], strongest[k] = names[old], most
		}
	}
	return carried
}
