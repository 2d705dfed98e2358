package clock

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/cmplxs"
)

// Jump is a place where one recorder missed some sound.
type Jump struct {
	At   time.Duration // on the first's clock
	Lost time.Duration // by the other; negative if by the first
}

// In seconds.
const (
	// stretch is how much is checked at a time.
	stretch = 10
	// A smaller jump than leastJump looks like a change of talker.
	leastJump, mostJump = 0.05, 300
	// beside is how much on each side of a jump tells its size.
	beside = 60
)

const stretchWindows = 8

func lost(jumps []Jump) (sum time.Duration) {
	for _, j := range jumps {
		sum += j.Lost
	}
	return sum
}

// followJumps goes through the take. Where the files stop sharing sound, it looks
// for another offset at which they do. It returns the Alignment before all jumps.
func (p *pair) followJumps(a Alignment) (start Alignment, jumps []Jump, err error) {
	start = a
	var rises [2][]float32
	var held span // in which a is known to hold
	for from := 0.0; ; {
		s := p.around(a, from+stretch/2, stretch)
		if s.to < from+1 {
			return start, jumps, nil
		}
		from = s.to
		f, err := p.fit(a, s, stretchWindows, 0)
		if err != nil {
			return a, nil, err
		}
		if !f.shared {
			if f, err = p.searchNear(a, s, &rises); err != nil {
				return a, nil, err
			} else if !f.shared || f.to <= held.to { // that would be a sound that repeats
				continue
			}
			if held == (span{}) {
				start, a = f.Alignment, f.Alignment
			} else {
				jump, err := p.place(a, f.Alignment, held, f.span)
				if err != nil {
					return a, nil, err
				}
				jumps, held = append(jumps, jump), span{}
				a.Offset += jump.Lost
			}
		}
		if held == (span{}) {
			held = f.span
		}
		held.to, from = f.to, f.to
	}
}

// searchNear looks for a span's part of the other file in the first, the nearest place first.
func (p *pair) searchNear(a Alignment, s span, rises *[2][]float32) (_ fit, err error) {
	for i, f := range [...]*follower{p.first, p.other} {
		if rises[i] == nil {
			if rises[i], err = onsets(p.ctx, f.in, math.Inf(1)); err != nil {
				return fit{}, err
			}
		}
	}
	cut := func(x []float32, from, to float64) ([]float32, float64) {
		first := max(0, min(int(from*onsetRate), len(x)))
		return x[first:max(first, min(int(to*onsetRate), len(x)))], float64(first) / onsetRate
	}
	own := (s.from - a.Offset.Seconds()) * (1 + a.Drift*ppm)
	first, firstFrom := cut(rises[0], s.from-mostJump, s.to+mostJump)
	piece, _ := cut(rises[1], own, own+s.length())
	guesses, err := guessOffsets(p.ctx, first, piece)
	if err != nil {
		return fit{}, err
	}
	size := func(g guess) float64 { return firstFrom + g.offset - s.from }
	slices.SortFunc(guesses, func(g, h guess) int { return cmp.Compare(math.Abs(size(g)), math.Abs(size(h))) })
	for _, g := range guesses {
		moved := Alignment{a.Offset + duration(size(g)), a.Drift}
		f, err := p.fit(moved, p.around(moved, s.middle()+size(g), s.length()), fewWindows, 0)
		if err != nil || f.shared && (f.Offset-a.Offset).Abs().Seconds() > leastJump {
			return f, err
		}
	}
	return fit{}, nil
}

// place finds the size and the time of a jump between two spans.
func (p *pair) place(before, after Alignment, held, next span) (Jump, error) {
	early, err := p.stack(before, span{max(held.from, held.to-beside), held.to}, manyWindows)
	if err != nil {
		return Jump{}, err
	}
	late, err := p.stack(after, span{next.from, min(next.from+beside, p.around(after, next.from, 2*beside).to)}, manyWindows)
	if err != nil {
		return Jump{}, err
	}
	// The clearest talker may have changed, so the whole correlations are matched.
	early.agreement(0)
	late.agreement(0)
	for k, v := range early.sum {
		late.sum[k] *= cmplx.Conj(v) * complex(float64(1-k%2*2), 0) // with no lag in the middle
	}
	lag, _ := late.top()
	size := after.Offset - duration(lag/analysisRate) - before.Offset
	after.Offset = before.Offset + size

	pattern, gap := early.sum, max(0, size.Seconds())
	s := span{max(held.from, held.to-stretch), next.to - gap}
	for range 2 {
		windows := min(2*manyWindows, 4*int(s.length()/windowSeconds)+2)
		if early, err = p.stack(before, s, windows); err == nil {
			late, err = p.stack(after, span{s.from + gap, s.to + gap}, windows)
		}
		if err != nil {
			return Jump{}, err
		}
		step := (s.length() - windowSeconds) / float64(windows-1)
		at := s.from + windowSeconds/2 + (float64(bestSplit(pattern, early, late))-0.5)*step
		s = span{max(0, at-step-windowSeconds), at + step + windowSeconds}
	}
	return Jump{duration(s.middle()), size}, nil
}

// bestSplit is the number of windows that are more like a pattern in early than in late.
func bestSplit(pattern []complex128, early, late *stack) (best int) {
	var lead, most float64
	for n := range early.spectra {
		if lead += real(cmplxs.Dot(pattern, early.spectra[n]) - cmplxs.Dot(pattern, late.spectra[n])); lead > most {
			best, most = n+1, lead
		}
	}
	return best
}
