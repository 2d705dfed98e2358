package clock

import (
	"cmp"
	"context"
	"math"
	"slices"

	"unbraid/audio"
	"unbraid/separator/internal/simd"
)

const (
	onsetRate = 50 // per second
	// pieceLength is 20 s of onsets, over which the most drift moves them by a quarter of one.
	pieceLength = 20 * onsetRate
	// mostGuesses are tried on the waveforms.
	mostGuesses = 8
)

// guess is a piece of the other file that may be at a place in the first.
type guess struct {
	offset, at float64 // seconds, on the first's clock
	score      float64
}

// search finds shared sound within the first seconds of each file. Rises in
// level suggest where it is, and the waveforms decide.
func (p *pair) search(limit float64) (fit, error) {
	first, err := onsets(p.ctx, p.first.in, limit)
	if err != nil {
		return fit{}, err
	}
	other, err := onsets(p.ctx, p.other.in, limit)
	if err != nil {
		return fit{}, err
	}
	guesses, err := guessOffsets(p.ctx, first, other)
	if err != nil {
		return fit{}, err
	}
	// Steady sound has no onsets to go by, but the files may have begun together.
	for _, g := range append(guesses, guess{}) {
		a := Alignment{Offset: duration(g.offset)}
		if f, err := p.fit(a, p.around(a, g.at, firstSpan), manyWindows, mostDrift); err != nil || f.shared {
			return f, err
		}
	}
	return fit{}, ErrNoSharedSound
}

// onsets is how the logarithm of a channel's level changes over its first seconds.
func onsets(ctx context.Context, in audio.Seeker, limit float64) ([]float32, error) {
	if err := in.SeekFrame(0); err != nil {
		return nil, err
	}
	rate := in.Format().Rate
	group := max(1, rate/analysisRate) // samples are summed, since hiss rules above that rate
	changes, x := make([]float32, int(min(seconds(in), limit)*onsetRate)), make([]float32, rate/onsetRate+1)
	var before [2]float64
	for n := range changes {
		step := x[:(n+1)*rate/onsetRate-n*rate/onsetRate]
		if err := cmp.Or(ctx.Err(), readFull(in, step)); err != nil {
			return nil, err
		}
		for i := range len(step) / group {
			var sum float32
			for _, v := range step[i*group:][:group] {
				sum += v
			}
			step[i] = sum
		}
		// No one change counts for much: it may be a click, or the end of silence.
		level := math.Log(treble(step[:len(step)/group], 1) + 1e-30)
		changes[n] = float32(max(-1, min(level-before[1], 2)))
		before = [2]float64{level, before[0]}
	}
	return changes, nil
}

// guessOffsets slides each piece of other along first, and returns the best
// distinct places, best first.
func guessOffsets(ctx context.Context, first, other []float32) ([]guess, error) {
	var all []guess
	padded := slices.Concat(make([]float32, pieceLength), centred(first), make([]float32, pieceLength))
	for from := 0; from < len(other) && len(first) > 0; from += pieceLength {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		piece := centred(other[from:min(from+pieceLength, len(other))])
		size := math.Sqrt(float64(simd.Dot(piece, piece)))
		var best [2]guess // sound that repeats fits in several places
		for at := range len(first) + pieceLength {
			score := float64(simd.Dot(piece, padded[at:])) / size
			if !(score > best[1].score) {
				continue
			}
			g := guess{float64(at-pieceLength-from) / onsetRate, float64(at-pieceLength+len(piece)/2) / onsetRate, score}
			switch better := score > best[0].score; {
			case better && g.near(best[0]):
				best[0] = g
			case better:
				best = [2]guess{g, best[0]}
			case !g.near(best[0]):
				best[1] = g
			}
		}
		all = append(all, best[:]...)
	}
	return mostSupported(all), nil
}

// near reports whether two guesses could be of one alignment.
func (g guess) near(other guess) bool {
	return math.Abs(g.offset-other.offset) < 2.5/onsetRate+mostDrift*ppm*math.Abs(g.at-other.at)
}

// mostSupported ranks guesses by the scores of all that agree with them. The
// best of each such group stands for it.
func mostSupported(all []guess) (groups []guess) {
	byScore := func(a, b guess) int { return cmp.Compare(b.score, a.score) }
	slices.SortStableFunc(all, byScore)
	for _, g := range all {
		if i := slices.IndexFunc(groups, g.near); i >= 0 {
			groups[i].score += g.score
		} else if g.score > 0 {
			groups = append(groups, g)
		}
	}
	slices.SortStableFunc(groups, byScore)
	return groups[:min(len(groups), mostGuesses)]
}

func centred(x []float32) []float32 {
	var mean float32
	for _, v := range x {
		mean += v / float32(len(x))
	}
	x = slices.Clone(x)
	for i := range x {
		x[i] -= mean
	}
	return x
}
