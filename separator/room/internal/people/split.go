package people

import "unbraid/separator/room/internal/voice"

const (
	// A turn ends with pauseSteps, about 1.5 s, in which its place dominates no frame.
	pauseSteps = 94
	// Turns of leastSplit frames or more, whose odds of being the earlier voice are splitOdds or less, are someone else's.
	leastSplit, splitOdds = 30, -4.5
	// Turns are the earlier voice from keepOdds, and are judged with the next until then.
	keepOdds = 1
	// The serials of records that come of a split start here.
	firstSplit = 1 << 30
)

// Split says that from a step on, a place is known by a new serial: another voice has come from it.
type Split struct{ Place, Step, Serial int }

// stretch is the latest turns at a place, for as long as they do not sound like those before.
type stretch struct {
	first, last   int // steps
	voice, before voice.Profile
	clashes       [mostRecords]float32 // of the record, when it began
}

// WatchForSplits makes the List notice when someone else takes a place. That is for a whole
// recording: it is wrong too often until much more has been heard.
func (l *List) WatchForSplits() { l.stretches = make([]stretch, mostRecords) }

// watch takes a frame of record r's, before the record does. It returns the record that is to have it.
func (l *List) watch(r, step int, f *voice.Frame) int {
	s, own := &l.stretches[r], &l.records[r]
	if own.voice.Frames == 0 || step-s.last > pauseSteps && (s.before.Frames < keptFrames || s.voice.Alike(&s.before) >= keepOdds) {
		*s = stretch{first: step, before: own.voice, clashes: own.clashes}
	}
	s.last = step
	if s.voice.Frames >= leastSplit && s.before.Frames >= keptFrames && int(s.voice.Frames)%5 == 0 && s.voice.Alike(&s.before) <= splitOdds {
		r = l.split(r)
		s = &l.stretches[r]
	}
	s.voice.Add(f)
	return r
}

// rename notes a Split of record r's place at a step, and returns the new serial.
func (l *List) rename(r, step int) int {
	serial := firstSplit + len(l.Splits)
	l.Splits = append(l.Splits, Split{l.records[r].serial, step, serial})
	return serial
}

// split gives record r's place and latest stretch to a new record, and returns that.
func (l *List) split(r int) int {
	s, old := l.stretches[r], l.records[r]
	serial := l.rename(r, s.first)
	l.records[r].voice, l.records[r].place, l.byPlace[old.place] = s.before, none, none
	l.Add(old.place, serial)
	n := l.byPlace[old.place]
	l.records[n].voice, l.stretches[n] = s.voice, stretch{first: s.first, last: s.last, before: s.voice}
	for _, other := range l.byAge {
		if other != n && other != r {
			since := max(old.clashes[other]-s.clashes[other], 0)
			l.records[n].clashes[other], l.records[other].clashes[n] = since, since
			l.records[r].clashes[other] -= since
			l.records[other].clashes[r] -= since
		}
	}
	l.last = none
	return n
}
