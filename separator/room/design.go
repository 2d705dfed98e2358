package room

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/pool"
)

// Steps of a refit: from the last answer, while the list is young, and from nothing.
const usualSteps, youngSteps, firstSteps = 3, 5, 8

// designer turns an analysis's solutions into FIR filters.
type designer struct {
	analysis  *analysis
	pool      *pool.Pool
	refitters []*fir.Refitter        // by worker
	answers   []fir.Answer           // by output
	seats     [separator.MaxMics]int // that the answers are for
	filter    separator.Filter
	outputs   int  // of the filter: the most that have had sound
	exact     bool // whether the filters look so far ahead that cutting them short is enough

	fitTalker pool.Task // a method value allocates, so it is made once
}

func newDesigner(a *analysis, ahead int, workers *pool.Pool) *designer {
	ahead = min(ahead, a.Size/2)
	d := &designer{analysis: a, pool: workers, outputs: 1, exact: ahead == a.Size/2}
	for range workers.Size() {
		d.refitters = append(d.refitters, fir.NewRefitter(a.Grid, ahead))
	}
	for range a.Sources {
		d.answers = append(d.answers, fir.NewAnswer(a.Grid))
	}
	d.filter.Resize(a.Mics, a.Sources, fir.Taps(a.Grid, ahead), ahead)
	d.fitTalker = d.fit
	return d
}

// design brings the filters up to date, and reports whether they are finite.
// Until there are two talkers, all of the sound is the first one'a.
func (d *designer) design() bool {
	a := d.analysis
	for _, t := range a.talkers {
		d.outputs = max(d.outputs, t.Output+1)
	}
	coefs := d.filter.Coefs[:d.outputs*a.Mics*d.filter.Taps]
	clear(coefs)
	if len(a.talkers) > 1 {
		d.pool.Each(len(a.talkers), d.fitTalker)
	} else if clear(d.seats[:]); len(a.talkers) == 1 && a.talkers[0].Output >= 0 {
		d.filter.Path(a.talkers[0].Output, a.talkers[0].Mic)[d.filter.Delay] = 1
	} else if a.mics != 0 {
		d.filter.Path(0, a.mics.First())[d.filter.Delay] = 1
	}
	return simd.Dot(coefs, coefs) <= math.MaxFloat32
}

func (d *designer) fit(worker, k int) {
	r, talker, solution := d.refitters[worker], &d.analysis.talkers[k], d.analysis.learner.Solution(k)
	if talker.Output < 0 {
		return
	}
	steps, afresh := usualSteps, d.seats[talker.Output] != talker.Seat
	switch {
	case d.exact:
		steps, afresh = 0, true
	case afresh:
		steps = firstSteps
	case d.analysis.young():
		steps = youngSteps
	}
	d.seats[talker.Output] = talker.Seat
	r.Fit(d.answers[talker.Output], solution, steps, afresh)
	r.Export(&d.filter, talker.Output, d.answers[talker.Output], solution)
}
