package dlp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

const (
	// monitorTime is the memory of the paper rule's status, in seconds.
	monitorTime = 4.0
	// searchTime is the time between its searches for a better b, in seconds.
	searchTime = 0.1
	// leastGap is the gap between normalised correlations, relative to the size
	// of the cost's weights, below which the paper's rule does not part sources.
	leastGap = 0.005
)

// monitor makes the Status of the paper's rule from its outputs.
type monitor struct {
	method   separator.Method
	b        separator.Predictor
	num, den lagWeights
	lags     []int // those of the cost and of the search
	stages   []int

	shapes   []lagWeights // by stage: its output's autocorrelation
	heard    float64      // seconds of sound in shapes
	searched float64      // the value of heard at the last search
	search   search
}

func newMonitor(shape separator.Shape, m separator.Method) *monitor {
	o := &monitor{
		method: m, lags: make([]int, 0, unmix.MaxLags),
		shapes: make([]lagWeights, shape.Sources), search: newSearch(m, shape.Rate),
	}
	for i := range shape.Sources {
		o.stages = append(o.stages, i)
	}
	return o
}

func (o *monitor) tune(p *separator.Params) {
	setPredictor(&o.b, p.B)
	o.num.setNumerator(o.method, p.B)
	o.den.setDenominator(o.method, p.D)
	var changed bool
	if o.lags, changed = o.search.coverLags(o.lags, &o.num, &o.den); changed {
		o.forget()
	}
}

func (o *monitor) forget() {
	clear(o.shapes)
	o.heard, o.searched = 0, 0
}

func (o *monitor) reset() {
	o.forget()
	o.search.reset()
}

// observe takes the outputs of a whole run, which stands for elapsed seconds.
func (o *monitor) observe(stages []stage, weight, elapsed float64) {
	const trials = 8
	keep := 1 - elapsed/monitorTime
	for i := range stages {
		y := stages[i].y
		for _, lag := range o.lags {
			o.shapes[i][lag] = keep*o.shapes[i][lag] + weight*floats.Dot(y[history:], y[history-lag:][:runFrames])
		}
	}
	if o.heard += elapsed; o.heard-o.searched > searchTime && len(stages) > 1 {
		o.searched = o.heard
		o.search.improve(o, trials)
	}
}

// sum is a side of the cost for stage i.
func (o *monitor) sum(side *lagWeights, i int) float64 {
	total := 0.0
	for _, lag := range o.lags {
		total += side[lag] * o.shapes[i][lag]
	}
	return total
}

// gaps yields each pair of stages with the gap between their normalised
// correlations, in units of leastGap.
func (o *monitor) gaps(num *lagWeights, yield func(i, j int, gap float64)) {
	var cost [separator.MaxMics]float64
	for i := range o.shapes {
		cost[i] = o.sum(num, i) / o.sum(&o.den, i)
	}
	unit := leastGap * math.Sqrt(dense.Dot(num[1:], num[1:])/dense.Dot(o.den[:], o.den[:]))
	for i, j := range unmix.EachPair(o.stages) {
		yield(i, j, unmix.Finite(math.Abs(cost[i]-cost[j])/unit))
	}
}

func (o *monitor) confusion(num *lagWeights) float64 {
	var leaks [separator.MaxMics]float64
	o.gaps(num, func(i, j int, gap float64) {
		leaks[i] += 1 / (1 + gap*gap)
		leaks[j] += 1 / (1 + gap*gap)
	})
	return meanLog(leaks[:], o.stages)
}

func (o *monitor) status(dst *separator.Status) {
	*dst = separator.Status{B: o.b}
	o.search.suggest(dst)
	sounds := func(i int) bool { return o.heard >= unmix.JudgeTime && o.shapes[i][0] > 0 }
	for i := range o.shapes {
		den := o.sum(&o.den, i)
		dst.Correlation[i] = unmix.Finite(o.sum(&o.num, i) / den)
		dst.NotPositive = dst.NotPositive || sounds(i) && den <= 0
	}
	o.gaps(&o.num, func(i, j int, gap float64) {
		dst.TooAlike = dst.TooAlike || !dst.NotPositive && sounds(i) && sounds(j) && gap < 1
	})
}
