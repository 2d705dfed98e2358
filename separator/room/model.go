package room

import (
	"math"

	"unbraid/separator/internal/simd"
)

const (
	nearbyDecay   = 0.72 // of a band's envelope, per band of distance
	overallShare  = 0.03
	varianceFloor = 2e-3 // of a source's mean power: no frame weighs more than 500 usual ones
)

// model holds each source's power over time: per band, and over all bands.
// Frames in which a source is quiet show its filter what to cancel, and the
// shared envelope ties the frequencies of one source together.
type model struct {
	band    [][][]float32 // by band, source and slot; mean 1
	sums    [][][]float32 // the same before scaling
	nearby  [][][]float32 // the same, smoothed over the neighbouring bands
	lively  []float32     // how much each band's power varies: near 0 for steady noise
	weight  [][]float32   // how much of each band a source holds
	overall [][]float32   // by source and slot; mean 1
	level   []float32     // what the mean of each was
}

func newModel(l *layout, slots int) *model {
	m := &model{
		lively: make([]float32, l.bands), weight: grid[float32](l.bands, l.Sources),
		overall: grid[float32](l.Sources, slots), level: make([]float32, l.Sources),
	}
	for range l.bands {
		m.nearby = append(m.nearby, grid[float32](l.Sources, slots))
		m.band, m.sums = append(m.band, grid[float32](l.Sources, slots)), append(m.sums, grid[float32](l.Sources, slots))
	}
	return m
}

// tiny keeps a divisor above zero.
const tiny = 1e-30

// remeasure adds a line's outputs, in slots from to to-1, to its band's sums.
func (n *learner) remeasure(ws *workspace, line, from, to int) {
	for k := range n.active {
		simd.Power(ws.power[from:to], n.history.spectra[line][from*n.Mics:], n.demix[line][k*n.Mics:][:n.Mics])
		simd.AddAcross(n.model.sums[line/linesPerBand][k][from:to], ws.power[from:], &n.share[line][k])
	}
}

// measure finds one band's envelopes. The last sweep left the sums for all
// frames but the new ones.
func (n *learner) measure(ws *workspace, band int) {
	count, sums := n.history.count(), n.model.sums[band][:n.active]
	for slot := range count {
		if n.history.born[slot] < n.measured {
			continue
		}
		for _, s := range sums {
			s[slot] = 0
		}
		for line := band * linesPerBand; line < (band+1)*linesPerBand; line++ {
			n.remeasure(ws, line, slot, slot+1)
		}
	}
	var lively float32
	for k := range n.active {
		envelope := n.model.band[band][k][:count]
		copy(envelope, sums[k])
		n.model.weight[band][k] = scaleToUnitMean(envelope)
		var amplitude float32
		for _, e := range envelope {
			amplitude += sqrt(e)
		}
		amplitude /= float32(count)
		lively += max(1-amplitude*amplitude, 0)
	}
	n.model.lively[band] = lively / float32(n.active)
	n.order.describe(n, band)
}

// combine spreads source k's envelopes over the bands. Bands of steady noise,
// and bands in which the source is weak, count for little: their own envelopes
// would only confirm whatever their filters pass.
func (n *learner) combine(ws *workspace, k int) {
	m, count := n.model, n.history.count()
	overall, run := m.overall[k][:count], ws.envelope[:count]
	clear(overall)
	clear(run)
	for band, envelopes := range m.band {
		weight, nearby := m.lively[band]*m.weight[band][k], m.nearby[band][k][:len(run)]
		for t, e := range envelopes[k][:len(run)] {
			overall[t] += weight * e
			run[t] = nearbyDecay*run[t] + weight*e
			nearby[t] = run[t]
		}
	}
	m.level[k] = scaleToUnitMean(overall)
	clear(run)
	for band := n.bands - 1; band >= 0; band-- {
		weight, nearby := m.lively[band]*m.weight[band][k], m.nearby[band][k][:len(run)]
		for t, e := range m.band[band][k][:len(run)] {
			nearby[t] += nearbyDecay * run[t]
			run[t] = nearbyDecay*run[t] + weight*e
		}
		scaleToUnitMean(nearby)
	}
}

// scaleToUnitMean scales an envelope and returns what its mean was.
func scaleToUnitMean(envelope []float32) float32 {
	was := mean(envelope)
	scale := 1 / (was + tiny)
	for t := range envelope {
		envelope[t] *= scale
	}
	return was
}

// expect sets the workspace's frame weights for one band: for each source 1/r,
// where r is the power that the model expects of it, and then plain weights.
func (n *learner) expect(ws *workspace, band int) {
	m, count := n.model, n.history.count()
	for k := range n.active {
		weights, nearby, overall := ws.weights[k/4], m.nearby[band][k], m.overall[k]
		for t := range count {
			weights[t][k%4] = 1 / (nearby[t] + overallShare*overall[t] + varianceFloor)
		}
	}
	for t := range count {
		ws.weights[n.active/4][t][n.active%4] = 1 / float32(count)
	}
}

// holds reports whether source k has too much of a frame for it to be leakage.
func (m *model) holds(sources, k, slot int) bool {
	var most float32
	for j := range sources {
		most = max(most, m.level[j]*m.overall[j][slot])
	}
	return m.level[k]*m.overall[k][slot] > 0.7*most
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
