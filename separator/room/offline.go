package room

import (
	"errors"
	"io"
	"runtime"

	"unbraid/separator"
)

const (
	// longestScene, in seconds, bounds the sound that waits in memory for its filters.
	longestScene = 40
	// offlineMemory is the seconds of frames that those filters are learnt from.
	offlineMemory = 45
	offlineNews   = 0.15 // of the history must be new to learn, before the end of a scene
	offlineSweeps = 4    // at the end of a scene
)

// Offline separates a whole recording, in memory that does not grow with its
// length. It cuts the recording into scenes, at moves and at least every 40 s,
// and filters each scene with what was learnt by its end, looking ahead as far
// as helps. It reads the recording once. Its Status is always zero, and is there
// so that all methods have one signature.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	if err := validate(shape, &p); err != nil {
		return separator.Status{}, err
	}
	take := newTake(shape, mics, in.Frames(), emit)
	defer take.learner.crew.close()
	for {
		err := take.listen(in)
		if errors.Is(err, io.EOF) {
			return separator.Status{}, take.finish()
		}
		if err == nil {
			err = take.study()
		}
		if err != nil {
			return separator.Status{}, err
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
	t.waiting = make([]float32, 0, (t.scene+(hopsPerUpdate+1)*l.hop)*l.Mics)
	return t
}

// listen reads up to the next update.
func (t *take) listen(in separator.Recording) error {
	for end := len(t.waiting) + hopsPerUpdate*t.hop*t.Mics; len(t.waiting) < end; {
		space := t.waiting[len(t.waiting):end]
		frames, err := in.Read(space)
		if err != nil {
			return err
		}
		t.learner.hear(space[:frames*t.Mics])
		t.waiting, t.heard = t.waiting[:len(t.waiting)+frames*t.Mics], t.heard+frames
	}
	return nil
}

// study follows the recording, and ends the scene when it is time.
func (t *take) study() error {
	n := t.learner
	if when, sure := n.moves.moved(n); sure {
		if err := t.endAtMove(when); err != nil {
			return err
		}
	}
	n.forgetBangs()
	if n.due(offlineNews) {
		n.learn(n.usualSweeps(), false)
	}
	if len(t.waiting) < t.scene*t.Mics {
		return nil
	}
	return t.endScene(t.scene)
}

// endAtMove ends the scene, and hears again what came after the move.
func (t *take) endAtMove(when move) error {
	n := t.learner
	n.forget(when.from, n.history.now)
	// Frame n is the sound from hop n+1-hopsPerFrame up to hop n+1.
	start := t.heard - len(t.waiting)/t.Mics
	if err := t.endScene(max(when.from*t.hop-start, 0)); err != nil {
		return err
	}
	start = t.heard - len(t.waiting)/t.Mics
	next := min(max(when.to+1-hopsPerFrame, (start+t.hop-1)/t.hop), t.heard/t.hop)
	n.history.restartAt(next)
	n.measured = 0
	n.hear(t.waiting[max(next*t.hop-start, 0)*t.Mics:])
	return nil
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
