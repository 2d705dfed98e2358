package speakers

import (
	"cmp"
	"slices"

	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/people"
	"unbraid/separator/room/internal/track"
)

// Roster says whose each place of a whole recording is. The same sound gives the
// same places with the same serials, whoever they are taken for.
type Roster struct {
	// People are in the order of their outputs, and then those who have none.
	People []people.Person
	hosts  map[int]people.Host // by serial
	splits []people.Split
	// Lag is the steps by which sound is routed after it is heard.
	Lag int
}

// Note takes a census's present view of its places. It must follow each review,
// since a place may leave the list.
func (r *Roster) Note(census *Model) {
	if r.hosts == nil {
		r.hosts = map[int]people.Host{}
	}
	census.list.Hosts(func(serial int, host people.Host) { r.hosts[serial] = host })
}

// Settle ends a census. Those who said most get the outputs, and none is left empty between them.
func (r *Roster) Settle(census *Model) {
	census.list.Settle()
	r.Note(census)
	r.People, r.splits = census.list.People(nil), census.list.Splits
	slices.SortStableFunc(r.People, func(a, b people.Person) int { return cmp.Compare(b.Frames, a.Frames) })
	heard := r.People[:min(len(r.People), census.Sources)]
	slices.SortStableFunc(heard, func(a, b people.Person) int { return cmp.Compare(uint(a.Output), uint(b.Output)) })
	for k := range r.People {
		if r.People[k].Output = k; k >= len(heard) {
			r.People[k].Output = -1
		}
	}
}

// Replay returns a Model for the same recording, which knows its people.
func (r *Roster) Replay(g grid.Grid, latest int, announced bool) *Model {
	m := newModel(g, latest, announced)
	m.roster = r
	return m.withActivity()
}

// people gives the people who have any of these places.
func (r *Roster) people(dst []people.Person, places []track.Place, now int) (present []people.Person, clatter grid.Set) {
	dst = append(dst[:0], r.People...)
	for i := range dst {
		dst[i].Places, dst[i].Sure = 0, 0
	}
	for k := range places {
		serial := places[k].Serial
		for _, s := range r.splits {
			if s.Place == serial && s.Step <= now-r.Lag {
				serial = s.Serial
			}
		}
		own := r.hosts[serial]
		person := own.Person
		for range r.hosts { // a person may since have proved to be another
			if next := r.hosts[person].Person; next != person {
				person = next
				continue
			}
			break
		}
		if i := slices.IndexFunc(dst, func(p people.Person) bool { return p.Serial == person }); i >= 0 {
			if dst[i].Places |= 1 << k; own.Sure {
				dst[i].Sure |= 1 << k
			}
		} else if own.Sure {
			clatter |= 1 << k
		}
	}
	return slices.DeleteFunc(dst, func(p people.Person) bool { return p.Places == 0 }), clatter
}
