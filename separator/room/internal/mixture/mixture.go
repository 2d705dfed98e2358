// Package mixture models the direction of each cell of a short frame as a mixture of
// complex angular central Gaussians (Ito, Araki and Nakatani 2016), with a class for
// each place and one for the noise. A frame's mixture weights say who speaks in it.
package mixture

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Noise is the class after those of the places.
const (
	Noise   = grid.MaxPlaces
	Classes = Noise + 1
)

// Model is the classes, as they were last estimated.
type Model struct {
	Present grid.Set // the classes that exist
	InUse   separator.MicSet
	mics    int
	classes [Classes]class
}

// class has a matrix B for each band.
type class struct {
	shape, factored []simd.Complex // B with a trace of 1, packed, by group
	scale           []simd.Real    // det(B) to the power of 1/microphones
	version         int
}

// NewModel returns a Model with no classes.
func NewModel(g grid.Grid) *Model {
	m := &Model{mics: g.Mics, InUse: separator.AllMics(g.Mics)}
	matrices, scales := grid.Rows[simd.Complex](2*Classes, g.Fine()*simd.Packed(g.Mics)), grid.Rows[simd.Real](Classes, g.Fine())
	for k := range m.classes {
		m.classes[k] = class{shape: matrices[2*k], factored: matrices[2*k+1], scale: scales[k]}
	}
	return m
}

// Shape is class k's spatial covariance in a group, packed, with a trace of 1.
func (m *Model) Shape(k, group int) []simd.Complex {
	size := simd.Packed(m.mics)
	return m.classes[k].shape[group*size:][:size]
}

// Copy makes m the same as another Model, for use on another goroutine.
func (m *Model) Copy(from *Model) {
	m.Present, m.InUse = from.Present, from.InUse
	for k := range m.Present.All {
		if to, c := &m.classes[k], &from.classes[k]; to.version != c.version {
			copy(to.shape, c.shape)
			copy(to.factored, c.factored)
			copy(to.scale, c.scale)
			to.version = c.version
		}
	}
}
