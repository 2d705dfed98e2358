package chain

import (
	"math"

	"unbraid/separator"
)

const (
	peakSeconds    = 5   // how long the guard remembers the input's peak
	releaseSeconds = 0.2 // how fast it lets an output back up
)

// guard keeps every output within a small multiple of the input's recent
// peak, so that no setting can blast. Below that it changes no bit.
type guard struct {
	mics, width    int
	allowance      float64
	decay, release float64
	peak           float64
	cut            [separator.MaxMics]float64 // 1 - gain
}

func newGuard(rate, mics, width int) guard {
	return guard{
		mics: mics, width: width,
		// A filter of unit length, as the paper's is, can reach √mics.
		allowance: max(2, math.Sqrt(float64(mics))),
		decay:     math.Exp(-1 / (peakSeconds * float64(rate))),
		release:   math.Exp(-1 / (releaseSeconds * float64(rate))),
	}
}

// process limits the first sources channels of outputs in place.
func (g *guard) process(outputs, mics []float32, sources int) {
	for at := 0; at < len(mics); at, outputs = at+g.mics, outputs[g.width:] {
		peak := g.peak * g.decay
		if top := magnitude(mics[at : at+g.mics]); top > peak || peak < 1e-30 {
			peak = top
		}
		g.peak = peak
		limit := g.allowance * peak
		frame := outputs[:sources]
		for k, v := range frame {
			if g.cut[k] != 0 || !(math.Abs(float64(v)) <= limit) {
				frame[k] = g.limit(k, float64(v), limit)
			}
		}
	}
}

func (g *guard) limit(output int, v, limit float64) float32 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	gain := 1 - g.cut[output]
	if math.Abs(v)*gain > limit {
		gain = limit / math.Abs(v)
	}
	if g.cut[output] = (1 - gain) * g.release; g.cut[output] < 1e-5 {
		g.cut[output] = 0
	}
	return float32(v * gain)
}

// magnitude is the largest among samples, or NaN if one is.
func magnitude(samples []float32) float64 {
	var top uint32
	for _, v := range samples {
		top = max(top, math.Float32bits(v)&math.MaxInt32)
	}
	return float64(math.Float32frombits(top))
}

func finite(samples []float32) bool { return magnitude(samples) <= math.MaxFloat32 }
