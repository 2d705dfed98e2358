// Package learn keeps a spatial covariance for each talker and frequency, and
// finds from them the filters that pass one talker and stop the others.
//
// Each talker's covariance is their own, so what happens to one costs the
// others nothing. A frame stays pending, and is weighed anew in every sweep,
// for as long as it is unclear whose it is. Then it is settled: added for good.
package learn

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
)

// Learner learns from a stream. Only New allocates, and one goroutine uses it.
type Learner struct {
	layout
	// Memory is the seconds of a talker's speech in which their past fades to 1/e.
	Memory float32

	history *history
	talkers []talker
	pool    *pool.Pool
	spaces  []*workspace
	scratch [][]float32 // by band

	// What the tasks of the present sweep read.
	settling          int // the frames before this number
	loading, leakCost float32

	// Method values allocate, so these are made once.
	measureGroup, updateGroup pool.Task
}

// New returns a Learner in which so many frames can be pending.
func New(g grid.Grid, pending int, workers *pool.Pool) *Learner {
	l := &Learner{layout: layout{g}, pool: workers}
	l.history, l.scratch = newHistory(l.layout, pending), grid.Rows[float32](3, l.bands())
	for range g.Listed() {
		l.talkers = append(l.talkers, newTalker(l.layout, pending))
	}
	for range workers.Size() {
		l.spaces = append(l.spaces, newWorkspace(g, pending))
	}
	l.measureGroup, l.updateGroup = l.measure, l.update
	l.Reset()
	return l
}

// Reset forgets every talker, and starts a new stream.
func (l *Learner) Reset() {
	l.history.reset()
	l.talkers = l.talkers[:0]
}

// Hear takes interleaved frames.
func (l *Learner) Hear(src []float32) { l.history.hear(src) }

// Pending gives the numbers of the first pending frame and of the next to come.
func (l *Learner) Pending() (first, end int) { return l.history.first, l.history.now }

// Cue is that of a pending frame. The caller fills it before a sweep.
func (l *Learner) Cue(number int) *grid.Cue { return &l.history.at(number).Cue }

// Drop gives up the pending frames before a number.
func (l *Learner) Drop(before int) {
	l.history.first = min(max(l.history.first, before), l.history.now)
}

// Start begins talker k afresh. k is at most the number of talkers so far.
func (l *Learner) Start(k int) {
	l.talkers = l.talkers[:max(k+1, len(l.talkers))]
	l.talkers[k].forget()
}

// Remove forgets talker k, and gives their number to the last.
func (l *Learner) Remove(k int) {
	last := len(l.talkers) - 1
	l.talkers[k], l.talkers[last] = l.talkers[last], l.talkers[k]
	l.talkers = l.talkers[:last]
}

// RenderAt makes talker k's filters give them as one microphone hears them.
// The less that the others bleed into it, from 1 down, the less of the talker
// is given up to keep them out.
func (l *Learner) RenderAt(k, mic int, bleed float32) {
	l.talkers[k].mic, l.talkers[k].bleed = mic, max(bleed*bleed, 0.01)
}

// SetPresent says whether talker k is likely to speak. The others' filters spend little on one who is not.
func (l *Learner) SetPresent(k int, present bool) { l.talkers[k].absent = !present }

// Present reports what SetPresent said.
func (l *Learner) Present(k int) bool { return !l.talkers[k].absent }

// Spoken is the number of talker k's frames in memory.
func (l *Learner) Spoken(k int) float32 { return l.talkers[k].spoke }

// Solution is talker k's, as of the last sweep.
func (l *Learner) Solution(k int) grid.Solution { return l.talkers[k].Solution }

// Erase removes a microphone from all that was heard.
func (l *Learner) Erase(mic int) {
	l.history.framer.Erase(mic)
	for _, bins := range l.history.spectra[:l.Groups()] {
		for _, frames := range bins {
			for at := mic; at < len(frames); at += l.Mics {
				frames[at] = simd.Complex{}
			}
		}
	}
	for k := range l.talkers {
		for rest := l.talkers[k].settled; len(rest) > 0; rest = rest[simd.Packed(l.Mics):] {
			simd.Erase(rest, l.Mics, mic)
		}
	}
}

// Sweep weighs the pending frames, settles those before a number, and solves for
// the filters. Without measured it goes by the cues alone, as it must when a
// talker has no filters yet.
func (l *Learner) Sweep(measured bool, settle int) {
	h := l.history
	l.settling = min(max(settle, h.first), h.now)
	if measured = measured && len(l.talkers) > 1; measured {
		l.pool.Each(l.groups(), l.measureGroup)
	}
	for number := h.first; number < h.now; number++ {
		l.weigh(h.at(number), measured)
	}
	fewest := float32(separator.MaxRate)
	for k := range l.talkers {
		l.prepare(k)
		fewest = min(fewest, l.talkers[k].spoke+1)
	}
	l.loading, l.leakCost = loading+earlyLoading/(fewest*fewest), 1+leakCost*fewest/(fewest+halfFrames)
	l.pool.Each(l.groups(), l.updateGroup)
	h.first = l.settling
}

// prepare ages talker k's frames, and finds how loud the talker is.
func (l *Learner) prepare(k int) {
	t, h := &l.talkers[k], l.history
	var settled, pending float32
	t.kept[0], settled = l.age(k, h.first, l.settling)
	t.kept[1], pending = l.age(k, l.settling, h.now)
	t.frames = t.kept[0]*t.frames + settled
	t.spoke = t.kept[1]*t.frames + pending

	t.loudness = grid.Tiny
	for group := range l.Groups() {
		t.loudness += t.kept[0] * t.kept[1] * t.tallies[group].power.Sum()
	}
	for number := h.first; number < h.now; number++ {
		f, fresh := h.at(number), t.fresh[number%len(h.frames)]
		if number < l.settling {
			fresh *= t.kept[1]
		}
		t.loudness += fresh * f.Speech[k] * simd.Dot(f.shares[k][:l.Groups()*simd.Lanes], f.power)
	}
	if t.absent {
		t.loudness *= absentLoudness
	}
}
