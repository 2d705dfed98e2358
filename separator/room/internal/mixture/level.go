package mixture

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// Noise and echo can have echoShare of the power of the last trailSeconds, and floorMargin
	// times the least that this has been, which rises by floorRise nepers a second.
	echoShare, trailSeconds, floorMargin, floorRise = 0.7, 0.06, 6, 0.6
	leastPrior                                      = 0.05
)

// levelPrior says how likely the noise class is to have each cell, by its power alone.
type levelPrior struct {
	prior, trail, floor, scratch []float32
	kept, rise                   float32 // per frame
	frames                       int
}

func newLevelPrior(g grid.Grid, seconds float32) *levelPrior {
	rows := grid.Rows[float32](4, g.Bands())
	return &levelPrior{prior: rows[0], trail: rows[1], floor: rows[2], scratch: rows[3], kept: grid.Exp(-seconds / trailSeconds), rise: grid.Exp(floorRise * seconds)}
}

// next takes a frame's power, and returns its prior.
func (p *levelPrior) next(power []float32) []float32 {
	const settling = 8 // frames
	if p.frames < settling {
		p.frames++
		simd.Blend(p.trail, 1-1/float32(p.frames), p.trail, 1/float32(p.frames), power, 0)
		copy(p.floor, p.trail)
	}
	simd.Blend(p.prior, echoShare, p.trail, floorMargin, p.floor, grid.Tiny)
	simd.Greatest(p.scratch, p.prior, power)
	simd.Quotient(p.prior, p.prior, p.scratch)
	simd.Product(p.prior, p.prior, p.prior)
	simd.Affine(p.prior, 1-leastPrior, p.prior, leastPrior)

	simd.Blend(p.trail, p.kept, p.trail, 1-p.kept, power, grid.Tiny)
	simd.Affine(p.floor, p.rise, p.floor, 0)
	simd.Least(p.floor, p.floor, p.trail)
	return p.prior
}
