package room

import (
	"fmt"
	"math/bits"
	"os"

	"unbraid/separator/internal/simd"
)

// moveDetector tells when the filters no longer fit the room.
//
// While they fit, the outputs and what they leave unexplained are unrelated, so
// the phase between any two of them in a bin is new in every frame. After a
// move they share a source, and those phases hold still. The detector compares
// the phases in two runs of frames that do not overlap.
type moveDetector struct {
	signals []simd.Complex    // the outputs and the unexplained rest, in one frame
	runs    [2][]simd.Complex // their products with each other, summed over a run
	quiet   int               // no move is reported before this frame number
}

const (
	moveLineStep = 5
	runFrames    = 3
	runGap       = 1
	moveSpan     = 2*runFrames + runGap
)

func newMoveDetector(l *layout) *moveDetector {
	n := l.Sources + 1
	return &moveDetector{signals: make([]simd.Complex, n), runs: [2][]simd.Complex(grid[simd.Complex](2, n*n))}
}

func (d *moveDetector) reset() { d.quiet = 0 }

// moved returns the frame number at which a move began, if the newest frames
// show one.
func (d *moveDetector) moved(n *learner) (since int, ok bool) {
	h := n.history
	if h.count < 30 || h.now < d.quiet {
		return 0, false
	}
	recent := h.order[h.count-moveSpan:]
	var steady, total float32
	for line := 3 * moveLineStep; line < n.bandsBelow(6000)*linesPerBand; line += moveLineStep {
		d.sumRun(n, d.runs[0], line, recent[:runFrames])
		d.sumRun(n, d.runs[1], line, recent[runFrames+runGap:])
		lively := n.model.lively[line/linesPerBand]
		steady += lively * inner(d.runs[0], d.runs[1])
		total += lively * simd.Lanes * runFrames * runFrames
	}
	if debug > 0 {
		fmt.Fprintf(os.Stderr, "%.1f:%.0f ", float64(h.now*h.hop)/float64(h.Rate), 1000*steady/total)
	}
	if steady <= moveThreshold*total {
		return 0, false
	}
	d.quiet = h.now + 30
	return h.born[recent[0]], true
}

func (d *moveDetector) sumRun(n *learner, sums []simd.Complex, line int, slots []int) {
	clear(sums)
	count := n.active
	if bits.OnesCount32(uint32(n.mics)) > count {
		count++
	}
	z := d.signals[:count]
	for _, slot := range slots {
		simd.MatVec(z[:n.active], n.demix[line], n.history.spectra[line][slot*n.Mics:][:n.Mics])
		if count > n.active {
			simd.MatVec(z[n.active:], n.rest[line], n.history.spectra[line][slot*n.Mics:][:n.Mics])
		}
		var power simd.Complex
		simd.DotConj(&power, z, z)
		for l, p := range power.Re {
			power.Re[l] = 1 / sqrt(p+0.05)
		}
		simd.Scale(z, z, &power.Re)
		for k := 1; k < count; k++ {
			conj := z[k]
			conj.Conj()
			simd.AddScaled(sums[k*count:][:k], z, &conj)
		}
	}
}

// unexplained sets the filter that gives what the outputs leave of the first
// microphone in use, on the scale of the outputs.
func (n *learner) unexplained(ws *workspace, line int) {
	ref := bits.TrailingZeros32(uint32(n.mics))
	rest := n.rest[line]
	clear(rest)
	rest[ref].Re = simd.Splat(-1)
	for k := range n.active {
		heard := ws.steering[k][ref]
		heard.Conj()
		simd.AddScaled(rest, n.demix[line][k*n.Mics:], &heard)
	}
	scale := ws.cov[n.active][ref*(n.Mics+1)].Re
	for l, p := range scale {
		scale[l] = restGain / sqrt(p+tiny)
	}
	simd.Scale(rest, rest, &scale)
}

var restGain = tf("rest", 2)
