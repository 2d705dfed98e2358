package sweep

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
	"unbraid/separator/dlp"
)

// Stage is one output of a method with predictors, at each point of the curves.
// With the paper's rule the outputs are the stages of a deflation.
type Stage struct {
	Weights [][]float64 // by microphone: w, at unit length
	Cost    []float64   // the output's normalised correlation
	// Global is by source: its gain to the output at unit power, at unit length
	// too. It is nil unless the mixing is known and has no delays.
	Global [][]float64
}

type stageLog struct {
	sound  *Sound
	points int
	levels []float64 // each source's RMS, if there is a global vector
	stages []Stage
}

func newStageLog(s *Sound, points int) *stageLog {
	log := &stageLog{sound: s, points: points}
	if s.mixings != nil && !s.delays {
		for _, source := range s.sources {
			log.levels = append(log.levels, floats.Norm(widen(source), 2)/math.Sqrt(float64(len(source))))
		}
	}
	return log
}

func (log *stageLog) unknown(series int) (all [][]float64) {
	for range series {
		values := make([]float64, log.points)
		floats.AddConst(math.NaN(), values)
		all = append(all, values)
	}
	return all
}

func (log *stageLog) note(point, frame int, filter *separator.Filter, status *separator.Status) {
	for k := range filter.Sources {
		if k == len(log.stages) {
			log.stages = append(log.stages, Stage{log.unknown(filter.Mics), log.unknown(1)[0], log.unknown(len(log.levels))})
		}
		stage, w, global := &log.stages[k], widen(filter.Coefs[k*filter.Mics:][:filter.Mics]), make([]float64, len(log.levels))
		for l, level := range log.levels {
			for m, response := range log.sound.mixingAt(frame)[l] {
				global[l] += level * w[m] * float64(response[0])
			}
		}
		noteDirection(stage.Weights, point, w)
		noteDirection(stage.Global, point, global)
		if cost := status.Correlation[k]; cost != 0 { // 0 until the first estimate
			stage.Cost[point] = cost
		}
	}
}

func noteDirection(series [][]float64, point int, vector []float64) {
	length := floats.Norm(vector, 2)
	for i, v := range vector {
		series[i][point] = v / length
	}
}

func (s *Sound) correlations(p separator.Params, b []float64) (all []float64) {
	p = p.WithDefaults(s.Format.Rate)
	p.B = b
	for _, source := range s.sources {
		all = append(all, dlp.Correlation(p, widen(source)))
	}
	return all
}

func widen(samples []float32) []float64 {
	wide := make([]float64, len(samples))
	for i, v := range samples {
		wide[i] = float64(v)
	}
	return wide
}
