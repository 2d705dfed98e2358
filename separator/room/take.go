package room

import (
	"errors"
	"io"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/speakers"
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

// take is the second pass of an offline run. It learns as a stream does, but holds each
// sound back until as much has been heard after it as helps, and its filters look far ahead.
type take struct {
	*analysis
	designer *designer
	long     *fir.Offline
	short    *trailingPath
	waiting  []float32 // heard but not yet through the long filters
	filtered int       // hops before those
	ages     []float32 // of each hop that waits, when the next was learnt
}

func newTake(model *speakers.Model, people int, denoise bool, frames int64, workers *pool.Pool, emit func(activity.Block) error) *take {
	t := &take{analysis: newAnalysis(model, workers)}
	t.news, t.designer = offlineNews, newDesigner(t.analysis, t.Size/2, workers)
	waiting := int(min(int64(longestWait*t.Rate), max(frames, 0))) + 2*t.Hop()
	t.short = newTrailingPath(t.analysis, people, waiting, denoise, workers, emit)
	t.long = fir.NewOffline(&t.designer.filter, t.short.join)
	t.long.Share(workers)
	t.waiting = make([]float32, 0, waiting*t.Mics)
	return t
}

func (t *take) run(in separator.Recording) error {
	hop := t.Hop() * t.Mics
	for {
		space := t.waiting[len(t.waiting):][:hop-len(t.waiting)%hop]
		frames, err := in.Read(space)
		if errors.Is(err, io.EOF) {
			return t.finish()
		} else if err != nil {
			return err
		}
		t.waiting = t.waiting[:len(t.waiting)+frames*t.Mics]
		_, due := t.hear(space[:frames*t.Mics])
		if t.short.hear(space[:frames*t.Mics]); due {
			err = t.learn()
		}
		if err == nil && len(t.waiting)+hop > cap(t.waiting) {
			err = t.filter(len(t.waiting) / hop / 2)
		}
		if err != nil {
			return err
		}
	}
}

// learn makes a sweep, and filters what is ripe.
func (t *take) learn() error {
	for _, p := range t.listed() {
		if k := t.find(p.Serial); k >= 0 && t.talkers[k].seat != p.Seat && t.learner.Spoken(k) > pendingFrames {
			// The filters of the seat that was left are about to go.
			if err := t.filter(t.frameOf(p.Since) - t.filtered); err != nil {
				return err
			}
		}
	}
	from := t.swept
	t.sweep()
	first := max(t.swept-pendingFrames, from)
	for number := t.filtered + len(t.ages); number < t.swept; number++ {
		var age float32
		for k := 0; k < len(t.talkers) && number >= first; k++ {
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
	return t.filter(hops)
}

// filter runs the first hops that wait through the long filters.
func (t *take) filter(hops int) error {
	if hops <= 0 {
		return nil
	}
	samples := min(hops*t.Hop()*t.Mics, len(t.waiting))
	if !t.designer.design() {
		clear(t.designer.filter.Coefs)
		t.relearn()
	}
	err := t.long.Filter(t.waiting[:samples], t.designer.outputs)
	t.waiting, t.filtered = t.waiting[:copy(t.waiting, t.waiting[samples:])], t.filtered+hops
	t.ages = t.ages[:copy(t.ages, t.ages[min(hops, len(t.ages)):])]
	return err
}

func (t *take) finish() error {
	if t.model.Review(); t.due() || len(t.talkers) > 0 {
		if err := t.learn(); err != nil {
			return err
		}
	}
	if err := t.filter(len(t.waiting)/t.Hop()/t.Mics + 1); err != nil {
		return err
	}
	return t.long.Flush()
}
