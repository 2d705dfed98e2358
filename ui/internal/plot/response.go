package plot

import (
	"math"
	"math/cmplx"
)

// ErrorGainDB is the gain of a predictor's error filter, 1 - Σ c_p z^-p, at a
// frequency given as a share of the sample rate.
func ErrorGainDB(coefs []float64, frequency float64) float64 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency)
	var prediction complex128
	for p := len(coefs) - 1; p >= 0; p-- {
		prediction = (prediction + complex(coefs[p], 0)) * delay
	}
	return 20 * math.Log10(cmplx.Abs(1-prediction))
}
