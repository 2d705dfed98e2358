package desk

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
)

// firstSeat is where the first talker is drawn when the array is not known, in degrees.
const firstSeat = 135

// Seats gives each talker an angle on a circle, also without a geometry. They
// are far enough apart to be named, and an output with nobody has NaN.
func (d *Desk) Seats() []float64 {
	seats := seatsByDelays(d.found().Talkers[:d.Snapshot.Sources])
	for k := range seats {
		if t := d.Talkers[k]; t.Empty || d.Mapped() && !t.Located && d.Snapshot.Method == separator.Room {
			seats[k] = math.NaN()
		} else if t.Located {
			seats[k] = t.Direction.Azimuth
		}
	}
	spread(seats)
	return seats
}

// seatsByDelays uses that a far talker's delays are linear in their direction.
// So the likeness of two talkers' delays is about the cosine of the angle between
// them, exactly so on a ring. Those without delays are seated by number.
func seatsByDelays(talkers []separator.Talker) []float64 {
	seats, delays := make([]float64, len(talkers)), centredDelays(talkers)
	var along, across []float64
	var longest float64
	for _, v := range delays {
		longest = max(longest, floats.Norm(v, 2))
	}
	for k, v := range delays {
		length := floats.Norm(v, 2)
		if seats[k] = firstSeat - 360*float64(k)/float64(len(talkers)); length == 0 {
			continue
		}
		if along == nil {
			along = floats.ScaleTo(make([]float64, len(v)), 1/length, v)
		}
		rest := floats.AddScaledTo(make([]float64, len(v)), v, -floats.Dot(v, along), along)
		const offAxis = 0.25 // less may be no more than error
		if across == nil && floats.Norm(rest, 2) > offAxis*longest {
			across = floats.ScaleTo(rest, 1/floats.Norm(rest, 2), rest)
		}
	}
	for k, v := range delays {
		switch {
		case floats.Norm(v, 2) == 0:
		case across != nil:
			seats[k] = firstSeat - math.Atan2(floats.Dot(v, across), floats.Dot(v, along))*180/math.Pi
		default: // a line of microphones, or talkers who face each other
			seats[k] = firstSeat - math.Acos(min(max(floats.Dot(v, along)/longest, -1), 1))*180/math.Pi
		}
	}
	return seats
}

// centredDelays are over the microphones at which all located talkers are, and nil for the others.
func centredDelays(talkers []separator.Talker) [][]float64 {
	shared := separator.AllMics(separator.MaxMics)
	for _, t := range talkers {
		shared &= cmp.Or(t.Located, shared)
	}
	delays := make([][]float64, len(talkers))
	for k, t := range talkers {
		for m, delay := range t.Delays {
			if (t.Located & shared).Has(m) {
				delays[k] = append(delays[k], float64(delay))
			}
		}
		floats.AddConst(-floats.Sum(delays[k])/float64(len(delays[k])), delays[k])
	}
	return delays
}

// spread pushes neighbours apart, in their order.
func spread(seats []float64) {
	var order []int
	for k, seat := range seats {
		if !math.IsNaN(seat) {
			seats[k], order = math.Mod(seat+720, 360), append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(seats[a], seats[b]) })
	const leastApart, rounds = 28, 100
	least := min(leastApart, 360/float64(len(order)))
	for range rounds {
		for i, k := range order {
			next := order[(i+1)%len(order)]
			gap := seats[next] - seats[k]
			if i == len(order)-1 {
				gap += 360
			}
			if gap < least {
				seats[k], seats[next] = seats[k]-(least-gap)/2, seats[next]+(least-gap)/2
			}
		}
	}
}
