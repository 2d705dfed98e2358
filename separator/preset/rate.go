package preset

import (
	"math"
	"slices"

	"unbraid/separator"
)

// At returns the parameters for a stream of that rate. Step size, memory, lags
// and predictor taps count in samples, so they are converted to span the same
// time. The paper's rule is defined per sample and stays as it is.
func (p Preset) At(rate int) separator.Params {
	q := p.Params
	if p.Rate <= 0 || rate <= 0 || rate == p.Rate || q.PaperRule {
		return q
	}
	ratio := float64(rate) / float64(p.Rate)
	q.Mu = min(q.Mu/ratio, separator.MaxMu)
	for _, beta := range []*float64{&q.BetaE, &q.BetaY, &q.BetaF} {
		*beta = min(math.Pow(*beta, 1/ratio), math.Nextafter(1, 0))
	}
	q.B, q.D, q.Lags = stretchTaps(q.B, ratio), stretchTaps(q.D, ratio), stretchLags(q.Lags, ratio)
	return q
}

func stretchLag(lag int, ratio float64) int {
	return max(1, int(math.Round(float64(lag)*ratio)))
}

// stretchTaps moves each coefficient to the lag that spans the same time, or
// as near to that as the longest predictor allows.
func stretchTaps(coefs []float64, ratio float64) []float64 {
	if len(coefs) == 0 {
		return nil
	}
	ratio = min(ratio, separator.MaxPredictor/float64(len(coefs)))
	taps := make([]float64, stretchLag(len(coefs), ratio))
	for i, c := range coefs {
		tap := &taps[stretchLag(i+1, ratio)-1]
		*tap = max(-separator.MaxCoefficient, min(*tap+c, separator.MaxCoefficient))
	}
	return taps
}

// stretchLags keeps the order and number of the lags, which both have meaning:
// one that lands on another takes the next free lag.
func stretchLags(lags []int, ratio float64) []int {
	var stretched []int
	for _, lag := range lags {
		lag = min(stretchLag(lag, ratio), separator.MaxLag-separator.MaxLags)
		for slices.Contains(stretched, lag) {
			lag++
		}
		stretched = append(stretched, lag)
	}
	return stretched
}
