// Package metric says how well sources are separated.
//
// Its measure is the paper's performance index, of which it gives three kinds:
// the true index ([Exact] from known mixing, [Tracker] from reference signals),
// the index measured on solo takes ([Measured]), and a blind estimate
// ([Estimator]). [Scorer] scores a whole run against references.
//
// One goroutine at a time uses a value of any of these types, and not the audio
// worker's, for they allocate. Shapes must be valid. Streams are interleaved,
// and those given in one call hold the same frames: a separator's latency has
// been taken out. Samples that are not finite count as zero.
package metric

import (
	"math"
	"slices"
)

// Floor is the lowest index reported, in dB. No figure exceeds -Floor.
const Floor = -100.0

// tiny is a power below any sound, which keeps ratios finite.
const tiny = 1e-100

// Reading is the index of one output.
type Reading struct {
	Index  float64 // in dB: 0 is an even mixture, and lower is better
	Source int     // the source that the output holds, or -1 if that is not known
	Known  bool    // false while there is too little sound to tell
}

var unknown = Reading{Source: -1}

func unknowns(outputs int) []Reading { return slices.Repeat([]Reading{unknown}, outputs) }

// Index is the paper's performance index in dB, for an output that holds
// sources of unit power with the gains g: the mean power of the other sources,
// relative to the strongest. It is 0 for an output with none of them.
func Index(g []float64) float64 {
	powers := make([]float64, len(g))
	for i, v := range g {
		powers[i] = v * v
	}
	return reading(powers).Index
}

// reading is the index of an output that holds sources with these powers.
func reading(powers []float64) Reading {
	if len(powers) == 0 {
		return unknown
	}
	most := slices.Max(powers)
	if !(most > 0) || math.IsInf(most, 1) {
		return unknown
	}
	strongest := slices.Index(powers, most)
	return Reading{Index: indexFor(powers, strongest), Source: strongest, Known: true}
}

// indexFor is the index of an output that ought to hold the source wanted.
func indexFor(powers []float64, wanted int) float64 {
	var others float64
	for i, p := range powers {
		if i != wanted {
			others += p
		}
	}
	return decibels(others/float64(max(len(powers)-1, 1)), powers[wanted])
}

// decibels is a ratio of powers, held within ±Floor.
func decibels(over, under float64) float64 {
	return min(max(10*math.Log10(max(over, tiny)/max(under, tiny)), Floor), -Floor)
}

// SISDR is the scale-invariant signal-to-distortion ratio in dB (Le Roux and
// others, 2019), over the samples that both have, with their means removed.
// It is Floor if either is silent.
func SISDR(estimate, reference []float32) float64 {
	n := min(len(estimate), len(reference))
	m := newMoments(1, 1)
	m.add(estimate[:n], reference[:n])
	return m.sisdr(0, 0)
}

// moments holds the sums that give each signal's SI-SDR against each reference.
type moments struct {
	frames       float64
	signal, refs []sums
	products     []float64 // by signal, then reference
}

type sums struct{ last, plain, squares float64 }

func (s *sums) add(sample float32) {
	s.last = finite(sample)
	s.plain += s.last
	s.squares += s.last * s.last
}

func finite(sample float32) float64 {
	if sample-sample != 0 {
		return 0
	}
	return float64(sample)
}

func newMoments(signals, references int) *moments {
	return &moments{signal: make([]sums, signals), refs: make([]sums, references), products: make([]float64, signals*references)}
}

func (m *moments) add(signals, references []float32) {
	for frame := range len(signals) / len(m.signal) {
		m.frames++
		for l := range m.refs {
			m.refs[l].add(references[frame*len(m.refs)+l])
		}
		for k := range m.signal {
			m.signal[k].add(signals[frame*len(m.signal)+k])
			for l := range m.refs {
				m.products[k*len(m.refs)+l] += m.signal[k].last * m.refs[l].last
			}
		}
	}
}

func (m *moments) sisdr(signal, reference int) float64 {
	y, s := m.signal[signal], m.refs[reference]
	yy, ss := y.squares-y.plain*y.plain/m.frames, s.squares-s.plain*s.plain/m.frames
	if !(yy > 0 && ss > 0) {
		return Floor
	}
	ys := m.products[signal*len(m.refs)+reference] - y.plain*s.plain/m.frames
	return decibels(ys*ys/ss, yy-ys*ys/ss)
}

func matrix(rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}
