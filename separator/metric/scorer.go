package metric

import (
	"math/bits"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// Score is how well one output matches its reference over a run. The figures
// are in dB and finite; gains are over the best microphone for that reference.
type Score struct {
	// Reference is the one paired with the output, from 0. If there is none
	// that the output holds anything of, it is -1 and the figures are 0.
	Reference int

	Index      float64 // the mean over stretches of 4 s, learning included
	FinalIndex float64 // over the last 4 s

	SISDR, SISDRGain float64
	// SDR is like SISDR but lets the reference pass through a filter, as
	// through a room. Read it when the microphones hear delays.
	SDR, SDRGain float64
}

// Scorer scores a run of any length, in constant memory, against reference
// signals: each source dry, or as any microphone hears it.
type Scorer struct {
	shape         separator.Shape
	tracker       *Tracker
	mics          *analyzer
	micFrame      spectrogramFrame
	before, after *match // of the microphones and of the outputs

	indexSums [][]float64 // by output, then the reference it might be paired with
	stretches []float64   // how many went into them, by output
}

// NewScorer makes a Scorer for one reference or more.
func NewScorer(shape separator.Shape, references int) *Scorer {
	mics := newLongAnalyzer(shape.Rate, shape.Mics)
	return &Scorer{
		shape: shape, tracker: NewTracker(shape, references), mics: mics,
		before: newMatch(shape.Mics, references, mics.bins()), after: newMatch(shape.Sources, references, mics.bins()),
		indexSums: matrix(shape.Sources, references), stretches: make([]float64, shape.Sources),
	}
}

// Feed takes the next frames.
func (s *Scorer) Feed(mics, outputs, references []float32) {
	t := s.tracker
	s.before.add(mics, references)
	s.after.add(outputs, references)
	for len(outputs) >= t.outputs {
		n := min(len(outputs)/t.outputs, s.mics.missing)
		s.mics.write(mics[:n*s.shape.Mics])
		if t.write(outputs[:n*t.outputs], references[:n*t.references]) {
			s.addFrame(t.window[len(t.window)-1])
		}
		mics, outputs, references = mics[n*s.shape.Mics:], outputs[n*t.outputs:], references[n*t.references:]
	}
}

func (s *Scorer) addFrame(o observation) {
	s.micFrame = s.mics.frame(s.micFrame)
	s.before.addFrame(s.micFrame, o.s)
	s.after.addFrame(o.y, o.s)
	if s.tracker.frames%s.tracker.windowFrames() != 0 {
		return
	}
	s.tracker.fit()
	for k, powers := range s.tracker.powers() {
		if !reading(powers).Known {
			continue
		}
		s.stretches[k]++
		for l := range s.indexSums[k] {
			s.indexSums[k][l] += indexFor(powers, l)
		}
	}
}

// Scores gives each output's score so far, under the pairing of outputs with
// references that has the highest total SDR.
func (s *Scorer) Scores() []Score {
	sdr := matrix(s.shape.Sources, s.tracker.references)
	for k := range sdr {
		for l := range sdr[k] {
			sdr[k][l] = s.after.sdr(k, l)
		}
	}
	s.tracker.fit()
	scores, final := make([]Score, len(sdr)), s.tracker.powers()
	for k, l := range bestPairing(sdr) {
		score := &scores[k]
		if score.Reference = l; l < 0 {
			continue
		}
		score.SISDR, score.SDR = s.after.sisdr(k, l), sdr[k][l]
		score.SISDRGain = score.SISDR - s.bestMic(s.before.sisdr, l)
		score.SDRGain = score.SDR - s.bestMic(s.before.sdr, l)
		if final != nil {
			score.FinalIndex = indexFor(final[k], l)
		}
		if score.Index = score.FinalIndex; s.stretches[k] > 0 {
			score.Index = s.indexSums[k][l] / s.stretches[k]
		}
	}
	return scores
}

func (s *Scorer) bestMic(figure func(mic, reference int) float64, reference int) float64 {
	best := Floor
	for mic := range s.shape.Mics {
		best = max(best, figure(mic, reference))
	}
	return best
}

// bestPairing gives each row a column of its own, or -1, so that the worths
// above Floor add up to the most. It tries every set of rows, column by column.
func bestPairing(worth [][]float64) []int {
	rows, columns := len(worth), len(worth[0])
	best := make([]float64, 1<<rows) // for each set of rows, with the columns so far
	takers := make([][]int8, columns)
	for c := range takers {
		takers[c] = make([]int8, len(best)) // the row that takes it, from 1
		for set := len(best) - 1; set > 0; set-- {
			for rest := uint(set); rest != 0; rest &= rest - 1 {
				r := bits.TrailingZeros(rest)
				if sum := best[set&^(1<<r)] + worth[r][c] - Floor; worth[r][c] > Floor && sum > best[set] {
					best[set], takers[c][set] = sum, int8(r+1)
				}
			}
		}
	}
	pairing, set := slices.Repeat([]int{-1}, rows), len(best)-1
	for c := columns - 1; c >= 0; c-- {
		if r := int(takers[c][set]) - 1; r >= 0 {
			pairing[r], set = c, set&^(1<<r)
		}
	}
	return pairing
}

// match compares signals with references over a whole run, as they are and
// bin by bin.
type match struct {
	*moments
	count  float64      // of frames
	energy []float64    // by signal
	ss     []float64    // by bin, then reference
	ys     []complex128 // by bin, then signal, then reference
}

func newMatch(signals, references, bins int) *match {
	return &match{
		moments: newMoments(signals, references), energy: make([]float64, signals),
		ss: make([]float64, bins*references), ys: make([]complex128, bins*signals*references),
	}
}

func (m *match) addFrame(y, s spectrogramFrame) {
	k, l := len(m.signal), len(m.refs)
	m.count++
	for i, z := range y {
		m.energy[i%k] += hermitian.Power(z)
	}
	for i, z := range s {
		m.ss[i] += hermitian.Power(z)
	}
	for bin := range len(s) / l {
		hermitian.AddOuter(m.ys[bin*k*l:][:k*l], y[bin*k:][:k], s[bin*l:][:l])
	}
}

// sdr is the ratio of what a filtered reference explains of a signal to the rest.
func (m *match) sdr(signal, reference int) float64 {
	plain := m.sisdr(signal, reference)
	if m.count < 2 || plain == Floor {
		return plain
	}
	k, l := len(m.signal), len(m.refs)
	var explained float64
	for bin := range len(m.ss) / l {
		explained += hermitian.Power(m.ys[(bin*k+signal)*l+reference]) / (m.ss[bin*l+reference] + tiny)
	}
	// A free gain in each bin explains one frame's worth of anything.
	rest := (m.energy[signal] - explained) * m.count / (m.count - 1)
	return max(plain, decibels(m.energy[signal]-rest, rest))
}
