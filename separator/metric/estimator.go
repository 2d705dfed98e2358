package metric

import "unbraid/separator"

// Estimator estimates the index blindly.
type Estimator struct{ n int }

// NewEstimator makes an Estimator.
func NewEstimator(shape separator.Shape) *Estimator { return &Estimator{shape.Sources} }

// Feed takes aligned interleaved frames.
func (e *Estimator) Feed(mics, outputs []float32) {}

// Read gives the index of each output.
func (e *Estimator) Read() []Reading { return unknowns(e.n) }

// Reset forgets all.
func (e *Estimator) Reset() {}

