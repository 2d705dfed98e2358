package unmix

import (
	"cmp"
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

const (
	vacant = -1
	// outshine is how many times stronger a source must be to take another's output.
	outshine = 10
	// newcomerAge is for how many seconds a source may be an older one that moved.
	newcomerAge = 8
	// recentTime is the memory of a row's recent strength, in seconds.
	recentTime = 1.0
	// maxLift bounds an output's power against the loudest microphone's.
	maxLift = 4
	// maxNorm bounds an output's gain on sound from a new direction.
	maxNorm = 50
)

// outputs decides which rows are heard, in which output and how loud.
type outputs struct {
	row      []int        // by output; vacant if it has no source
	last     dense.Matrix // by output: the mixing vector of its latest source
	filter   dense.Matrix // by output
	strength []float64    // by row, over the model's memory
	recent   []float64    // by row

	image []float64
}

func newOutputs(shape separator.Shape) *outputs {
	o := &outputs{
		row:  make([]int, shape.Sources),
		last: dense.New(shape.Sources, shape.Mics), filter: dense.New(shape.Sources, shape.Mics),
		strength: make([]float64, shape.Mics), recent: make([]float64, shape.Mics),
		image: make([]float64, shape.Mics),
	}
	o.reset()
	return o
}

// reset makes each output its own microphone.
func (o *outputs) reset() {
	for n := range o.row {
		o.row[n] = vacant
	}
	o.last.Clear()
	o.filter.SetIdentity()
	clear(o.recent)
}

// measure brings the rows' strengths up to date with the present block.
func (o *outputs) measure(m *Model) {
	for _, i := range m.Rows {
		o.strength[i] = m.strength(i, m.Mean)
		pace := blockTime / min(m.age[i]+blockTime, recentTime)
		o.recent[i] += pace * (m.Weight*m.strength(i, m.Block) - o.recent[i])
	}
}

// vacate frees the outputs whose rows have ended.
func (o *outputs) vacate(m *Model) {
	for n, i := range o.row {
		if i != vacant && (!slices.Contains(m.Rows, i) || m.age[i] == 0) {
			o.row[n] = vacant
		}
	}
}

// seat gives unheard rows an output where one is free or far weaker.
func (o *outputs) seat(m *Model) {
	o.vacate(m)
	for _, i := range m.Rows {
		if slices.Contains(o.row, i) {
			continue
		}
		best, likeness := vacant, -1.0
		for n, sitting := range o.row {
			if sitting != vacant && !o.displaces(m, i, sitting) {
				continue
			}
			l := math.Abs(dense.Dot(o.last[n], m.mixing[i])) / math.Sqrt(dense.Dot(m.mixing[i], m.mixing[i]))
			if sitting == vacant {
				l++
			}
			if l > likeness {
				best, likeness = n, l
			}
		}
		if best != vacant {
			o.row[best] = i
		}
	}
}

// displaces reports whether row i should take the output of the sitting row.
// A pause costs no source its output, unless a new source began at that time.
func (o *outputs) displaces(m *Model, i, sitting int) bool {
	if o.recent[i] < o.recent[sitting] {
		return false
	}
	newcomer := m.age[i] > recentTime && m.age[i] < newcomerAge && m.age[sitting] > m.age[i]+recentTime
	return o.strength[i] > outshine*o.strength[sitting] || newcomer && o.recent[i] > outshine*o.recent[sitting]
}

// sort seats the rows in the criterion's order of extraction, or else by
// strength. Where some must go unheard, far weaker ones go first.
func (o *outputs) sort(m *Model) {
	var (
		store     [separator.MaxMics]int
		key       [separator.MaxMics]float64
		strongest float64
	)
	rows := append(store[:0], m.Rows...)
	slices.SortFunc(rows, func(i, j int) int { return cmp.Compare(o.strength[j], o.strength[i]) })
	for _, i := range rows {
		strongest = max(strongest, o.strength[i])
		key[i] = m.criterion.Order() * m.criterion.Cost(m, i)
	}
	for len(rows) > len(o.row) && outshine*o.strength[rows[len(rows)-1]] < strongest {
		rows = rows[:len(rows)-1]
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(key[i], key[j]) })
	for n := range o.row {
		o.row[n] = vacant
		if n < len(rows) {
			o.row[n] = rows[n]
		}
	}
}

// scale sets the filter of each output that has a source: the source as its
// best microphone hears it.
func (o *outputs) scale(m *Model) {
	ceiling := 0.0
	for mic, row := range m.Mean[0] {
		ceiling = max(ceiling, maxLift*row[mic])
	}
	for n, i := range o.row {
		clear(o.filter[n])
		if i == vacant {
			continue
		}
		gain := m.limitedGain(i)
		if power := m.Autocorrelation(i, 0); power*gain*gain > ceiling {
			gain = math.Sqrt(ceiling / power)
		}
		dense.AddScaled(o.filter[n], gain, m.W[i])
		copy(o.last[n], m.mixing[i])
		dense.Normalise(o.last[n])
	}
}

// fill gives each vacant output what the sources and the vacant outputs before
// it leave of one microphone. White sound has no row, and is heard this way.
func (o *outputs) fill(m *Model) {
	if !slices.Contains(o.row, vacant) {
		return
	}
	rest, cov := m.scratch, m.Mean[0]
	rest.SetIdentity()
	for mic := range rest {
		for _, i := range m.Rows {
			dense.AddScaled(rest[mic], -m.mixing[i][mic], m.W[i])
		}
	}
	for n, i := range o.row {
		if i != vacant {
			continue
		}
		mic, power := firstAudible(rest, cov)
		if power <= loading*cov.Trace() {
			return
		}
		copy(o.filter[n], rest[mic])
		cov.Apply(o.image, o.filter[n])
		for _, w := range rest {
			dense.AddScaled(w, -dense.Dot(w, o.image)/power, o.filter[n])
		}
	}
}

// firstAudible picks the loudest of the rows, favouring earlier ones so that
// equals do not take turns.
func firstAudible(rows, cov dense.Matrix) (row int, power float64) {
	for i, w := range rows {
		if p := cov.Form(w, w); p > 2*power {
			row, power = i, p
		}
	}
	return row, power
}
