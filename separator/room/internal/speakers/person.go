package speakers

import (
	"cmp"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/people"
)

// Person is someone who has been heard, and where they are now.
type Person struct {
	people.Person
	// Seat changes when they are found far from where they were, and Since is the step from which they were there.
	Seat, Since int
	Spoke       int // the step of their last speech

	// Of the place where they now mostly speak.
	place         int
	Mic           int
	Bleed, Travel float32
}

// seat is how a person has used a place.
type seat struct {
	lately float32 // its part of their recent frames
	main   bool    // whether they now mostly speak there
	// As in a Person, while it is the main one.
	number, since int
}

const (
	// latelyFrames won, about a second of speech, say where a person is. They have moved once
	// another place has lead times as many, and have a new seat if that lies movedApart scatters away.
	latelyFrames, lead, movedApart = 12, 2, 2.5
)

// describePeople lists the people, after a review of the frames from a step on.
func (m *Model) describePeople(from int) {
	if m.roster != nil {
		m.grouped, m.Clatter = m.roster.people(m.grouped, m.Places, m.Now())
	} else {
		m.giveOwnOutputs()
		m.grouped, m.Clatter = m.list.People(m.grouped), m.list.Clatter()
	}
	m.People = m.People[:0]
	for _, group := range m.grouped {
		if group.Places == 0 { // their places have gone to others, but their output is kept for their voice
			m.People = append(m.People, Person{Person: group, Seat: -1, place: -1, Mic: m.InUse().First() % m.Mics, Bleed: 1})
			continue
		}
		k := m.findMain(group.Places, from)
		main, spoke := &m.Places[k], 0
		for k := range group.Places.All {
			spoke = max(spoke, m.Places[k].LastWon)
		}
		group.Sure |= 1 << k
		m.People = append(m.People, Person{group, m.seats[k].number, m.seats[k].since, spoke, k, main.Mic, main.Bleed, main.Travel})
	}
	slices.SortStableFunc(m.People, func(a, b Person) int { return cmp.Compare(min(b.Output, 0), min(a.Output, 0)) })
}

// findMain returns the place, of one person's, that has most of their recent frames.
func (m *Model) findMain(places grid.Set, from int) int {
	for step := from; step < m.Now(); step++ {
		for won := range (m.Won(step, step+1) & places).All {
			for k := range places.All {
				m.seats[k].lately *= 1 - 1.0/latelyFrames
			}
			m.seats[won].lately += 1.0 / latelyFrames
		}
	}
	main, best := -1, places.First()
	for k := range places.All {
		if m.seats[k].lately > m.seats[best].lately {
			best = k
		}
		if m.seats[k].main && (main < 0 || m.Places[k].Serial < m.Places[main].Serial) {
			main = k
		}
		m.seats[k].main = false
	}
	switch s := &m.seats[best]; {
	case main >= 0 && s.lately <= lead*m.seats[main].lately:
		best = main
	case main >= 0 && m.Apart(main, best) < movedApart:
		s.number, s.since = m.seats[main].number, m.seats[main].since
	default:
		m.moves++
		s.number, s.since = m.moves, max(m.Places[best].Since, m.Now()-m.Steps(2.5))
	}
	m.seats[best].main = true
	return best
}

// giveOwnOutputs puts someone with a microphone of their own in the output of its rank.
func (m *Model) giveOwnOutputs() {
	var taken grid.Set
	for _, p := range m.People {
		if p.place < 0 || p.Output < 0 || m.Places[p.place].Serial != m.serials[p.place] {
			continue
		}
		if rank := m.Rank(p.place); rank > 0 && rank < m.Sources && !taken.Has(rank) {
			taken |= 1 << rank
			m.list.Prefer(p.Serial, rank)
		}
	}
}

// Describe says who is in each output, and returns the number of people who have none.
func (m *Model) Describe(dst *[separator.MaxMics]separator.Talker) (unheard int) {
	clear(dst[:])
	for _, p := range m.People {
		if p.Output < 0 {
			unheard++
		} else if dst[p.Output].Heard = true; p.place >= 0 {
			m.Places[p.place].Locate(&dst[p.Output], m.Grid)
		}
	}
	return unheard
}

// Merges are the outputs that have proved to be one person's.
func (m *Model) Merges() activity.Merges { return m.list.Merges }
