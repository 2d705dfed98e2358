package chain

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/pipeline/internal/condition"
)

// rehearsal compares the outputs of a lane that learns unheard with those that
// are heard, so that it can take over with each source in the same place. That
// is Auto's GCCA until it decides, and a larger lane when the count rises. Room
// needs none: its list of talkers gives out the outputs.
type rehearsal struct {
	ticks  int                                           // left before a larger lane takes over
	cross  [separator.MaxMics][separator.MaxMics]float64 // by old output, then new
	powers [2][separator.MaxMics]float64                 // old and new
}

const rehearsalTicks = condition.TicksPerSecond

// compare takes the lanes' last frames.
func (r *rehearsal) compare(old, next *lane, frames int) {
	for f := range frames {
		candidates := next.out[f*next.width:][:next.sources]
		for j, v := range candidates {
			r.powers[1][j] += float64(v) * float64(v)
		}
		for i, u := range old.out[f*old.width:][:old.sources] {
			r.powers[0][i] += float64(u) * float64(u)
			for j, v := range candidates {
				r.cross[i][j] += float64(u) * float64(v)
			}
		}
	}
}

// age makes the comparison forget in about half a second. Call it at each tick.
func (r *rehearsal) age(outputs int) {
	const keep = 1 - 2.0/condition.TicksPerSecond
	for i := range outputs {
		r.powers[0][i] *= keep
		r.powers[1][i] *= keep
		for j := range outputs {
			r.cross[i][j] *= keep
		}
	}
}

// seating pairs the outputs that are most alike first.
func (r *rehearsal) seating(old, next int) (s seating) {
	var seated, taken [separator.MaxMics]bool
	var from [separator.MaxMics]int
	for range next {
		best, seat, output := math.Inf(-1), 0, 0
		for i := range next {
			for j := range next {
				if likeness := r.likeness(i, j, old); !seated[i] && !taken[j] && likeness > best {
					best, seat, output = likeness, i, j
				}
			}
		}
		seated[seat], taken[output], from[seat] = true, true, output
	}
	for seat := range next {
		// Earlier swaps may have moved the output on from its own place.
		at := from[seat]
		for at < seat {
			at += s[at]
		}
		s[seat] = at - seat
	}
	return s
}

func (r *rehearsal) likeness(i, j, old int) float64 {
	if i >= old {
		return -1
	}
	return math.Abs(r.cross[i][j]) / math.Sqrt(r.powers[0][i]*r.powers[1][j]+math.SmallestNonzeroFloat64)
}

// seating reorders a lane's outputs: each in turn swaps with the one so many
// places on. The zero value leaves them as they are.
type seating [separator.MaxMics]int

// reseat reorders one set of outputs that have size values each.
func reseat[T float32 | float64](s *seating, values []T, size int) {
	for seat, onward := range s[:len(values)/size] {
		for i := seat * size; onward != 0 && i < (seat+1)*size; i++ {
			values[i], values[i+onward*size] = values[i+onward*size], values[i]
		}
	}
}
