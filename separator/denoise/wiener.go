package denoise

import (
	"math"

	"unbraid/separator/internal/hermitian"
)

const (
	loading     = 1e-6 // the share by which a diagonal is raised before inversion
	powerMemory = 0.1  // s, of a source's power

	// Some noise is left, since it masks the warble of what would remain.
	powerFloor = 0.05 // a source's least power, relative to the unwanted
	gainFloor  = 0.12 // the same for the filter with no delay, which is coarser
)

// wiener is the multichannel Wiener filter of one frame at a time. In each bin
// the outputs y have the covariance C = N + diag(v): the noise, plus
// each source's present power. The best estimate of source k is v_k·(C⁻¹y)_k.
type wiener struct {
	model *model
	keep  float64   // the last frame's weight in a source's power
	last  []float64 // the power of the last frame's estimates, by bin, then output

	y, u, inverse []complex128 // u is C⁻¹y
	v             []float64
}

func newWiener(m *model) *wiener {
	n := m.width
	return &wiener{
		model: m, keep: math.Exp(-m.hopTime / powerMemory), last: make([]float64, m.bins*n),
		y: make([]complex128, n), u: make([]complex128, n), inverse: make([]complex128, n*n),
		v: make([]float64, n),
	}
}

// resize cuts the workspace to the model's outputs.
func (w *wiener) resize() {
	n := len(w.model.outputs)
	w.y, w.u, w.inverse, w.v = w.y[:n], w.u[:n], w.inverse[:n*n], w.v[:n]
}

// sourcePower is the decision-directed estimate (Ephraim and Malah, 1984) of a
// source's power in an observation, refined in a second step so that it does
// not lag an onset (Plapous, Marro and Scalart, 2006).
func (w *wiener) sourcePower(last, observed, unwanted, floor float64) float64 {
	prior := w.keep*last + (1-w.keep)*max(0, observed-unwanted)
	gain := prior / (prior + unwanted)
	return max(gain*gain*observed+0.5*gain*unwanted, floor*unwanted)
}

// filter replaces one bin of the spectra by the estimates of the sources.
func (w *wiener) filter(spectra [][]complex128, b *band, bin int) {
	n := len(w.y)
	last := w.last[bin*w.model.width:][:n]
	// A first guess at the powers tells which outputs can serve as noise references.
	for k, spectrum := range spectra {
		w.y[k] = spectrum[bin]
		w.v[k] = max(last[k], hermitian.Power(w.y[k])-2*b.noisePower(k))
	}
	w.solve(b)
	for k, u := range w.u {
		// Output k, less what the others say of its noise, and the noise left.
		total := 1 / real(w.inverse[k*n+k])
		observed := hermitian.Power(u) * total * total
		unwanted := max(total-w.model.activity[k].trust*w.v[k], loading*total)
		w.v[k] = w.sourcePower(last[k], observed, unwanted, powerFloor)
	}
	w.solve(b)
	for k, u := range w.u {
		trust := w.model.activity[k].trust
		estimate := hermitian.Scale(u, trust*w.v[k])
		if trust < 1 {
			steady := w.y[k] - w.sensorNoise(k)
			estimate = hermitian.Scale(estimate, trust) + hermitian.Scale(steady, 1-trust)
		}
		spectra[k][bin], last[k] = w.y[k]+hermitian.Scale(estimate-w.y[k], b.worth[k]), hermitian.Power(estimate)
	}
}

// sensorNoise estimates the microphones' noise in an output. It is held to what
// such noise can reach, since C is out of date when a steady source changes.
func (w *wiener) sensorNoise(output int) complex128 {
	row := w.model.sensor.covariance[output*len(w.u):]
	noise, most := hermitian.Dot(w.u, row), 9*real(row[output])
	if power := hermitian.Power(noise); power > most {
		return hermitian.Scale(noise, math.Sqrt(max(most, 0)/power))
	}
	return noise
}

// solve sets inverse to C⁻¹ and u to C⁻¹y. A steady source is in the band's
// noise already, so it adds nothing.
func (w *wiener) solve(b *band) {
	n := len(w.y)
	copy(w.inverse, b.noise)
	for k, v := range w.v {
		w.inverse[k*n+k] += complex(w.model.activity[k].trust*v, 0)
	}
	hermitian.Load(w.inverse, n, loading, tiny)
	hermitian.Invert(w.inverse, n, nil)
	for k := range w.u {
		w.u[k] = hermitian.Dot(w.y, w.inverse[k*n:])
	}
}

// gains sets dst, by output, to the Wiener gains of one bin for outputs that
// are filtered each on its own.
func (w *wiener) gains(dst []float64, spectra [][]complex128, b *band, bin int) {
	n := len(dst)
	last := w.last[bin*w.model.width:][:n]
	for k, spectrum := range spectra {
		observed, unwanted := hermitian.Power(spectrum[bin]), b.noisePower(k)
		v := w.sourcePower(last[k], observed, unwanted, gainFloor)
		gain := v / (v + unwanted)
		last[k] = gain * gain * observed
		steady := max(gainFloor, 1-real(w.model.sensor.covariance[k*n+k])/b.noisePower(k))
		dst[k] = 1 - b.worth[k]*(1-steady-w.model.activity[k].trust*(gain-steady))
	}
}
