package room

import (
	"unbraid/separator"
	"unbraid/separator/room/internal/crew"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/learn"
	"unbraid/separator/room/internal/track"
)

const (
	// pendingFrames, about 4 s, can wait to be settled.
	pendingFrames = 32
	// Frames stay pending for this long after a change to the list.
	youngSeconds = 3.5
	// The list is reviewed at every frame while it is young, and then at every reviewHops-th.
	reviewHops = 2
	// A sweep is due when newsShare of a talker's memory is new, or mostNews frames are.
	newsShare = 0.06
	// A faulty microphone takes some seconds to be left out. If that comes within
	// so many sweeps, the list may rest on its fault, and starts again.
	trustedSweeps = 24
	mostNews      = 14
)

// study takes sound through the tracker to the learner.
type study struct {
	grid.Grid
	tracker *track.Tracker
	learner *learn.Learner
	mics    separator.MicSet
	news    float32 // newsShare, or more where learning can wait

	seats   [separator.MaxMics]int // each talker's, as the learner knows them
	hopLeft int                    // samples to the next long frame
	swept   int                    // the frames before this number have been in a sweep
	shared  int                    // and those before this one have their cues' shares
	changed int                    // the number of the frame at which the list last changed
	sweeps  int                    // so far
	unknown bool                   // whether some talker has no filters yet
}

func newStudy(g grid.Grid, announced bool, workers *crew.Crew) *study {
	s := &study{
		Grid: g, tracker: track.New(g, pendingFrames, announced), learner: learn.New(g, pendingFrames, workers),
		mics: separator.AllMics(g.Mics), news: newsShare,
	}
	s.reset()
	return s
}

func (s *study) reset() {
	s.tracker.Reset()
	s.learner.Reset()
	s.sweeps = 0
	s.seats, s.hopLeft, s.swept, s.shared, s.changed, s.unknown = [separator.MaxMics]int{}, s.Hop(), 0, 0, 0, false
}

// use changes the set of microphones and keeps what still holds.
func (s *study) use(mics separator.MicSet) {
	left, joined := s.mics&^mics, mics&^s.mics
	if left|joined == 0 {
		return
	}
	s.mics = mics
	s.tracker.Use(mics)
	if left != 0 && s.sweeps < trustedSweeps {
		s.reset()
	}
	for m := range s.Mics {
		if left.Has(m) {
			s.learner.Erase(m)
		}
	}
	_, now := s.learner.Pending()
	if joined != 0 { // what was learnt lacks what is needed to use it
		s.learner.Drop(now)
		clear(s.seats[:])
	}
	s.unknown, s.changed = len(s.tracker.Talkers) > 0, now
}

// hear takes samples up to the next long frame, and returns the rest. It reports
// whether a sweep is due, which the caller must then make.
func (s *study) hear(src []float32) (rest []float32, due bool) {
	piece := src[:min(len(src), s.hopLeft*s.Mics)]
	s.tracker.Hear(piece)
	s.learner.Hear(piece)
	if s.hopLeft -= len(piece) / s.Mics; s.hopLeft > 0 {
		return src[len(piece):], false
	}
	s.hopLeft = s.Hop()
	if _, now := s.learner.Pending(); now%reviewHops == 0 || s.young() {
		s.tracker.Review()
		due = s.due()
	}
	return src[len(piece):], due
}

func (s *study) young() bool {
	_, now := s.learner.Pending()
	return float32(now-s.changed)*s.HopSeconds() < youngSeconds
}

// due reports whether the list has changed, or enough is new. So learning slows
// down while people sit, and stops while they are silent.
func (s *study) due() bool {
	first, now := s.learner.Pending()
	var spoken [separator.MaxMics]float32
	for number := first; number < now; number++ {
		cue := s.learner.Cue(number)
		s.tracker.Speech(cue, number)
		for k := 0; k < len(s.tracker.Talkers) && number >= s.swept; k++ {
			spoken[k] += cue.Speech[k]
		}
	}
	for k := range s.tracker.Talkers {
		if s.unknown || s.tracker.Talkers[k].Seat != s.seats[k] || spoken[k] > s.news*s.learner.Spoken(k) || spoken[k] > 0 && now-max(s.swept, first) >= mostNews {
			return true
		}
	}
	if spoken == [separator.MaxMics]float32{} {
		s.swept = max(s.swept, now-reviewHops)
	}
	return false
}

// sweep brings the learner up to date with the list, and improves the solutions.
func (s *study) sweep() {
	for k := range s.tracker.Talkers {
		talker := &s.tracker.Talkers[k]
		if last := len(s.tracker.Talkers); talker.Seat != s.seats[k] && last < s.Listed() && talker.Seat == s.seats[last] {
			s.learner.Replace(k)
			s.seats[k], s.seats[last], s.shared = talker.Seat, 0, 0
		} else if talker.Seat != s.seats[k] {
			if s.seats[k] != 0 {
				s.learner.Drop(talker.Since) // they hold the seat that was left
			}
			s.learner.Start(k)
			_, s.changed = s.learner.Pending()
			s.seats[k], s.unknown, s.shared = talker.Seat, true, 0
		}
		s.learner.RenderAt(k, talker.Mic, talker.Bleed)
	}
	first, now := s.learner.Pending()
	for number := max(first, s.shared); number < now; number++ {
		s.tracker.Share(s.learner.Cue(number), number)
	}
	if s.unknown {
		s.learner.Sweep(false, first)
	}
	settle := s.tracker.Doubted()
	next := mostNews // frames that may come before the next sweep, and need room
	if s.young() {
		settle, next = first, 2*reviewHops
	}
	s.learner.Sweep(true, max(settle, now+next-pendingFrames))
	s.swept, s.shared, s.unknown = now, now, false
	s.sweeps++
}

// outputs counts those that hold a talker, and any before them.
func (s *study) outputs() int {
	count := 1
	for k := range s.tracker.Heard() {
		count = max(count, s.tracker.Talkers[k].Output+1)
	}
	return count
}

// describe says who is in each output.
func (s *study) describe(dst *[separator.MaxMics]separator.Talker) {
	clear(dst[:])
	for k := range s.tracker.Heard() {
		talker := &s.tracker.Talkers[k]
		dst[talker.Output].Heard = true
		talker.Locate(&dst[talker.Output], s.Grid)
	}
}
