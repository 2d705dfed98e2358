package beam

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// A person's covariance is of ownSeconds of their speech, and that of all else is of the last restSeconds.
	ownSeconds, restSeconds = 2, 2.5
	restLoading             = 1e-4
	// The mask goes no lower than leastMask: a deeper one makes musical noise.
	leastMask = 0.3
	// levelSeconds of a person's speech set the gain that brings them back to their plain level.
	levelSeconds = 3
)

// MVDR steers a minimum-variance beam at each person (Souden, Benesty and Affes 2010),
// and masks it gently. Its filters are solved every 32 ms.
type MVDR struct {
	mics         int
	batchSeconds float32
	frames       [][]simd.Complex // of the batch: by group, then frame and microphone
	filled       int
	beams        []steered // by output, and then one for all other sound
	all          []simd.Complex

	news, rest, column []simd.Complex
	mask               []simd.Real
}

// steered is one person's beam.
type steered struct {
	own, recent, filter []simd.Complex // by group
	shares              [][]simd.Real  // of the batch: by group and frame
	spoken              float32        // the frames' weights in it
	lingers             float32        // seconds until recent is dropped
	known               bool
	wanted, given       float32 // power, for the level
}

// NewMVDR returns an MVDR for frames a hop apart.
func NewMVDR(g grid.Grid, hop int) *MVDR {
	batch, size := 2*g.Step()/hop, simd.Packed(g.Mics)
	b := &MVDR{
		mics: g.Mics, batchSeconds: float32(2*g.Step()) / float32(g.Rate), frames: grid.Rows[simd.Complex](g.Fine(), batch*g.Mics), all: make([]simd.Complex, g.Fine()*size),
		news: make([]simd.Complex, size), rest: make([]simd.Complex, size), column: make([]simd.Complex, g.Mics), mask: make([]simd.Real, g.Fine()),
	}
	for range g.Sources + 1 {
		matrices := grid.Rows[simd.Complex](2, g.Fine()*size)
		b.beams = append(b.beams, steered{own: matrices[0], recent: matrices[1], filter: make([]simd.Complex, g.Fine()*g.Mics), shares: grid.Rows[simd.Real](g.Fine(), batch)})
	}
	return b
}

// Reset forgets all covariances.
func (b *MVDR) Reset() {
	clear(b.all)
	for k := range b.beams {
		b.Forget(k)
	}
}

// Forget starts an output afresh.
func (b *MVDR) Forget(output int) {
	if s := &b.beams[output]; s.known {
		clear(s.own)
		clear(s.recent)
		s.known, s.wanted, s.given = false, 0, 0
	}
}

// Share gives an output a class's posteriors in the frame that Learn takes next, and the class's weight.
func (b *MVDR) Share(output int, posteriors []float32, weight float32) {
	s := &b.beams[output]
	s.spoken += weight
	for g, shares := range s.shares {
		shares[b.filled].Add((*simd.Real)(posteriors[g*simd.Lanes:]))
	}
}

// Learn takes a frame. mics has the microphone that each output stands for.
func (b *MVDR) Learn(x []simd.Complex, mics []int) {
	for g, frames := range b.frames {
		copy(frames[b.filled*b.mics:], x[g*b.mics:][:b.mics])
	}
	batch := len(b.frames[0]) / b.mics
	if b.filled = (b.filled + 1) % batch; b.filled > 0 {
		return
	}
	size, one, kept := len(b.news), simd.Splat(1), simd.Splat(grid.Exp(-b.batchSeconds/restSeconds))
	simd.Scale(b.all, b.all, &kept)
	for k := range b.beams {
		s := &b.beams[k]
		if s.spoken > 0 {
			s.known, s.lingers = true, 10*restSeconds
		}
		if s.lingers > 0 { // left to fade for ever, it would reach the slow range of float32
			simd.Scale(s.recent, s.recent, &kept)
			if s.lingers -= b.batchSeconds; s.lingers <= 0 {
				clear(s.recent)
			}
		}
		ownKept := simd.Splat(grid.Exp(-min(2*s.spoken/float32(batch), 1) * b.batchSeconds / ownSeconds))
		for g := 0; g < len(b.frames) && s.spoken > 0; g++ {
			own := s.own[g*size:][:size]
			clear(b.news)
			simd.AddCovariance(b.news, b.frames[g], s.shares[g], b.mics)
			clear(s.shares[g])
			simd.Scale(own, own, &ownKept)
			simd.AddWeighted(own, b.news, &one)
			simd.AddWeighted(s.recent[g*size:][:size], b.news, &one)
			simd.AddWeighted(b.all[g*size:][:size], b.news, &one)
		}
	}
	for k := range b.beams {
		s := &b.beams[k]
		for g := 0; g < len(b.frames) && s.spoken > 0 && k < len(mics); g++ {
			b.solve(s, g, mics[k])
		}
		s.spoken = 0
	}
}

func (b *MVDR) solve(s *steered, group, mic int) {
	size, minusOne := len(b.rest), simd.Splat(-1)
	own, filter := s.own[group*size:][:size], s.filter[group*b.mics:][:b.mics]
	copy(b.rest, b.all[group*size:])
	load := simd.PackedTrace(b.rest, b.mics)
	simd.AddWeighted(b.rest, s.recent[group*size:], &minusOne)
	left, scale := simd.PackedTrace(b.rest, b.mics), simd.PackedTrace(own, b.mics)
	for l := range load {
		load[l] = (restLoading*max(left[l], 0)+1e-6*load[l]+1e-7*scale[l])/float32(b.mics) + 1e-18
	}
	for m := range b.mics {
		b.rest[simd.Diagonal(m)].Re.Add(&load)
	}
	simd.Factor(b.rest, b.mics, &load)
	simd.Column(filter, own, mic)
	simd.Solve(filter, b.rest)
	var passed simd.Complex
	simd.MulPacked(b.column, own, filter)
	simd.DotConj(&passed, b.column, filter)
	for l, power := range &own[simd.Diagonal(mic)].Re { // which keeps the tone
		scale[l] = grid.Sqrt(power / (max(passed.Re[l], 0) + grid.Tiny))
	}
	simd.Scale(filter, filter, &scale)
}

// Filter writes an output's frame, by group. share is its part of each band's power, and
// power what the microphone hears of it, to which the level is held.
func (b *MVDR) Filter(dst, x []simd.Complex, output int, share []float32, power float32) {
	s, mask := &b.beams[output], simd.Floats(b.mask)
	simd.Affine(mask, 1-leastMask, share, leastMask)
	for g := range dst {
		simd.MatVec(dst[g:g+1], s.filter[g*b.mics:], x[g*b.mics:][:b.mics])
		simd.Scale(dst[g:g+1], dst[g:], &b.mask[g])
	}
	var given simd.Complex
	simd.DotConj(&given, dst, dst)
	const speaks, mostGain = 0.1, 4 // in pauses the plain output has next to nothing
	if kept := 1 - b.batchSeconds/float32(len(s.shares[0]))/levelSeconds; power > speaks*given.Re.Sum() {
		s.wanted, s.given = kept*s.wanted+power, kept*s.given+given.Re.Sum()
	}
	gain := simd.Splat(min(grid.Sqrt(s.wanted/(s.given+grid.Tiny)), mostGain))
	simd.Scale(dst, dst, &gain)
}
