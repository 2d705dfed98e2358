package dlp

import (
	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

// Correlation is a signal's normalised correlation, the paper's r̂: the cost of
// p's method, with p's predictors, at an output that holds that signal alone.
func Correlation(p separator.Params, signal []float64) float64 {
	var num, den, lagged lagWeights
	num.setNumerator(method(p.Method), p.B)
	den.setDenominator(method(p.Method), p.D)
	for lag := range min(len(lagged), len(signal)) {
		if num[lag] != 0 || den[lag] != 0 {
			lagged[lag] = floats.Dot(signal[lag:], signal[:len(signal)-lag])
		}
	}
	return floats.Dot(num[:], lagged[:]) / floats.Dot(den[:], lagged[:])
}

// lagWeights writes one side of a cost as a sum of y's autocorrelations: it
// holds the weight of each lag from 0.
type lagWeights [unmix.MaxLags]float64

// setErrorPower makes w the mean square error of a predictor. The weight of
// lag 0 is then the paper's q_c or a_c.
func (w *lagWeights) setErrorPower(coefs []float64) {
	*w = lagWeights{0: errorGain(coefs)}
	for p, c := range coefs {
		if c == 0 {
			continue
		}
		w[p+1] -= 2 * c
		for q, later := range coefs[p+1:] {
			w[q+1] += 2 * c * later
		}
	}
}

// errorGain is the power that a predictor's error has for unit white noise.
func errorGain(coefs []float64) float64 { return 1 + dense.Dot(coefs, coefs) }

// setNoiseFree makes w the paper's q_c·E{y²} − E{e²}, in which lag 0 cancels.
func (w *lagWeights) setNoiseFree(coefs []float64) {
	w.setErrorPower(coefs)
	w[0] = 0
	dense.Scale(w[:], -1)
}

func (w *lagWeights) setNumerator(m separator.Method, b []float64) {
	switch m {
	case separator.LP:
		w.setErrorPower(b)
	case separator.Direct:
		*w = lagWeights{}
		copy(w[2:], b)
	default:
		w.setNoiseFree(b)
	}
}

func (w *lagWeights) setDenominator(m separator.Method, d []float64) {
	switch m {
	case separator.LP:
		*w = lagWeights{0: 1}
	case separator.Direct:
		*w = lagWeights{1: 1}
	default:
		w.setNoiseFree(d)
	}
}

// pick sets dst to the weights of these lags.
func (w *lagWeights) pick(dst []float64, lags []int) {
	for k, lag := range lags {
		dst[k] = w[lag]
	}
}

func setPredictor(dst *separator.Predictor, coefs []float64) {
	*dst = separator.Predictor{}
	dst.Len = copy(dst.Coefs[:], coefs)
}
