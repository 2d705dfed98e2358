package unmix

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
)

const (
	// headroom bounds an output sample against the input's recent peak. It acts
	// only when sound from a new direction meets filters that lift it.
	headroom = 4
	// peakTime is how long that peak is remembered, in seconds.
	peakTime = 10
)

// glide is the per-sample path. Each sample it filters, then takes a step μ of
// the way from its weights to the target, the present optimum of the cost.
type glide struct {
	weights    dense.Matrix
	peak, fade float64
}

func newGlide(shape separator.Shape) *glide {
	return &glide{weights: dense.New(shape.Sources, shape.Mics), fade: 1 - 1/(peakTime*float64(shape.Rate))}
}

func (g *glide) reset() {
	g.weights.SetIdentity()
	g.peak = 0
}

func (g *glide) process(dst, src []float32, target dense.Matrix, mu float64) {
	mics, sources := len(target[0]), len(target)
	var store [separator.MaxMics]float64
	x := store[:mics]
	for ; len(src) > 0; dst, src = dst[sources:], src[mics:] {
		peak := g.peak*g.fade + math.SmallestNonzeroFloat32*1e-9 // never subnormal, which is slow
		for m, v := range src[:mics] {
			x[m] = float64(v)
			if size := math.Abs(x[m]); size > peak {
				peak = size
			}
		}
		g.peak = peak
		size := min(headroom*peak, math.MaxFloat32)
		for n, w := range g.weights {
			w, goal := w[:len(x)], target[n][:len(x)]
			y := 0.0
			for m, v := range x {
				y += w[m] * v
				w[m] += mu * (goal[m] - w[m])
			}
			dst[n] = Limit(y, size)
		}
	}
}

// Limit is y as a sample of at most this size.
func Limit(y, size float64) float32 {
	if y > size {
		y = size
	} else if y < -size {
		y = -size
	}
	return float32(y)
}

// settle ends steps that are all but done, before they shrink to subnormals.
func (g *glide) settle(target dense.Matrix) {
	for n, w := range g.weights {
		for m, goal := range target[n] {
			if math.Abs(goal-w[m]) < 1e-12 {
				w[m] = goal
			}
		}
	}
}
