package metric

import (
	"math"
	"math/cmplx"
	"slices"

	"unbraid/separator/internal/frames"
	"unbraid/separator/internal/hermitian"
)

// delayTest tells whether microphones hear delays. Without any, the phase
// between two of them is 0 or π but for chance, and the past does not foretell
// chance.
type delayTest struct {
	usual         []float64 // running sums of that phase's sine, by bin and pair of microphones
	sum, variance float64   // of how well they foretold it
	level         float64   // running mean size of a cross-spectrum
}

// add takes a frame that does not overlap the last, and the edges of its bands.
func (d *delayTest) add(mics [][]complex128, edges []int) {
	const keep = 1 - 1.0/windowSlots
	if d.usual == nil {
		n := (edges[len(edges)-1] - edges[0]) * len(mics) * (len(mics) - 1) / 2
		d.usual = make([]float64, n)
	}
	d.sum, d.variance = keep*d.sum, keep*keep*d.variance
	// Far below the usual level lie rounding errors, and those do repeat.
	faint, next := 1e-7*d.level+tiny, 0
	d.level *= keep
	for b, hi := range edges[1:] {
		var foretold float64
		for bin := edges[b]; bin < hi; bin++ {
			for i := range mics {
				for j := range i {
					cross := mics[i][bin] * cmplx.Conj(mics[j][bin])
					size := math.Sqrt(hermitian.Power(cross))
					sine := imag(cross) / (size + faint)
					d.level += size / float64(windowSlots*len(d.usual))
					foretold += sine * d.usual[next]
					d.usual[next] = keep*d.usual[next] + sine
					next++
				}
			}
		}
		d.sum += foretold
		d.variance += foretold * foretold
	}
}

func (d *delayTest) found() bool {
	const doubt = 3.5 // standard errors
	return d.sum > doubt*math.Sqrt(d.variance)
}

// memoryTest tells whether outputs are plain weighted sums of the microphones.
type memoryTest struct {
	fit              *regression
	explained, total float64 // running energies of the outputs
}

// add takes a frame, and the range of its bins to look at.
func (m *memoryTest) add(mics, outputs [][]complex128, lo, hi int) {
	const keep = 1 - 1.0/fewestSlots
	m.explained, m.total = keep*m.explained, keep*m.total
	o := observation{y: make(spectrogramFrame, len(outputs)), s: make(spectrogramFrame, len(mics))}
	for bin := lo; bin < hi; bin++ {
		frames.Gather(o.y, outputs, bin)
		frames.Gather(o.s, mics, bin)
		m.fit.add(o, 0)
		for _, y := range o.y {
			m.total += hermitian.Power(y)
		}
	}
	m.fit.keepReal()
	products := slices.Clone(m.fit.ys)
	m.fit.solve()
	m.explained += real(hermitian.Dot(products, m.fit.gains))
}

func (m *memoryTest) found() bool { return m.explained < 0.98*m.total }
