package people

import "unbraid/separator/room/internal/grid"

// Person is one of the people.
type Person struct {
	Serial int      // of their first place
	Output int      // or -1
	Places grid.Set // that are heard in that output
	Sure   grid.Set // those of them that are surely theirs
	Frames float32  // that they have dominated
}

// People appends the people to dst[:0], in the order of their arrival.
func (l *List) People(dst []Person) []Person {
	dst = dst[:0]
	for _, h := range l.byAge {
		host := &l.records[h]
		if host.host != h {
			continue
		}
		p := Person{Serial: host.serial, Output: host.output}
		for _, r := range l.byAge {
			if guest := &l.records[r]; guest.host == h {
				if p.Frames += guest.voice.Frames; guest.place == none {
					continue
				}
				if p.Places |= 1 << guest.place; r == h || guest.odds > sureOdds {
					p.Sure |= 1 << guest.place
				}
			}
		}
		dst = append(dst, p)
	}
	return dst
}

// Host says whose a place is.
type Host struct {
	Person int // their serial, or 0 for nobody
	Sure   bool
}

// Hosts calls visit with the serial of each place.
func (l *List) Hosts(visit func(serial int, host Host)) {
	for _, r := range l.byAge {
		if own := &l.records[r]; own.host == none {
			visit(own.serial, Host{Sure: own.surelyNobody()})
		} else {
			visit(own.serial, Host{l.records[own.host].serial, own.host == r || own.odds > sureOdds})
		}
	}
}

// MostPeople is the most that People gives.
const MostPeople = mostRecords
