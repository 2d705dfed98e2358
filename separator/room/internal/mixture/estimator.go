package mixture

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// memoryCells is how many of its own cells a class remembers in a band: a few seconds of speech.
	memoryCells = 120
	// B gains loading on its diagonal, and earlyLoading/(cells+1)² more.
	loading, earlyLoading = 1e-4, 0.3
)

// Estimator keeps a Model up to date, by online EM.
type Estimator struct {
	*Model
	sums    [][]simd.Complex // by class: Σ γ·x·xᴴ/(xᴴB⁻¹x)
	cells   [][]simd.Real    // Σ γ
	news    [][]simd.Real    // the part of that since the last Update
	changed grid.Set
	weights []simd.Real
}

// NewEstimator returns an Estimator with only the noise, of which nothing is known.
func NewEstimator(g grid.Grid) *Estimator {
	e := &Estimator{
		Model: NewModel(g), sums: grid.Rows[simd.Complex](Classes, g.Fine()*simd.Packed(g.Mics)),
		cells: grid.Rows[simd.Real](Classes, g.Fine()), news: grid.Rows[simd.Real](Classes, g.Fine()), weights: make([]simd.Real, g.Fine()),
	}
	e.Reset()
	return e
}

// Reset forgets all classes.
func (e *Estimator) Reset() {
	e.Present = 0
	e.Start(Noise)
}

// Start begins class k afresh.
func (e *Estimator) Start(k int) {
	clear(e.sums[k])
	clear(e.cells[k])
	clear(e.news[k])
	e.Present |= 1 << k
	e.estimate(k)
}

// Use changes the microphones. What was learnt lacks one that joins, and is dropped.
func (e *Estimator) Use(mics separator.MicSet) {
	joined := mics &^ e.InUse
	e.InUse = mics
	for k := range e.Present.All {
		if joined != 0 {
			e.Start(k)
		}
		for rest := e.sums[k]; len(rest) > 0; rest = rest[simd.Packed(e.mics):] {
			for m := range (grid.Set(separator.AllMics(e.mics) &^ mics)).All {
				simd.Erase(rest, e.mics, m)
			}
		}
		e.estimate(k)
	}
}

// Add gives class k these shares of a frame's cells. forms are the Decoder's.
func (e *Estimator) Add(k int, x []simd.Complex, shares, forms []float32) {
	weights, news, size := simd.Floats(e.weights), simd.Floats(e.news[k]), simd.Packed(e.mics)
	simd.Affine(weights, 1, forms, grid.Tiny)
	simd.Quotient(weights, shares, weights)
	for g := range e.weights {
		simd.AddCovariance(e.sums[k][g*size:], x[g*e.mics:], e.weights[g:g+1], e.mics)
	}
	simd.Accumulate(news, 1, shares)
	e.changed |= 1 << k
}

// Update estimates the classes that have had cells. Each fades only by what it has gained.
func (e *Estimator) Update() {
	size, kept := simd.Packed(e.mics), simd.Floats(e.weights)
	for k := range (e.changed & e.Present).All {
		cells, news := simd.Floats(e.cells[k]), simd.Floats(e.news[k])
		simd.Affine(kept, 1.0/memoryCells, news, 1)
		simd.InverseRoot(kept, kept, 0)
		simd.Product(kept, kept, kept)
		simd.Accumulate(cells, 1, news)
		simd.Product(cells, cells, kept)
		clear(news)
		for g := range e.weights {
			simd.Scale(e.sums[k][g*size:][:size], e.sums[k][g*size:], &e.weights[g])
		}
		e.estimate(k)
	}
	e.changed = 0
}

func (e *Estimator) estimate(k int) {
	c, size, root, floor := &e.classes[k], simd.Packed(e.mics), 1/float64(max(e.InUse.Len(), 1)), simd.Splat(loading/10)
	c.version++
	for g := range c.scale {
		sum, shape, factored := e.sums[k][g*size:][:size], c.shape[g*size:][:size], c.factored[g*size:][:size]
		scale, load := simd.PackedTrace(sum, e.mics), simd.Real{}
		for l, cells := range &e.cells[k][g] {
			load[l] = loading + earlyLoading/((cells+1)*(cells+1))
			scale[l] = 1 / (scale[l] + grid.Tiny)
		}
		simd.Scale(shape, sum, &scale)
		for m := range e.mics {
			shape[simd.Diagonal(m)].Re.Add(&load)
		}
		copy(factored, shape)
		simd.Factor(factored, e.mics, &floor)
		for l := range simd.Lanes {
			determinant := 1.0
			for m := range grid.Set(e.InUse).All {
				determinant *= float64(factored[simd.Diagonal(m)].Re[l])
			}
			c.scale[g][l] = float32(math.Exp(root * math.Log(determinant)))
		}
	}
}
