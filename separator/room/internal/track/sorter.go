package track

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// Frames of one syllable are alike whoever speaks, and are not compared.
	syllableSteps = 10
	// Nor are bands under 1 kHz, where a voice's pitch makes frames alike.
	firstSorted = 32
	// swaySteps, a second each way, is too short for a sway to go far.
	swaySteps  = 62
	powerSteps = 40
)

// sorter divides one place's frames in two, by how their onsets stray from each
// band's mean. It is spectral clustering: a frame's side is its part in the
// leading eigenvector of the frames' likeness.
type sorter struct {
	mics        int
	frames      []*frame
	likeness    [][]float32
	sides, next []float32 // by frame
	weights     []float32 // by frame: how much it has to compare
	cursors     []int     // by frame: its next onset

	// Of one band.
	members []int       // the frames with an onset there
	strays  []complex64 // by member and microphone
	mean    []complex64
}

func newSorter(g grid.Grid, frames int) *sorter {
	return &sorter{
		mics: g.Mics, frames: make([]*frame, 0, frames), likeness: grid.Rows[float32](frames, frames),
		sides: make([]float32, frames), next: make([]float32, frames), weights: make([]float32, frames), cursors: make([]int, frames),
		members: make([]int, 0, frames), strays: make([]complex64, frames*g.Mics), mean: make([]complex64, g.Mics),
	}
}

// collect takes the frames whose onsets are mostly place k's, and counts them.
func (s *sorter) collect(from *frames, k int) int {
	s.frames = s.frames[:0]
	for f := range from.since(from.first) {
		own := 0
		for _, o := range f.onsets {
			if int(o.place) == k {
				own++
			}
		}
		if own >= leastOnsets && 2*own > len(f.onsets) {
			s.frames = append(s.frames, f)
		}
	}
	return len(s.frames)
}

// measure finds how alike the frames are, on a scale where chance gives
// eigenvalues up to 1 (Wigner's semicircle law).
func (s *sorter) measure(p *steering, k int) {
	rows := s.likeness[:len(s.frames)]
	clear(s.cursors)
	for _, row := range rows {
		clear(row)
	}
	for band := range int16(len(p.matched) / p.mics * simd.Lanes) {
		if s.gather(p, k, band); band >= firstSorted && len(s.members) > 2 {
			s.compare()
		}
	}
	var squares float32
	for i, row := range rows {
		s.weights[i] = simd.Dot(row, row)
		squares += s.weights[i]
	}
	scale := 1 / (2*grid.Sqrt(squares/float32(len(rows))) + grid.Tiny)
	for i, row := range rows {
		simd.Affine(row, scale, row, 0)
		s.sides[i] = float32(i*i%7 - 2) // any uneven start will do
	}
}

// sort improves sides, at an RMS of 1, and returns their eigenvalue. With quick,
// only what alternates faster than a sway counts.
func (s *sorter) sort(quick bool) (contrast float32) {
	const shift = 0.5 // keeps the negative eigenvalues from winning
	sides, next := s.sides[:len(s.frames)], s.next[:len(s.frames)]
	for range powerSteps {
		for i := range next {
			next[i] = simd.Dot(sides, s.likeness[i]) + shift*sides[i]
		}
		if copy(sides, next); quick {
			s.removeSway(sides, next)
		}
		contrast = grid.Sqrt(simd.Dot(sides, sides)/float32(len(sides))) + grid.Tiny
		simd.Affine(sides, 1/contrast, sides, 0)
	}
	return contrast - shift
}

func (s *sorter) stray(member int) []complex64 { return s.strays[member*s.mics:][:s.mics] }

// gather takes place k's onsets in a band. It is called for each band in turn.
func (s *sorter) gather(p *steering, k int, band int16) {
	s.members = s.members[:0]
	clear(s.mean)
	for i, f := range s.frames {
		at := s.cursors[i]
		if at == len(f.onsets) || f.onsets[at].band != band {
			continue
		}
		if s.cursors[i]++; int(f.onsets[at].place) == k {
			x := s.stray(len(s.members))
			p.aligned(x, f, band)
			for m, v := range x {
				s.mean[m] += v
			}
			s.members = append(s.members, i)
		}
	}
}

// compare adds the gathered band to the likeness. No onset counts for more than a usual one.
func (s *sorter) compare() {
	share, usual := 1/float32(len(s.members)), float32(1e-6)
	for a := range s.members {
		x := s.stray(a)
		for m := range x {
			x[m] -= s.mean[m] * complex(share, 0)
		}
		usual += share * realDot(x, x)
	}
	for a, i := range s.members {
		x := s.stray(a)
		scale := complex(1/grid.Sqrt(max(realDot(x, x), usual)), 0)
		for m := range x {
			x[m] *= scale
		}
		for b, j := range s.members[:a] {
			if s.frames[i].step-s.frames[j].step >= syllableSteps {
				s.likeness[i][j] += realDot(x, s.stray(b))
				s.likeness[j][i] = s.likeness[i][j]
			}
		}
	}
}

func realDot(a, b []complex64) (sum float32) {
	for m, v := range a {
		sum += real(v)*real(b[m]) + imag(v)*imag(b[m])
	}
	return sum
}

// removeSway takes off each frame what the nearby ones have in common. One person's
// echoes change slowly as they move, while two who talk at once alternate by the syllable.
func (s *sorter) removeSway(dst, src []float32) {
	from, to := 0, 0
	for i, f := range s.frames {
		for to < len(src) && s.frames[to].step <= f.step+swaySteps {
			to++
		}
		for s.frames[from].step < f.step-swaySteps {
			from++
		}
		nearby := s.weights[from:to]
		dst[i] = src[i] - s.weights[i]*simd.Dot(nearby, src[from:])/(simd.Dot(nearby, nearby)+grid.Tiny)
	}
}
