package dlp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/unmix"
)

const (
	// history is the longest delay of any filter, in frames.
	history = separator.MaxPredictor + 1
	// runFrames is the most frames that are filtered together.
	runFrames = 128
	// deflationTime is the memory of the deflation in seconds. The paper's β
	// would leave it too few samples.
	deflationTime = 1.0
)

// cascade is the paper's rule with one stage per source.
//
// The gradient of a stage's denominator points along its source's mixing
// vector, and for DLP and Direct holds no noise. Later stages keep w orthogonal
// to that vector, which is to work on a mixture with the source taken out.
type cascade struct {
	shape  separator.Shape
	rule   rule
	frozen bool
	mics   separator.MicSet

	stages  []stage
	weights dense.Matrix // by stage: its w
	shown   dense.Matrix // scratch for present
	mixing  dense.Matrix // by stage: its source's mixing vector, at any scale
	barred  dense.Matrix // the unused microphones' axes, then the mixing vectors, orthonormal
	level   float64      // recent energy of a run

	x          []float64 // interleaved: history frames, then the run
	hat, tilde []float64
	filled     int // frames of the run so far
	runs       int // since the last one studied

	monitor *monitor
}

func newCascade(shape separator.Shape, p *separator.Params) *cascade {
	c := &cascade{
		shape: shape, mics: separator.AllMics(shape.Mics),
		weights: dense.New(shape.Sources, shape.Mics), mixing: dense.New(shape.Sources, shape.Mics),
		barred: dense.New(shape.Mics, shape.Mics), shown: dense.New(shape.Sources, shape.Mics),
		x:   make([]float64, (history+runFrames)*shape.Mics),
		hat: make([]float64, runFrames*shape.Mics), tilde: make([]float64, runFrames*shape.Mics),
		monitor: newMonitor(shape, p.Method),
	}
	for _, w := range c.weights {
		c.stages = append(c.stages, stage{w: w, y: make([]float64, history+runFrames)})
	}
	c.tune(p)
	c.weights.SetIdentity()
	c.start(c.weights)
	return c
}

func (c *cascade) tune(p *separator.Params) {
	c.rule.tune(p)
	c.monitor.tune(p)
	c.frozen = p.Freeze
}

// start forgets everything and goes on from these weights.
func (c *cascade) start(weights dense.Matrix) {
	c.weights.Set(weights)
	c.mixing.Clear()
	clear(c.x)
	c.filled, c.runs, c.level = 0, 0, 0
	for i := range c.stages {
		s := &c.stages[i]
		clear(s.y)
		s.powers = powers{}
	}
	c.monitor.reset()
	c.deflate()
}

func (c *cascade) use(mics separator.MicSet) {
	c.mics = mics
	c.deflate()
}

func (c *cascade) process(dst, src []float32) {
	mics, sources := c.shape.Mics, c.shape.Sources
	for len(src) >= mics {
		frames := min(len(src)/mics, runFrames-c.filled)
		c.run(dst[:frames*sources], src[:frames*mics])
		if c.filled += frames; c.filled == runFrames {
			c.endRun()
		}
		dst, src = dst[frames*sources:], src[frames*mics:]
	}
}

// run takes frames that fit in the present run.
func (c *cascade) run(dst, src []float32) {
	mics, first := c.shape.Mics, history+c.filled
	x := c.x[first*mics:][:len(src)]
	for i, v := range src {
		x[i] = float64(v)
	}
	free := 0 // the stages that learn come first
	for !c.frozen && free < len(c.stages) && !c.stages[free].fixed {
		free++
	}
	if free > 0 {
		c.learn(c.stages[:free], x)
	}
	for i := range c.stages {
		s := &c.stages[i]
		y := s.y[first:][:len(x)/mics]
		if i >= free {
			for n := range y {
				y[n] = s.scale * dense.Dot(s.w, x[n*mics:])
			}
		}
		for n, v := range y {
			dst[n*len(c.stages)+i] = unmix.Limit(v, math.MaxFloat32)
		}
	}
}

