package sweep

import (
	"math"
	"slices"

	"unbraid/separator"
)

const (
	settledDB = 3
	// A curve's end is its mean over the last endSeconds, or over the last
	// endShare of a short one.
	endSeconds = 4.0
	endShare   = 0.2
)

// Result is what one setting did. A figure that is not known is NaN.
type Result struct {
	Method  separator.Method // the one that was heard at the end
	Starts  int              // that this is the mean of
	Seconds []float64        // of the curves' points, spaced by ratio
	Outputs []Output

	// Stages has one for each output of a method with predictors, from the first start.
	Stages []Stage
	// Correlations are the true sources' normalised correlations, with the last b in use.
	Correlations []float64

	from float64 // the time of the last change in the scene
}

// Output is the learning of one output, with indices in dB.
type Output struct {
	Curve []float64
	End   float64 // the curve's mean over its last 4 s
	// Index and Final are as in metric.Score. They need Job.Score and known
	// sources, and are otherwise the curve's mean and its End. A score sees
	// the average filter, so it misses the jitter that a curve shows.
	Index, Final float64
	// Settle is the seconds until the curve first comes within 3 dB of its end,
	// from the start or from a remix.
	Settle float64
}

// Output is one of Outputs, or for a negative number their mean in dB.
func (r Result) Output(output int) Output {
	if output >= 0 && output < len(r.Outputs) {
		return r.Outputs[output]
	}
	var sum outputSum
	for _, o := range r.Outputs {
		if output < 0 {
			sum.add(o)
		}
	}
	return sum.mean(r)
}

// summarise takes each output's figures from its curve.
func (r Result) summarise() {
	for k := range r.Outputs {
		o := &r.Outputs[k]
		o.Index, o.Final = r.meanFrom(o.Curve, 0), r.end(o.Curve)
	}
}

// meanFrom weighs each point by the time since the one before.
func (r Result) meanFrom(curve []float64, from float64) float64 {
	var sum average
	for i, db := range curve {
		if r.Seconds[i] > from {
			sum.add(db, r.Seconds[i]-from)
			from = r.Seconds[i]
		}
	}
	return sum.value()
}

// end goes back to the last reading of a talker who has fallen silent.
func (r Result) end(curve []float64) float64 {
	for i, db := range slices.Backward(curve) {
		if last := r.Seconds[i]; !math.IsNaN(db) {
			return r.meanFrom(curve, last-min(endSeconds, endShare*last))
		}
	}
	return math.NaN()
}

func (r Result) settle(curve []float64) float64 {
	end := r.end(curve)
	for i, db := range curve {
		if r.Seconds[i] > r.from && db <= end+settledDB {
			return r.Seconds[i] - r.from
		}
	}
	return math.NaN()
}

// average is a weighted mean that passes over NaN.
type average struct{ sum, weight float64 }

func (a *average) add(v, weight float64) {
	if !math.IsNaN(v) {
		a.sum, a.weight = a.sum+weight*v, a.weight+weight
	}
}

func (a average) value() float64 { return a.sum / a.weight }

type outputSum struct {
	curve        []average
	index, final average
}

func (s *outputSum) add(o Output) {
	if s.curve == nil {
		s.curve = make([]average, len(o.Curve))
	}
	for i, db := range o.Curve {
		s.curve[i].add(db, 1)
	}
	s.index.add(o.Index, 1)
	s.final.add(o.Final, 1)
}

func (s *outputSum) mean(r Result) Output {
	o := Output{Curve: slices.Repeat([]float64{math.NaN()}, len(r.Seconds)), Index: s.index.value(), Final: s.final.value()}
	for i, sum := range s.curve {
		o.Curve[i] = sum.value()
	}
	o.End, o.Settle = r.end(o.Curve), r.settle(o.Curve)
	return o
}

// mean gathers one setting's runs from different starts.
type mean struct {
	result  Result
	outputs []outputSum
}

func (m *mean) add(run Result) Result {
	r := run
	if r.Starts += m.result.Starts; r.Stages == nil {
		r.Stages, r.Correlations = m.result.Stages, m.result.Correlations
	}
	for k, o := range run.Outputs {
		if k == len(m.outputs) {
			m.outputs = append(m.outputs, outputSum{})
		}
		m.outputs[k].add(o)
	}
	r.Outputs = make([]Output, len(m.outputs))
	for k := range r.Outputs {
		r.Outputs[k] = m.outputs[k].mean(r)
	}
	m.result = r
	return r
}

// Best is the place among outputs of the one with the lowest End, or
// of the quickest to settle among those that Separate. It is -1 if none has a figure.
func Best(outputs []Output, quickest bool) int {
	best := -1
	for i, o := range outputs {
		if !math.IsNaN(o.End) && (best < 0 || o.End < outputs[best].End) {
			best = i
		}
	}
	if !quickest || best < 0 {
		return best
	}
	deepest := outputs[best]
	for i, o := range outputs {
		if o.Separates(deepest) && o.Settle < outputs[best].Settle {
			best = i
		}
	}
	return best
}

// Separates reports whether o ends near enough to the deepest for its time to
// settle to count: a run that learns nothing is at its end at once.
func (o Output) Separates(deepest Output) bool {
	const share = 0.8
	return o.End <= max(share*deepest.End, deepest.End+settledDB)
}

// Judged is the output that a setting is best judged by, for Result.Output.
// The paper's rule is that of one stage, and the later ones hardly settle.
func Judged(p separator.Params) int {
	if p.PaperRule && p.Controls().PaperRule {
		return 0
	}
	return -1
}
