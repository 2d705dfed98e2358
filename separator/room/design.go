package room

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/crew"
	"unbraid/separator/room/internal/fir"
)

// Steps of a refit: from the last answer, while the list is young, and from nothing.
const usualSteps, youngSteps, firstSteps = 3, 5, 8

// designer turns a study's solutions into FIR filters.
type designer struct {
	study     *study
	crew      *crew.Crew
	refitters []*fir.Refitter        // by worker
	answers   []fir.Answer           // by talker
	seats     [separator.MaxMics]int // that the answers are for
	filter    separator.Filter
	outputs   int  // of the filter: the most that have had sound
	exact     bool // whether the filters look so far ahead that cutting them short is enough

	fitTalker crew.Task // a method value allocates, so it is made once
}

func newDesigner(s *study, ahead int, workers *crew.Crew) *designer {
	ahead = min(ahead, s.Size/2)
	d := &designer{study: s, crew: workers, exact: ahead == s.Size/2}
	for range workers.Size() {
		d.refitters = append(d.refitters, fir.NewRefitter(s.Grid, ahead))
	}
	for range s.Sources {
		d.answers = append(d.answers, fir.NewAnswer(s.Grid))
	}
	d.filter.Resize(s.Mics, s.Sources, fir.Taps(s.Grid, ahead), ahead)
	d.fitTalker = d.fit
	return d
}

// design brings the filters up to date, and reports whether they are finite.
// Until there are two talkers, all of the sound is the first one's.
func (d *designer) design() bool {
	s := d.study
	d.outputs = max(d.outputs, s.outputs())
	coefs := d.filter.Coefs[:d.outputs*s.Mics*d.filter.Taps]
	clear(coefs)
	if talkers := s.tracker.Talkers; len(talkers) > 1 {
		d.crew.Each(len(s.tracker.Heard()), d.fitTalker)
	} else if clear(d.seats[:]); len(talkers) == 1 {
		d.filter.Path(talkers[0].Output, talkers[0].Mic)[d.filter.Delay] = 1
	} else if s.mics != 0 {
		d.filter.Path(0, s.mics.First())[d.filter.Delay] = 1
	}
	return simd.Dot(coefs, coefs) <= math.MaxFloat32
}

func (d *designer) fit(worker, k int) {
	r, talker, solution := d.refitters[worker], &d.study.tracker.Talkers[k], d.study.learner.Solution(k)
	steps, afresh := usualSteps, d.seats[k] != talker.Seat
	switch {
	case d.exact:
		steps, afresh = 0, true
	case afresh:
		steps = firstSteps
	case d.study.young():
		steps = youngSteps
	}
	d.seats[k] = talker.Seat
	r.Fit(d.answers[k], solution, steps, afresh)
	r.Export(&d.filter, talker.Output, d.answers[k], solution)
}
