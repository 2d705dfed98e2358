package paper

import (
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
)

// published are the normalised correlations that the paper prints.
var published = [sources]float64{0.0395, 0.2174, 0.7949}

// correlation is one source's normalised correlation r̂.
type correlation struct {
	Published float64 `json:"published"`
	Computed  float64 `json:"computed"` // from the source's filter
	Measured  float64 `json:"measured"` // from a draw of the source
}

func correlations(seed uint64) []correlation {
	const drawLength, responseLength = 500000, 1000
	drawn := scene.Paper(seed, drawLength, 0).Sources
	var all []correlation
	for i, filter := range scene.PaperFilters() {
		all = append(all, correlation{
			Published: published[i],
			// An impulse response has the autocorrelation of filtered white noise.
			Computed: dlp.Correlation(separator.Paper(), impulseResponse(filter, responseLength)),
			Measured: dlp.Correlation(separator.Paper(), widen(drawn[i])),
		})
	}
	return all
}

// impulseResponse is that of the all-pole filter with this denominator.
func impulseResponse(denominator []float64, length int) []float64 {
	h := make([]float64, length)
	h[0] = 1
	for n := range h {
		for k := 1; k < len(denominator) && k <= n; k++ {
			h[n] -= denominator[k] * h[n-k]
		}
	}
	return h
}

func widen(samples []float32) []float64 {
	wide := make([]float64, len(samples))
	for i, v := range samples {
		wide[i] = float64(v)
	}
	return wide
}
