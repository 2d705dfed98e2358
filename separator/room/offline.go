package room

import (
	"errors"
	"io"
	"runtime"

	"unbraid/separator"
)

const (
	// longestScene bounds the sound that waits in memory for its filters.
	longestScene = 40
	// offlineMemory is the seconds of frames that those filters are learnt from.
	offlineMemory = 45
	offlineSteps  = 4
)

// Offline separates a whole recording, in memory that does not grow with its
// length. It cuts the recording into scenes, at moves and at least every 40 s,
// and filters each scene with what was learnt by its end, looking ahead as far
// as helps. It reads the recording once.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) error {
	if err := validate(shape, &p); err != nil {
		return err
	}
	take := newTake(shape, mics, in.Frames(), emit)
	defer take.learner.crew.close()
	for {
		err := take.listen(in)
		if errors.Is(err, io.EOF) {
			return take.finish()
		}
		if err == nil {
			err = take.study()
		}
		if err != nil {
			return err
		}
	}
}

// take is the state of an offline run.
type take struct {
	*layout
	learner *learner
	painter *painter
	filter  separator.Filter
	scene   int       // frames in a scene without moves
	waiting []float32 // heard but not yet filtered
	heard   int       // frames in all
	fresh   int       // analysis frames kept since learning last ran
}

func newTake(shape separator.Shape, mics separator.MicSet, frames int64, emit separator.Emit) *take {
	l := newLayout(shape)
	longest := int64(longestScene * shape.Rate)
	frames = max(frames, int64(l.frame))
	slots := min(l.hops(offlineMemory), int(frames/int64(l.hop))+moveSpan)
	t := &take{
		layout: &l, learner: newLearner(&l, slots, runtime.GOMAXPROCS(0), l.size/2),
		scene: int(frames/((frames+longest-1)/longest)) + 1,
	}
	t.learner.use(mics & separator.AllMics(shape.Mics))
	refit := t.learner.refit
	t.filter.Resize(l.Mics, l.Sources, refit.ahead+refit.behind, refit.ahead)
	passThrough(&t.filter, t.learner.mics)
	t.painter = newPainter(&t.filter, emit)
	t.waiting = make([]float32, 0, (t.scene+(offlineHops+1)*l.hop)*l.Mics)
	return t
}

// listen reads up to the next update.
func (t *take) listen(in separator.Recording) error {
	for end := len(t.waiting) + offlineHops*t.hop*t.Mics; len(t.waiting) < end; {
		room := t.waiting[len(t.waiting):end]
		frames, err := in.Read(room)
		if err != nil {
			return err
		}
		t.fresh += t.learner.hear(room[:frames*t.Mics])
		t.waiting, t.heard = t.waiting[:len(t.waiting)+frames*t.Mics], t.heard+frames
	}
	return nil
}

// study follows the recording, and ends the scene when it is time.
func (t *take) study() error {
	n := t.learner
	if t.fresh > 0 && n.ready() {
		t.fresh = 0
		if since, ok := n.moves.moved(n); ok {
			if err := t.endAtMove(since); err != nil {
				return err
			}
		}
		n.learn(n.sweepsFor(), false)
	}
	if len(t.waiting) < t.scene*t.Mics {
		return nil
	}
	return t.endScene(t.scene)
}

func (t *take) endAtMove(since int) error {
	h := t.learner.history
	h.trustSince(since, 0)
	// A frame number names the frame that ends a hop later.
	after := t.heard - ((since+1)*t.hop - t.frame/2)
	err := t.endScene(max(len(t.waiting)/t.Mics-after, 0))
	h.trustSince(since, 1)
	h.distrust(since)
	return err
}

// endScene learns as well as it can and filters the first frames that wait.
func (t *take) endScene(frames int) error {
	if n := t.learner; n.ready() && frames > 0 {
		n.learn(offlineSweeps, true)
		n.refit.reset()
		if !n.filters(&t.filter, 0) {
			passThrough(&t.filter, n.mics)
		}
	}
	err := t.painter.paint(t.waiting[:frames*t.Mics])
	t.waiting = t.waiting[:copy(t.waiting, t.waiting[frames*t.Mics:])]
	return err
}

func (t *take) finish() error {
	if err := t.endScene(len(t.waiting) / t.Mics); err != nil {
		return err
	}
	return t.painter.flush()
}
