// Package people says which places are one person, and gives each person an output.
//
// Two places are one person by the odds of three kinds of evidence: their voices,
// how near they lie, and whether they have been heard at once. The oldest of a
// person's places stands for them, and is the host of the others.
package people

import (
	"slices"

	"unbraid/separator/internal/activity"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/voice"
)

// A host's record outlives its place on the tracker's list, so there are more records than places.
const mostRecords, none = 2 * grid.MaxPlaces, -1

// record is what is known of one place.
type record struct {
	serial       int
	place        int     // on the tracker's list, or none
	born         float32 // the frames of speech since a person last arrived, when it was listed
	listed       float32 // all frames of speech by then
	voice        voice.Profile
	heard, since int  // the steps of its last frame, and from which it may be a voice
	clatter      bool // whether it has been found to have no voice

	host   int     // a record, which may be this one; none if it is nobody
	odds   float32 // that it is its host's, or for a host, that it is another's
	output int     // of a host, or none

	// By record.
	apart   [mostRecords]float32 // in scatters
	clashes [mostRecords]float32 // times that the voice has jumped between the two
	joint   [mostRecords]float32 // frames in which this one has dominated while the other spoke too
}

// List is the people who have been heard. Only New and splits allocate.
type List struct {
	Merges activity.Merges
	Splits []Split

	outputs   int
	announced bool
	records   [mostRecords]record
	byAge     []int               // the records in use
	byPlace   [grid.MaxPlaces]int // record
	frames    float32             // of speech so far
	settled   float32             // frames of speech since a person last arrived

	stretches      []stretch // by record, or nil
	last, lastStep int       // the record of the latest dominated frame
}

// New returns a List with so many outputs. announced says that as many people are there.
func New(outputs int, announced bool) *List {
	l := &List{outputs: outputs, announced: announced, byAge: make([]int, 0, mostRecords)}
	l.Reset()
	return l
}

// Reset forgets everyone.
func (l *List) Reset() {
	l.byAge, l.frames, l.settled, l.last = l.byAge[:0], 0, 0, none
	for k := range l.byPlace {
		l.byPlace[k] = none
	}
}

// A person with fewer than keptFrames goes with their place, which may have been a mistake.
const keptFrames = 60

// Add takes a new place, instead of any that had its number on the tracker's list.
func (l *List) Add(place, serial int) {
	if old := l.byPlace[place]; old != none {
		if l.records[old].place = none; l.records[old].host != old || l.records[old].voice.Frames < keptFrames {
			l.remove(old)
		}
	}
	if len(l.byAge) == mostRecords {
		l.remove(slices.MinFunc(l.byAge, func(a, b int) int { return int(l.worth(a) - l.worth(b)) }))
	}
	r := 0
	for slices.Contains(l.byAge, r) {
		r++
	}
	l.records[r] = record{serial: serial, place: place, born: l.settled, listed: l.frames, host: none, output: none}
	for _, other := range l.byAge {
		o := &l.records[other]
		o.clashes[r], o.joint[r], o.apart[r], l.records[r].apart[other] = 0, 0, farApart, farApart
	}
	l.byAge, l.byPlace[place] = append(l.byAge, r), r
}

// worth is least for the record that is least missed.
func (l *List) worth(r int) float32 {
	if l.records[r].place != none {
		return 1e9
	}
	return l.records[r].voice.Frames
}

func (l *List) remove(r int) {
	if gone := &l.records[r]; gone.host != r && gone.host != none && gone.odds > sureOdds {
		l.records[gone.host].voice.Join(&gone.voice)
	}
	l.byAge = slices.DeleteFunc(l.byAge, func(other int) bool { return other == r })
	for _, other := range l.byAge {
		o := &l.records[other]
		if o.host == r {
			o.host = none
		}
	}
	if l.last == r {
		l.last = none
	}
}

// SetApart says how far two places lie apart, in scatters.
func (l *List) SetApart(a, b int, scatters float32) {
	a, b = l.byPlace[a], l.byPlace[b]
	l.records[a].apart[b], l.records[b].apart[a] = scatters, scatters
}

// ClashSteps, about 0.8 s, are too few for anyone to get from one place to another.
const ClashSteps = 50

// Follow takes the place that dominates a frame. Frames come in order, but start
// again from further back when a place has been added.
func (l *List) Follow(step, place int) {
	r := l.byPlace[place]
	if l.last != none && l.last != r && step > l.lastStep && step-l.lastStep <= ClashSteps {
		l.records[r].clashes[l.last]++
		l.records[l.last].clashes[r]++
	}
	l.last, l.lastStep = r, step
}

// Hear takes, once, a frame that one place dominates, and the places that speak near it in time.
func (l *List) Hear(step, place int, f *voice.Frame, near grid.Set) {
	r := l.byPlace[place]
	l.records[r].dropClatter(step)
	if l.stretches != nil {
		r = l.watch(r, step, f)
	}
	own := &l.records[r]
	own.voice.Add(f)
	l.settled, l.frames = l.settled+1, l.frames+1
	for other := range near.All {
		own.joint[l.byPlace[other]]++
	}
}
