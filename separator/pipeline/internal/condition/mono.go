package condition

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/pipeline/internal/phat"
)

const (
	// monoResidual is the most of a channel's energy that may differ from the
	// first's. Lossy coding leaves up to this much, but so does a tiny array.
	monoResidual = 0.1
	// The lasting difference tells them apart. It must be under monoLasting,
	// or within monoDeviations of chance.
	monoLasting    = 1e-4
	monoDeviations = 4.5
	// The verdict waits until the difference is surely under that of a 1 cm array.
	tinyArrayLasting = 1.5e-3
	// After eagerMonoTrials, one history in lazyTurns is tried.
	leastMonoTrials, eagerMonoTrials = 3, 12
)

// mono finds out whether all channels carry one signal. It forgets nothing, so
// a long solo does not make a mixture mono.
//
// Hiss and coding noise differ from moment to moment. What parts two real
// microphones, or two sources, is a response that lasts. So it multiplies each
// history's response with those before it, and only what lasts adds up.
type mono struct {
	among         separator.MicSet
	cross, energy [separator.MaxMics]float64 // with the first channel, and with itself
	is            bool
	differs       bool // a lasting difference has shown

	trials, turns      int
	earlier            phat.Spectrum // the sum of weighted responses
	weights            []simd.Real   // the sum of their weights
	lasting, doubt, of float64       // sums of products, of their squares, and of their weights
}

func newMono(h *history) mono {
	earlier := h.correlator.NewSpectrum()
	return mono{earlier: earlier, weights: make([]simd.Real, len(earlier))}
}

// add takes a history that is renewed.
func (m *mono) add(h *history, among separator.MicSet) {
	if among.Len() < 2 {
		m.is = false
		return
	}
	if among&^m.among != 0 || among.First() != m.among.First() {
		clear(m.earlier)
		clear(m.weights)
		*m = mono{earlier: m.earlier, weights: m.weights}
	}
	m.among = among
	first, alike := among.First(), true
	for mic := range each(among) {
		m.cross[mic] += float64(simd.Dot(h.rings[mic], h.rings[first]))
		m.energy[mic] += float64(simd.Dot(h.rings[mic], h.rings[mic]))
		alike = alike && m.cross[mic]*m.cross[mic] > (1-monoResidual)*m.energy[mic]*m.energy[first]
	}
	if m.turns++; alike && !m.differs && (m.trials < eagerMonoTrials || m.turns%lazyTurns == 0) {
		m.try(h)
	}
	sure := m.lasting+2*math.Sqrt(m.doubt) <= tinyArrayLasting*m.of
	m.is = alike && m.trials >= leastMonoTrials && !m.differs && (m.is || sure)
}

// try compares the first channel with the mean of the others, brought to its gain.
func (m *mono) try(h *history) {
	first := m.among.First()
	clear(h.blend)
	for mic := range each(m.among &^ (1 << first)) {
		h.mix(mic, float32(math.Copysign(math.Sqrt(m.energy[first]/m.energy[mic]), m.cross[mic]))/float32(m.among.Len()-1))
	}
	x, y := h.spectra[0], h.spectra[1]
	h.correlator.Transform(x, h.rings[first])
	h.correlator.Transform(y, h.blend)
	// Bins 20 dB under the usual power count less.
	const strong = 100
	floor := 0.01*m.energy[first]/float64(m.turns) + nothing
	for g := range x {
		var lasting float64
		for l := range simd.Lanes {
			xr, xi, yr, yi := float64(x[g].Re[l]), float64(x[g].Im[l]), float64(y[g].Re[l]), float64(y[g].Im[l])
			px, py := xr*xr+xi*xi, yr*yr+yi*yi
			power := (px + py) / 2
			// Unequal noise looks like unequal gain, so gains count only in strong bins.
			re, im := (py-px)/(2*(power+strong*floor)), (yi*xr-yr*xi)/(power+floor)
			weight := power / (power + floor)
			lasting += re*float64(m.earlier[g].Re[l]) + im*float64(m.earlier[g].Im[l])
			m.of += weight * float64(m.weights[g][l])
			m.earlier[g].Re[l] += float32(re)
			m.earlier[g].Im[l] += float32(im)
			m.weights[g][l] += float32(weight)
		}
		m.lasting, m.doubt = m.lasting+lasting, m.doubt+lasting*lasting
	}
	m.trials++
	m.differs = m.lasting > max(monoLasting*m.of, monoDeviations*math.Sqrt(m.doubt))
}
