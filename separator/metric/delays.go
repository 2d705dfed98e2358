package metric

import (
	"math"
	"math/cmplx"
	"slices"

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
func (d *delayTest) add(frame spectrogramFrame, mics int, edges []int) {
	const keep = 1 - 1.0/windowSlots
	if d.usual == nil {
		n := len(frame) * (mics - 1) / 2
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
					cross := frame[bin*mics+i] * cmplx.Conj(frame[bin*mics+j])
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

// add takes a frame of each.
func (m *memoryTest) add(mics, outputs spectrogramFrame) {
	const keep = 1 - 1.0/fewestSlots
	m.explained, m.total = keep*m.explained, keep*m.total
	for bin := range len(mics) / m.fit.references {
		m.fit.add(observation{y: outputs, s: mics}, bin)
	}
	for _, y := range outputs {
		m.total += hermitian.Power(y)
	}
	m.fit.keepReal()
	products := slices.Clone(m.fit.ys)
	m.fit.solve()
	m.explained += real(hermitian.Dot(products, m.fit.gains))
}

func (m *memoryTest) found() bool { return m.explained < 0.98*m.total }
