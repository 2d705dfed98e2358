package room

import (
	"slices"

	"unbraid/separator"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/learn"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/speakers"
)

const (
	// pendingFrames, about 4 s, can wait to be settled.
	pendingFrames = 32
	// Frames stay pending for this long after a change to the list.
	youngSeconds = 3.5
	// A sweep is due when newsShare of a talker's memory is new, or mostNews frames are.
	newsShare, mostNews = 0.06, 14
)

// analysis takes sound through the model of who speaks to the long filters' learner.
type analysis struct {
	grid.Grid
	model   *speakers.Model
	learner *learn.Learner
	talkers []talker // as the learner numbers them
	mics    separator.MicSet
	news    float32 // newsShare, or more where learning can wait

	pool      *pool.Pool
	hearPiece pool.Task // a method value allocates, so it is made once
	piece     []float32
	reviewed  bool // whether the model was, after that piece

	swept   int  // the frames before this number have been in a sweep
	shared  int  // and those before this one have their cues' shares
	changed int  // the number of the frame at which the list last changed
	unknown bool // whether some talker has no filters yet
}

// talker is a person whose long filters are learnt.
type talker struct {
	speakers.Person
	seat int // the serial of the place that they were learnt at
}

func newAnalysis(model *speakers.Model, workers *pool.Pool) *analysis {
	g := model.Grid
	a := &analysis{
		Grid: g, model: model, learner: learn.New(g, pendingFrames, workers), talkers: make([]talker, 0, g.Listed()),
		mics: separator.AllMics(g.Mics), news: newsShare, pool: workers,
	}
	a.hearPiece = a.hearIn
	return a
}

func (a *analysis) reset() {
	a.model.Reset()
	a.learner.Reset()
	a.talkers, a.swept, a.shared, a.changed, a.unknown = a.talkers[:0], 0, 0, 0, false
}

// use changes the set of microphones and keeps what still holds.
func (a *analysis) use(mics separator.MicSet) {
	// A faulty microphone takes some seconds to be left out. If that comes so soon
	// after the first sound, the list may rest on its fault, and starts again.
	const trustedSeconds = 4
	left, joined := a.mics&^mics, mics&^a.mics
	if left|joined == 0 {
		return
	}
	a.mics = mics
	a.model.Use(mics)
	if left != 0 && (len(a.model.Places) == 0 || a.model.Now()-a.model.Places[0].Since < a.Steps(trustedSeconds)) {
		a.reset()
	}
	for m := range grid.Set(left).All {
		a.learner.Erase(m)
	}
	_, now := a.learner.Pending()
	if joined != 0 { // what was learnt lacks what is needed to use it
		a.relearn()
	}
	a.unknown, a.changed = len(a.talkers) > 0, now
}

// relearn drops all covariances, and keeps the people.
func (a *analysis) relearn() {
	_, now := a.learner.Pending()
	a.learner.Drop(now)
	for k := range a.talkers {
		a.talkers[k].seat = 0
	}
}

// frameOf is the first long frame that holds a step.
func (a *analysis) frameOf(step int) int { return step / grid.StepsPerHop }

// hear takes samples up to the next long frame, and returns the rest. It reports
// whether a sweep is due, which the caller must then make.
func (a *analysis) hear(src []float32) (rest []float32, due bool) {
	a.piece = src[:min(len(src), a.model.Missing()*a.Mics)]
	a.pool.Each(2, a.hearPiece)
	return src[len(a.piece):], a.reviewed && a.due()
}

func (a *analysis) hearIn(_, part int) {
	if part == 0 {
		_, a.reviewed = a.model.Hear(a.piece)
	} else {
		a.learner.Hear(a.piece)
	}
}

func (a *analysis) young() bool {
	_, now := a.learner.Pending()
	return float32(now-a.changed)*a.HopSeconds() < youngSeconds
}

// listed are the people whose filters are learnt: those with outputs come first.
func (a *analysis) listed() []speakers.Person {
	return a.model.People[:min(len(a.model.People), cap(a.talkers))]
}

func (a *analysis) find(serial int) int {
	return slices.IndexFunc(a.talkers, func(t talker) bool { return t.Serial == serial })
}

