package echo

import (
	"math"

	"unbraid/separator/internal/simd"
)

const (
	// searchBlocks is the delays that are tried, in blocks: enough for longestLoop at any rate.
	searchBlocks = 48
	// searchMemory is in blocks.
	searchMemory = 40
	keep         = 1 - 1.0/searchMemory
	// restBlocks of played silence leave nothing to correlate.
	restBlocks = searchBlocks + 4*searchMemory
	// lookEvery is the blocks between looks for a peak.
	lookEvery = 4
)

// search finds the loop's delay: it correlates the phases of a microphone with
// those of what was played (Knapp and Carter 1976), a block at a time.
type search struct {
	*analyser
	history *history
	block   int
	frame   []float32

	played [searchBlocks]band // conjugated, by their number
	next   int64              // number of the next, which begins that many blocks into the history
	silent int                // played bands in a row
	heard  band               // the last but one, whose sound has surely been played
	phases [2]band            // of that one and the one before, as they came
	// cross is by the difference of the two numbers, which only drift changes.
	cross  [searchBlocks]band
	blocks int64   // heard so far
	weight float64 // of the blocks in cross
	curve  curve

	// Of the last look's strongest arrival.
	last   loop
	sum    float64 // its strength, before that is divided by the weight
	streak int     // looks in a row that have added to it
}

func newSearch(a *analyser, h *history, block int) *search {
	return &search{analyser: a, history: h, block: block, frame: make([]float32, 2*block), curve: newCurve()}
}

func (s *search) restart() { s.cross, s.heard, s.weight, s.streak = [searchBlocks]band{}, band{}, 0, 0 }

// catchUp analyses what has been played.
func (s *search) catchUp() {
	stride := float64(s.block) * s.history.step
	complete := int64(s.history.newest()/stride) - 1
	for s.next = max(s.next, complete-searchBlocks); s.next < complete; s.next++ {
		s.history.read(s.frame, float64(s.next)*stride, s.history.step)
		b := &s.played[s.next%searchBlocks]
		s.analyse(b, s.frame)
		if s.silent++; *b != (band{}) {
			s.silent = 0
		}
		b.whiten()
		b.conj()
	}
}

// hear takes the band of the last two blocks.
func (s *search) hear(latest *band) {
	if s.catchUp(); s.silent > restBlocks { // or the sums would sink into subnormal numbers, which are slow
		if s.weight > 0 {
			s.restart()
		}
		return
	}
	kept := simd.Splat(keep)
	s.blocks++
	for n := max(0, s.next-searchBlocks); n < s.next; n++ {
		c := s.crossWith(n)
		simd.Scale(c[:], c[:], &kept)
		simd.MulAdd(c[:], s.heard[:], s.played[n%searchBlocks][:])
	}
	s.weight = keep*s.weight + 1
	s.heard = *latest
	s.heard.whiten()
	s.muteNotes()
}

// muteNotes turns down the bins whose phase moves on evenly. They correlate
// with their own past, whether or not there is a loop.
func (s *search) muteNotes() {
	last, before := &s.phases[0], &s.phases[1]
	before.conj()
	expected := before[:]
	simd.Mul(expected, expected, last[:])
	simd.Mul(expected, expected, last[:])
	now := s.heard
	for g := range now {
		for l, re := range now[g].Re {
			agreement := re*expected[g].Re[l] + now[g].Im[l]*expected[g].Im[l]
			weight := min(1, 1.5*(1-agreement))
			s.heard[g].Re[l] *= weight
			s.heard[g].Im[l] *= weight
		}
	}
	s.phases = [2]band{now, *last}
}

func (s *search) crossWith(played int64) *band {
	return &s.cross[((s.blocks-played)%searchBlocks+searchBlocks)%searchBlocks]
}

// look brings the curve up to date every so often, from a delay of so many blocks on.
func (s *search) look(shortest float64) (looked bool) {
	if s.blocks%lookEvery != 0 || s.next == 0 || s.weight == 0 {
		return false
	}
	const half = lagsPerBlock / 2
	c, stride := &s.curve, float64(s.block)*s.history.step
	// The band that was heard with played band n began three blocks ago.
	c.position, c.step = (float64(s.next)+2.5)*stride, stride/float64(lagsPerBlock)
	c.delay = (s.history.newest() - c.position) / stride
	scale := float32(1 / s.divisor())
	clear(c.values)
	for age := range min(s.next, searchBlocks) {
		lags, values := s.lagsOf(s.crossWith(s.next-1-age)), c.values[int(age)*lagsPerBlock:]
		simd.Affine(values[:half], -scale, lags[bandSamples-half:], 0)
		simd.Affine(values[half:lagsPerBlock], scale, lags[:half], 0)
	}
	c.first = min(max(0, int((shortest-c.delay)*float64(lagsPerBlock))), curveLength/2)
	clear(c.values[:c.first])
	return true
}

// divisor is more than the weight at first, since a few blocks agree by chance.
func (s *search) divisor() float64 { return max(s.weight, searchMemory/3.0) }

// strongest is the curve's strongest arrival, and whether the last looks have each
// added to it. Two clicks correlate as well as a loop does, but only once.
func (s *search) strongest() (found loop, lasting bool) {
	const leastGrowth, leastStreak = 0.04 * lookEvery, 2
	found = s.curve.strongest()
	sum, moved := found.strength*s.divisor(), found.position-s.last.position-lookEvery*float64(s.block)*s.history.step
	if s.streak++; math.Abs(moved) > 2*s.curve.step || sum < s.sum*math.Pow(keep, lookEvery)+leastGrowth {
		s.streak = 0
	}
	s.last, s.sum = found, sum
	return found, s.streak >= leastStreak
}
