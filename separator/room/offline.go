package room

import (
	"errors"
	"io"
	"runtime"

	"unbraid/separator"
	"unbraid/separator/room/internal/crew"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/grid"
)

const (
	// longestWait, in seconds, bounds the sound that waits in memory for its filters.
	longestWait = 30
	// Sound is filtered once any talker's memory of it has faded by this logarithm,
	// which puts it about in the middle of what the filters were learnt from.
	ripeAge = 0.7
	// Memory reaches both ways, so it is this many times as long.
	offlineMemory = 3
	// offlineNews replaces newsShare: nobody waits for these filters.
	offlineNews = 0.4
)

// Offline separates a whole recording, in memory that does not grow with its
// length. It learns as a stream does, but holds each sound back until as much
// has been heard after it as helps, and its filters look far ahead. It reads the
// recording once. The Status has the talkers as they are at the end.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	if err := validate(shape, &p); err != nil {
		return separator.Status{}, err
	}
	workers, pace := crew.New(runtime.GOMAXPROCS(0)), paceOf(&p, shape.Rate)
	defer workers.Close()
	t := &take{study: newStudy(grid.New(shape), p.Sources > 0, workers)}
	t.news, t.learner.Memory = offlineNews, offlineMemory*pace.memory
	t.use(mics & separator.AllMics(shape.Mics))
	t.designer = newDesigner(t.study, t.Size/2, workers)
	t.painter = fir.NewPainter(&t.designer.filter, emit)
	t.painter.Share(workers)
	t.waiting = make([]float32, 0, (int(min(int64(longestWait*shape.Rate), max(in.Frames(), 0)))+2*t.Hop())*shape.Mics)
	err := t.run(in)
	status := separator.Status{HeldBeta: pace.heldBeta}
	t.describe(&status.Talkers)
	return status, err
}

// take is the state of an offline run.
type take struct {
	*study
	designer *designer
	painter  *fir.Painter
	waiting  []float32 // heard but not yet filtered
	painted  int       // hops before those
	ages     []float32 // of each hop that waits, when the next was learnt
}

func (t *take) run(in separator.Recording) error {
	for {
		space := t.waiting[len(t.waiting):][:t.hopLeft*t.Mics]
		frames, err := in.Read(space)
		if errors.Is(err, io.EOF) {
			return t.finish()
		} else if err != nil {
			return err
		}
		t.waiting = t.waiting[:len(t.waiting)+frames*t.Mics]
		if _, due := t.hear(space[:frames*t.Mics]); due {
			err = t.learn()
		}
		if hop := t.Hop() * t.Mics; err == nil && len(t.waiting)+hop > cap(t.waiting) {
			err = t.paint(len(t.waiting) / hop / 2)
		}
		if err != nil {
			return err
		}
	}
}

// learn makes a sweep, and filters what is ripe.
func (t *take) learn() error {
	for k := range t.tracker.Talkers {
		talker := &t.tracker.Talkers[k]
		if t.seats[k] != 0 && t.seats[k] != talker.Seat && !talker.Corrected {
			// The filters of the seat that was left are about to go.
			if err := t.paint(talker.Since - t.painted); err != nil {
				return err
			}
		}
	}
	from := t.swept
	t.sweep()
	first := max(t.swept-pendingFrames, from)
	for number := t.painted + len(t.ages); number < t.swept; number++ {
		var age float32
		for k := 0; k < len(t.tracker.Talkers) && number >= first; k++ {
			age = max(age, t.learner.Ageing(t.learner.Cue(number), k))
		}
		t.ages = append(t.ages, age)
	}
	// Once the oldest is overripe, all are filtered that are not far from ripe.
	hops, age := 0, float32(0)
	for at := len(t.ages) - 1; at >= 0; at-- {
		if age += t.ages[at]; hops == 0 && age > ripeAge*2/3 {
			hops = at + 1
		}
	}
	if age < ripeAge*4/3 {
		return nil
	}
	return t.paint(hops)
}

// paint filters the first hops that wait.
func (t *take) paint(hops int) error {
	if hops <= 0 {
		return nil
	}
	samples := min(hops*t.Hop()*t.Mics, len(t.waiting))
	if !t.designer.design() {
		t.reset()
		t.painted = -len(t.waiting) / t.Hop() / t.Mics // frames are numbered anew
		t.designer.design()
	}
	err := t.painter.Paint(t.waiting[:samples], t.designer.outputs)
	t.waiting, t.painted = t.waiting[:copy(t.waiting, t.waiting[samples:])], t.painted+hops
	t.ages = t.ages[:copy(t.ages, t.ages[min(hops, len(t.ages)):])]
	return err
}

func (t *take) finish() error {
	if t.tracker.Review(); t.due() || len(t.tracker.Talkers) > 0 {
		if err := t.learn(); err != nil {
			return err
		}
	}
	if err := t.paint(len(t.waiting)/t.Hop()/t.Mics + 1); err != nil {
		return err
	}
	return t.painter.Flush()
}