// due reports whether the list has changed, or enough is new. So learning slows
// down while people sit, and stops while they are silent.
func (a *analysis) due() bool {
	for _, p := range a.listed() {
		if k := a.find(p.Serial); k < 0 || a.talkers[k].seat != p.Seat || a.talkers[k].Output != p.Output || a.talkers[k].Sure != p.Sure {
			return true
		}
	}
	first, now := a.learner.Pending()
	a.cueSpeech(max(first, a.swept), now)
	silent := true
	for k := range a.talkers {
		var spoken float32
		for number := max(first, a.swept); number < now; number++ {
			spoken += a.learner.Cue(number).Speech[k]
		}
		if spoken > a.news*a.learner.Spoken(k) || spoken > 0 && now-max(a.swept, first) >= mostNews {
			return true
		}
		silent = silent && spoken == 0
	}
	if silent {
		a.swept = max(a.swept, now-speakers.ReviewHops)
	}
	return a.unknown || len(a.talkers) != len(a.listed())
}

// A talker counts for a long frame if they speak in it, or so many steps before or after.
const speechBefore, speechAfter = 10, 8

// cueSpeech says who speaks in or near some pending frames. It can rise as more is heard.
func (a *analysis) cueSpeech(from, to int) {
	for number := from; number < to; number++ {
		cue, end := a.learner.Cue(number), (number+1)*grid.StepsPerHop
		speaking := a.model.Speaking(end-grid.StepsPerFrame-speechBefore, end+speechAfter)
		for k, t := range a.talkers {
			if cue.Speech[k], cue.Travel[k] = 0, t.Travel*grid.StepsPerHop; speaking&t.Sure != 0 {
				cue.Speech[k] = 1
			}
		}
	}
}

// follow brings the learner's talkers up to date with the people.
func (a *analysis) follow() {
	for k := len(a.talkers) - 1; k >= 0; k-- {
		if !slices.ContainsFunc(a.listed(), func(p speakers.Person) bool { return p.Serial == a.talkers[k].Serial }) {
			a.learner.Remove(k)
			a.talkers[k] = a.talkers[len(a.talkers)-1]
			a.talkers, a.shared = a.talkers[:len(a.talkers)-1], 0
		}
	}
	for _, p := range a.listed() {
		k := a.find(p.Serial)
		if k < 0 {
			k, a.talkers = len(a.talkers), append(a.talkers, talker{})
		}
		t := &a.talkers[k]
		if t.Sure != p.Sure {
			a.shared = 0
		}
		if t.Person = p; t.seat != p.Seat {
			if t.seat != 0 {
				a.learner.Drop(a.frameOf(p.Since)) // they hold the seat that was left
			}
			a.learner.Start(k)
			_, a.changed = a.learner.Pending()
			t.seat, a.unknown, a.shared = p.Seat, true, 0
		}
		a.learner.RenderAt(k, p.Mic, p.Bleed)
	}
	for k := range a.talkers {
		a.learner.SetPresent(k, a.present(k))
	}
}

// present reports whether talker k is among those who spoke last, as many as the microphones can part.
func (a *analysis) present(k int) bool {
	later := 0
	for _, t := range a.talkers {
		if t.Spoke > a.talkers[k].Spoke {
			later++
		}
	}
	return later < a.mics.Len()
}

// sweep improves the solutions with the pending frames.
func (a *analysis) sweep() {
	a.follow()
	var places [separator.MaxMics]grid.Set
	for k, t := range a.talkers {
		places[k] = t.Sure
	}
	first, now := a.learner.Pending()
	a.cueSpeech(first, now)
	for number := max(first, a.shared); number < now; number++ {
		a.model.Share(a.learner.Cue(number), number, places[:len(a.talkers)])
	}
	if a.unknown {
		a.learner.Sweep(false, first)
	}
	settle := a.model.Doubted()
	next := mostNews // frames that may come before the next sweep, and need room
	if a.young() {
		settle, next = first, 2*speakers.ReviewHops
	}
	a.learner.Sweep(true, max(settle, now+next-pendingFrames))
	a.swept, a.shared, a.unknown = now, now, false
}

// A person has a microphone to themselves if it hears the others with less than closeBleed.
const closeBleed = 0.2

// route says where each place is heard.
func (a *analysis) route(dst *routing) {
	dst.clear()
	dst.people, dst.known = len(a.model.People), dst.known|a.model.Clatter
	for _, p := range a.model.People {
		dst.known |= p.Places
		if p.Output < 0 {
			continue
		}
		if p.Bleed < closeBleed {
			dst.miked |= 1 << p.Output
		}
		dst.mics[p.Output], dst.persons[p.Output] = p.Mic, p.Serial
		for k := range p.Places.All {
			dst.routes[k].Output, dst.routes[k].Mic = p.Output, p.Mic
		}
		if k := a.find(p.Serial); k >= 0 && a.learner.Present(k) {
			dst.filtered |= 1 << p.Output
		}
	}
}