// learn runs the stages over the newest frames. They take turns frame by
// frame, so that the processor can overlap their long chains of arithmetic.
func (c *cascade) learn(stages []stage, x []float64) {
	mics := c.shape.Mics
	hat, tilde := c.hat[:len(x)], c.tilde[c.filled*mics:][:len(x)]
	c.filter(hat, &c.rule.e)
	c.filter(tilde, &c.rule.f)
	for n, at := history+c.filled, 0; at < len(x); n, at = n+1, at+mics {
		for i := range stages {
			stages[i].learn(&c.rule, n, x[at:], hat[at:], tilde[at:])
		}
	}
}

// filter sets dst to the newest frames of x, filtered.
func (c *cascade) filter(dst []float64, f *fir) {
	oldest := history + c.filled + 1 - len(f.taps)
	clear(dst)
	for t, tap := range f.taps {
		if tap != 0 {
			floats.AddScaled(dst, tap, c.x[(oldest+t)*c.shape.Mics:][:len(dst)])
		}
	}
}

func (c *cascade) endRun() {
	// Higher rates need no more samples a second for what changes slowly.
	every := c.monitor.search.stride
	if c.runs = (c.runs + 1) % every; c.runs == 0 && !c.frozen {
		c.study(float64(every*runFrames) / float64(c.shape.Rate))
	}
	copy(c.x, c.x[runFrames*c.shape.Mics:])
	for i := range c.stages {
		copy(c.stages[i].y, c.stages[i].y[runFrames:])
	}
	c.filled = 0
}

// study updates the deflation and the monitor with a whole run, which stands
// for elapsed seconds. Each run counts about the same whatever its level.
func (c *cascade) study(elapsed float64) {
	mics, x := c.shape.Mics, c.x[history*c.shape.Mics:]
	energy := floats.Dot(x, x)
	if energy == 0 {
		return
	}
	pace := elapsed / deflationTime
	c.level += pace * (energy - c.level)
	weight := 1 / (energy + c.level)
	for i, a := range c.mixing[:len(c.stages)-1] {
		dense.Scale(a, 1-pace)
		y := c.stages[i].y
		for n := range runFrames {
			ofX, ofTilde := c.rule.slope(y[history+n], c.rule.f.at(y, history+n))
			x, tilde := x[n*mics:][:len(a)], c.tilde[n*mics:][:len(a)]
			for m := range a {
				a[m] += weight * (ofX*x[m] + ofTilde*tilde[m])
			}
		}
	}
	c.deflate()
	c.monitor.observe(c.stages, weight, elapsed)
}

// deflate bars each stage from the unused microphones and the earlier stages' sources.
func (c *cascade) deflate() {
	n := 0
	for m := range c.shape.Mics {
		if !c.mics.Has(m) {
			clear(c.barred[n])
			c.barred[n][m] = 1
			n++
		}
	}
	for i := range c.stages {
		s := &c.stages[i]
		s.normalise()
		s.barred, s.fixed = c.barred[:n], n >= c.shape.Mics-1
		if n == c.shape.Mics {
			clear(s.w)
			continue
		}
		confine(s.w, s.barred)
		copy(c.barred[n], c.mixing[i])
		if dense.Normalise(c.barred[n]) == 0 {
			copy(c.barred[n], s.w)
		}
		confine(c.barred[n], s.barred)
		n++
	}
}

// confine makes v the nearest unit vector that is orthogonal to barred, or any
// such vector if it has no nearest. There must be one.
func confine(v []float64, barred dense.Matrix) {
	for axis := 0; ; axis++ {
		barred.Reject(v)
		if dense.Normalise(v) > 1e-4 || axis == len(v) {
			return
		}
		clear(v)
		v[axis] = 1
	}
}

func (c *cascade) status(dst *separator.Status) { c.monitor.status(dst) }

// present is the stages' unit vectors.
func (c *cascade) present() dense.Matrix {
	for i, w := range c.shown {
		clear(w)
		dense.AddScaled(w, c.stages[i].scale, c.stages[i].w)
	}
	return c.shown
}
