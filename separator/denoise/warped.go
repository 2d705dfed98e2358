package denoise

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

const (
	warpedTaps = 48
	designSize = 128 // of the transforms that design the filter
	gridPoints = designSize/2 + 1
)

// warpedFilter shapes each output's spectrum with no delay, through an
// FIR filter whose unit delays are all-pass sections. These
// stretch the low frequencies, so that few taps resolve them as the ear does
// (Härmä and others, 2000).
type warpedFilter struct {
	wiener *wiener
	hop    int
	warp   float64            // the all-pass coefficient
	spans  [gridPoints][2]int // the bins, first and last, at each warped frequency
	chains []chain            // by output, listed or not
	gains  []float64          // by bin, then output

	fft              *fourier.FFT
	weights, targets [gridPoints]complex128
	auto, cross      [designSize]float64 // their transforms
}

// chain is one output's filter, which glides from one design to the next.
type chain struct{ state, from, to [warpedTaps]float64 }

var unfiltered = chain{to: [warpedTaps]float64{1}}

func newWarpedFilter(shape separator.Shape, hop int, m *model) *warpedFilter {
	w := &warpedFilter{
		wiener: newWiener(m), hop: hop,
		// The fit to the Bark scale by Smith and Abel, 1999.
		warp:   1.0674*math.Sqrt(2/math.Pi*math.Atan(0.06583*m.rate/1000)) - 0.1916,
		chains: make([]chain, shape.Sources),
		gains:  make([]float64, m.bins*shape.Sources),
		fft:    fourier.NewFFT(designSize),
	}
	bin := func(point float64) int {
		warped := math.Pi * min(max(point/(gridPoints-1), 0), 1)
		plain := warped - 2*math.Atan2(w.warp*math.Sin(warped), 1+w.warp*math.Cos(warped))
		return min(int(plain/math.Pi*float64(m.bins)), m.bins-1)
	}
	for p := range w.spans {
		w.spans[p] = [2]int{bin(float64(p) - 0.5), bin(float64(p) + 0.5)}
	}
	return w
}

func (w *warpedFilter) clear() {
	for k := range w.chains {
		w.chains[k] = unfiltered
	}
}

func (w *warpedFilter) render(dst, src []float32, offset int) {
	n := len(w.chains)
	copy(dst, src) // an output's first sound passes until it is listed
	for _, k := range w.wiener.model.outputs {
		for i := range len(src) / n {
			from, to := w.chains[k].next(float64(src[i*n+k]), w.warp)
			dst[i*n+k] = float32(from + (to-from)*float64(offset+i+1)/float64(w.hop))
		}
	}
}

// next takes a sample and returns the outputs of both designs.
func (c *chain) next(x, warp float64) (from, to float64) {
	const antiDenormal = 1e-60 // far below any float32
	x += antiDenormal
	for i := range c.state {
		from += c.from[i] * x
		to += c.to[i] * x
		y := c.state[i] - warp*x
		c.state[i], x = x+warp*y, y
	}
	return from, to
}

func (w *warpedFilter) update(spectra [][]complex128) {
	w.wiener.resize()
	n, bands := len(w.chains), w.wiener.model.bands
	for b := range bands {
		for bin := bands[b].lo; bin < bands[b].hi; bin++ {
			w.wiener.gains(w.gains[bin*n:][:len(spectra)], spectra, &bands[b], bin)
		}
	}
	for k, spectrum := range spectra {
		w.design(k, spectrum)
	}
	for k := range w.chains {
		if !w.wiener.model.listed.Has(k) {
			w.chains[k] = unfiltered
		}
	}
}

// design fits an output's filter to its gains by least squares, weighting each
// frequency by its power. That is the causal Wiener filter: unlike one of
// minimum phase, it leaves the phase alone where the sound is.
func (w *warpedFilter) design(k int, spectrum []complex128) {
	for p, span := range w.spans {
		var passed, all float64
		for bin := span[0]; bin <= span[1]; bin++ {
			i := bin*len(w.chains) + k
			power := hermitian.Power(spectrum[bin]) + w.wiener.last[i] + tiny
			passed, all = passed+w.gains[i]*power, all+power
		}
		w.weights[p], w.targets[p] = complex(all, 0), complex(passed, 0)
	}
	auto, cross := w.fft.Sequence(w.auto[:], w.weights[:]), w.fft.Sequence(w.cross[:], w.targets[:])
	// A faint pull towards a flat gain keeps the filter tame where there is no sound.
	const pull = 0.005
	auto[0] *= 1 + pull
	cross[0] *= 1 + pull
	c := &w.chains[w.wiener.model.outputs[k]]
	c.from = c.to
	levinson(&c.to, auto, cross)
}

// levinson solves for x the symmetric Toeplitz system whose first row is r and
// whose right side is b.
func levinson(x *[warpedTaps]float64, r, b []float64) {
	a := [warpedTaps]float64{1} // the prediction-error filter
	residual := r[0]
	clear(x[:])
	x[0] = b[0] / residual
	for n := 1; n < warpedTaps; n++ {
		var predicted, reached float64
		for i := range n {
			predicted += a[i] * r[n-i]
			reached += x[i] * r[n-i]
		}
		reflection := -predicted / residual
		for i := 0; i <= n/2; i++ {
			a[i], a[n-i] = a[i]+reflection*a[n-i], a[n-i]+reflection*a[i]
		}
		residual *= 1 - reflection*reflection
		step := (b[n] - reached) / residual
		for i := 0; i <= n; i++ {
			x[i] += step * a[n-i]
		}
	}
}
