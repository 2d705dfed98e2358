package paper

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/sweep"
)

const sweepDraws, sweepSamples = 6, 100000

var (
	sweepNoises  = []float64{0.0001, 0.001, 0.003, 0.01, 0.03, scene.PaperNoise}
	sweepMethods = []separator.Method{separator.LP, separator.CCA, separator.DLP, separator.GCCA}
)

// sweepPoint is each method's index in dB at one noise variance: the mean over
// its three outputs and several draws.
type sweepPoint struct {
	Noise float64                      `json:"noise_variance"`
	Index map[separator.Method]float64 `json:"index_db"`
}

// sweepNoise compares the exact optima of the methods' costs, so that it shows their
// bias and not the jitter of a step size.
func sweepNoise(seed uint64) ([]sweepPoint, error) {
	indices := make([][]float64, len(sweepNoises)*sweepDraws)
	err := sweep.InParallel(0, len(indices), func(n int) error {
		draw := rand.NewPCG(^seed, uint64(n%sweepDraws)).Uint64()
		mix := scene.Paper(draw, sweepSamples, sweepNoises[n/sweepDraws])
		for _, method := range sweepMethods {
			index, err := exactIndex(method, mix)
			if err != nil {
				return err
			}
			indices[n] = append(indices[n], index)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var all []sweepPoint
	for k, noise := range sweepNoises {
		point := sweepPoint{Noise: noise, Index: map[separator.Method]float64{}}
		for _, draw := range indices[k*sweepDraws:][:sweepDraws] {
			for m, method := range sweepMethods {
				point.Index[method] += draw[m] / sweepDraws
			}
		}
		all = append(all, point)
	}
	return all, nil
}

func exactIndex(method separator.Method, mix *scene.Mixture) (float64, error) {
	offline := dlp.Offline
	if method == separator.GCCA || method == separator.CCA {
		offline = gcca.Offline
	}
	// The filter is fixed, so a few frames of its output give it away.
	const frames = 100
	var out []float32
	shape := separator.Shape{Rate: mix.Format.Rate, Mics: mics, Sources: sources}
	_, err := offline(shape, separator.Params{Method: method, B: separator.Paper().B}, separator.AllMics(mics), mix.Reader(), func(y []float32) error {
		out = append(out, y[:min(len(y), frames*sources-len(out))]...)
		return nil
	})
	if err != nil {
		return 0, err
	}
	var weights, gains mat.Dense
	if err := weights.Solve(mat.NewDense(frames, mics, widen(mix.Samples[:frames*mics])), mat.NewDense(frames, sources, widen(out))); err != nil {
		return 0, err
	}
	gains.Mul(weights.T(), paperMatrix())
	mean := 0.0
	for output := range sources {
		mean += metric.Index(gains.RawRowView(output)) / sources
	}
	return mean, nil
}
