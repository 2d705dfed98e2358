package room

import (
	"sync/atomic"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/crew"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/grid"
)

// lesson is what the audio path hands over for one update, and gets back.
type lesson struct {
	samples []float32 // heard since the last lesson
	mics    separator.MicSet
	pace    pace
	reset   bool
	bank    *fir.Bank // to write the new filters to

	learnt  bool // whether they were written
	talkers [separator.MaxMics]separator.Talker
	took    time.Duration
}

// tutor runs lessons on a goroutine of its own.
type tutor struct {
	lesson
	study     *study
	designer  *designer
	partition fir.Partition
	crew      *crew.Crew

	// inUse follows the designer's filters as fast as μ says. gap is the share of
	// the way that is left.
	inUse   separator.Filter
	outputs int
	gap     float32

	busy       atomic.Bool // the lesson belongs to the tutor while this is set
	wake, done chan struct{}
	ended      chan struct{}
}

const pollEvery = 5 * time.Millisecond

func newTutor(g grid.Grid, announced bool, ahead, cores int) *tutor {
	t := &tutor{crew: crew.New(cores), wake: make(chan struct{}, 1), done: make(chan struct{}, 1), ended: make(chan struct{})}
	t.study = newStudy(g, announced, t.crew)
	t.designer = newDesigner(t.study, ahead, t.crew)
	f := &t.designer.filter
	t.partition = fir.NewPartition(g.Shape, f.Taps)
	t.inUse.Resize(f.Mics, f.Sources, f.Taps, f.Delay)
	t.startOver()
	return t
}

// serve runs a lesson each time that it is woken, and says when it is done.
func (t *tutor) serve() {
	defer close(t.ended)
	for range t.wake {
		t.teach()
		t.done <- struct{}{}
	}
}

// poll runs a lesson whenever it finds busy set: waking it would take a lock
// on the audio path.
func (t *tutor) poll(tick *time.Ticker) {
	defer close(t.ended)
	defer tick.Stop()
	for {
		select {
		case <-t.wake:
			return
		case <-tick.C:
			if start := time.Now(); t.busy.Load() {
				t.teach()
				t.took = time.Since(start)
				t.busy.Store(false)
			}
		}
	}
}

func (t *tutor) close() {
	close(t.wake)
	<-t.ended
	t.crew.Close()
}

func (t *tutor) startOver() {
	t.study.reset()
	t.designer.design()
	t.designer.outputs = 1
	t.outputs, t.gap = 1, 0
	copy(t.inUse.Coefs[:t.inUse.Mics*t.inUse.Taps], t.designer.filter.Coefs)
}

func (t *tutor) teach() {
	s := t.study
	changed := t.mics != s.mics
	s.learner.Memory = t.pace.memory
	s.use(t.mics)
	if changed = t.reset || changed && len(s.tracker.Talkers) == 0; changed {
		t.startOver()
	}
	swept := false
	for rest, due := t.samples, false; len(rest) > 0; {
		if rest, due = s.hear(rest); due {
			s.sweep()
			swept = true
		}
	}
	if swept {
		if t.gap = 1; !t.designer.design() {
			t.startOver()
			changed = true
		}
	}
	if t.learnt = changed || t.gap > 0; t.learnt {
		t.glide(float32(len(t.samples)/s.Mics) / float32(s.Rate))
	}
	s.describe(&t.talkers)
}

// glide moves the filters in use towards the newest for so many seconds, and
// writes them to the bank.
func (t *tutor) glide(seconds float32) {
	const arrived = 0.03
	size, outputs := t.inUse.Mics*t.inUse.Taps, t.designer.outputs
	coefs := t.inUse.Coefs[:outputs*size]
	clear(coefs[min(t.outputs, outputs)*size:])
	left := grid.Exp(-seconds / t.pace.glide)
	if t.gap *= left; t.gap < arrived {
		t.gap, left = 0, 0
	}
	simd.Blend(coefs, left, coefs, 1-left, t.designer.filter.Coefs, 0)
	t.outputs = outputs
	t.partition.Prepare(t.bank, coefs)
}
