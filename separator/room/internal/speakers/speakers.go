// Package speakers is the one answer to who speaks when. It finds the places that
// sound comes from, learns a spatial model of each, and groups them into people.
package speakers

import (
	"unbraid/separator"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
	"unbraid/separator/room/internal/people"
	"unbraid/separator/room/internal/track"
	"unbraid/separator/room/internal/voice"
)

const (
	// ReviewHops lie between reviews, and only one for youngSeconds after a place is listed.
	ReviewHops, youngSeconds = 2, 3.5
	// A place dominates a frame where it owns dominantShare, within recentSteps of one that it won.
	dominantShare, recentSteps = 0.7, 14
)

// Model follows a stream. Outside a census only its constructors allocate, and one goroutine uses it.
type Model struct {
	*track.Tracker
	// As of the last Review.
	People  []Person           // those with outputs come first
	Clatter grid.Set           // the places that are surely nobody
	Mixture *mixture.Estimator // nil in a census
	Judged  int                // the step before which Speaking is known

	heard, arrived int // samples so far, and the step at which a place was last listed
	// By place: its serial, and the steps before which its class and its voice have been learnt.
	serials, trained, voiced [mixture.Classes]int

	decoder               *mixture.Decoder
	speaking, sure, turns []grid.Set // by step, in a ring
	clear, weights        []float32  // by band

	followed int // the step before which the list has had the frames
	voices   *voice.Analyzer
	list     *people.List
	roster   *Roster // in place of those two, if the people are known beforehand
	grouped  []people.Person
	seats    [grid.MaxPlaces]seat
	moves    int // the seats that have been numbered
}

func newModel(g grid.Grid, latest int, announced bool) *Model {
	return &Model{Tracker: track.New(g, latest, announced), People: make([]Person, 0, people.MostPeople), grouped: make([]people.Person, 0, people.MostPeople)}
}

// NewCensus returns a Model that only finds the people of a whole recording, and not when they speak.
func NewCensus(g grid.Grid, latest int, announced bool) *Model {
	m := newModel(g, latest, announced).withPeople(announced)
	m.list.WatchForSplits()
	return m
}

func (m *Model) withPeople(announced bool) *Model {
	m.list, m.voices = people.New(m.Sources, announced), voice.NewAnalyzer(m.Grid, m.Kept())
	return m
}

// New returns a Model that can describe the latest long frames. announced says that
// g.Sources people are there.
func New(g grid.Grid, latest int, announced bool) *Model {
	return newModel(g, latest, announced).withPeople(announced).withActivity()
}

func (m *Model) withActivity() *Model {
	m.Mixture, m.decoder = mixture.NewEstimator(m.Grid), mixture.NewDecoder(m.Grid, m.Step(), false)
	m.speaking, m.sure, m.turns = make([]grid.Set, m.Kept()), make([]grid.Set, m.Kept()), make([]grid.Set, m.Kept())
	m.clear, m.weights = make([]float32, m.Bands()), make([]float32, m.Bands())
	return m
}

// Reset forgets everyone, and starts a new stream.
func (m *Model) Reset() {
	m.Tracker.Reset()
	m.People, m.Clatter, m.Judged, m.heard, m.arrived = m.People[:0], 0, 0, 0, 0
	m.serials, m.trained = [mixture.Classes]int{}, [mixture.Classes]int{}
	if m.list != nil {
		m.voices.Reset()
		m.list.Reset()
		m.followed = 0
	}
	if m.Mixture != nil {
		m.Mixture.Reset()
		m.decoder.Reset()
	}
}

// Use says which microphones carry sound. The people stay.
func (m *Model) Use(mics separator.MicSet) {
	if m.Tracker.Use(mics); m.Mixture != nil {
		m.Mixture.Use(mics)
	}
}

// Missing is the frames up to the end of the hop.
func (m *Model) Missing() int { return m.Hop() - m.heard%m.Hop() }

// Hear takes interleaved frames up to the end of a hop, and returns the rest. It reports
// whether it has then made a Review.
func (m *Model) Hear(src []float32) (rest []float32, reviewed bool) {
	piece := src[:min(len(src), m.Missing()*m.Mics)]
	if m.Tracker.Hear(piece); m.list != nil {
		m.voices.Hear(piece)
	}
	m.heard += len(piece) / m.Mics
	if reviewed = m.heard%(ReviewHops*m.Hop()) == 0 || m.heard%m.Hop() == 0 && m.Now() < m.arrived+m.Steps(youngSeconds); reviewed {
		m.Review()
	}
	return src[len(piece):], reviewed
}

// Review brings all up to date with what was heard. The frames since a new place
// first sounded are judged again.
func (m *Model) Review() {
	from, reviewed := m.Judged, m.Reviewed()
	m.Tracker.Review()
	for k := range m.Places {
		p := &m.Places[k]
		if p.Serial == m.serials[k] {
			continue
		}
		m.serials[k], m.trained[k], m.voiced[k], m.seats[k] = p.Serial, 0, 0, seat{}
		if m.arrived, from = m.Now(), min(from, p.Since-hindsight); m.list != nil {
			m.list.Add(k, p.Serial)
			m.followed = min(m.followed, p.Since-people.ClashSteps)
		}
		if m.Mixture != nil {
			m.Mixture.Start(k)
		}
	}
	from, end := max(from, m.First()), max(m.Now()-hindsight, m.Judged)
	if m.Mixture != nil {
		m.judge(from, end)
	}
	if m.Judged = end; m.list != nil {
		m.findPeople(from)
	}
	m.describePeople(reviewed)
}

// findPeople learns the voices in the frames that are new, and groups the places.
func (m *Model) findPeople(from int) {
	step := (max(m.followed, m.First()) + voice.Steps - 1) / voice.Steps * voice.Steps
	for ; step+voice.Steps <= m.Now(); step += voice.Steps {
		f := m.voices.At(step)
		for k := range m.Won(step-recentSteps, step+1).All {
			if !f.Clear || m.Dominance(k, step) <= dominantShare {
				continue
			}
			if m.list.Follow(step, k); step >= m.voiced[k] {
				m.voiced[k] = step + 1
				m.list.Hear(step, k, f, m.Won(step-2*lingering, step+lingering))
			}
		}
	}
	m.followed = step
	for k := range m.Won(from, m.Now()).All {
		for other := range m.Places {
			m.list.SetApart(k, other, m.Apart(k, other))
		}
	}
	m.list.Review()
}
