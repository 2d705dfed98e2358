package unmix

import (
	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

// blockTime is the step of learning in seconds: short enough that a talker's
// power is nearly constant within it.
const blockTime = 0.02

// block gathers frames and measures their lagged covariances.
type block struct {
	size, filled int
	samples      dense.Matrix // by microphone: MaxLag past samples, then the block
	differences  dense.Matrix
	cov          []dense.Matrix // by lag, lag 0 first
}

func newBlock(shape separator.Shape) *block {
	size := int(blockTime * float64(shape.Rate))
	return &block{
		size:        size,
		samples:     dense.New(shape.Mics, separator.MaxLag+size),
		differences: dense.New(shape.Mics, size),
		cov:         dense.NewStack(MaxLags, shape.Mics),
	}
}

// room is the number of frames that the block still takes.
func (b *block) room() int { return b.size - b.filled }

// add takes interleaved frames, at most room of them.
func (b *block) add(src []float32) {
	mics := len(b.samples)
	frames := len(src) / mics
	for m, row := range b.samples {
		row = row[separator.MaxLag+b.filled:][:frames]
		for n := range row {
			row[n] = float64(src[n*mics+m])
		}
	}
	b.filled += frames
}

// measure returns the symmetric covariance at each lag; lags[0] must be 0.
//
// It uses R[τ] = R[0] − ½E{(x[n]−x[n−τ])(x[n]−x[n−τ])ᵀ}. That halves the work
// and, where neighbouring samples are almost equal, keeps the block's edges
// from drowning the small differences between lags.
func (b *block) measure(lags []int) []dense.Matrix {
	const start = separator.MaxLag
	end := start + b.filled
	for k, lag := range lags {
		for m, row := range b.samples {
			if lag == 0 {
				copy(b.differences[m], row[start:end])
			} else {
				floats.SubTo(b.differences[m][:b.filled], row[start:end], row[start-lag:end-lag])
			}
		}
		b.gram(b.cov[k])
		if lag != 0 {
			b.cov[k].Blend(-0.5, 1, b.cov[0])
		}
	}
	return b.cov[:len(lags)]
}

func (b *block) gram(dst dense.Matrix) {
	for i, row := range b.differences {
		for j, other := range b.differences[:i+1] {
			v := floats.Dot(row[:b.filled], other[:b.filled]) / float64(b.size)
			dst[i][j], dst[j][i] = v, v
		}
	}
}

// next starts the following block.
func (b *block) next() {
	for _, row := range b.samples {
		copy(row, row[b.filled:separator.MaxLag+b.filled])
	}
	b.filled = 0
}

func (b *block) reset() {
	b.samples.Clear()
	b.filled = 0
}
