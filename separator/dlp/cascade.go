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
	// runFrames is the number of frames between updates of the deflation.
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
	mixing  dense.Matrix // by stage: its source's mixing vector, at any scale
	barred  dense.Matrix // the unused microphones' axes, then the mixing vectors, orthonormal
	level   float64      // recent energy of a run

	x          []float64 // interleaved: history frames, then the run
	hat, tilde []float64
	filled     int // frames of the run so far

	monitor *monitor
}

func newCascade(shape separator.Shape, p *separator.Params) *cascade {
	c := &cascade{
		shape: shape, mics: separator.AllMics(shape.Mics),
		weights: dense.New(shape.Sources, shape.Mics), mixing: dense.New(shape.Sources, shape.Mics),
		barred: dense.New(shape.Mics, shape.Mics),
		x:      make([]float64, (history+runFrames)*shape.Mics),
		hat:    make([]float64, runFrames*shape.Mics), tilde: make([]float64, runFrames*shape.Mics),
		monitor: newMonitor(shape, p.Method),
	}
	for _, w := range c.weights {
		c.stages = append(c.stages, stage{
			w: w, y: make([]float64, history+runFrames),
			slope: make([]float64, shape.Mics), moved: make([]float64, shape.Mics),
		})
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
	c.filled, c.level = 0, 0
	for i := range c.stages {
		s := &c.stages[i]
		dense.Normalise(s.w)
		clear(s.y)
		clear(s.slope)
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
	hat, tilde := c.filter(c.hat[:len(x)], &c.rule.e), c.filter(c.tilde[:len(x)], &c.rule.f)
	for n, at, out := first, 0, 0; at < len(x); n, at = n+1, at+mics {
		for i := range c.stages {
			s := &c.stages[i]
			if c.frozen {
				s.y[n] = dense.Dot(s.w, x[at:])
			} else {
				s.advance(&c.rule, n, x[at:], hat[at:], tilde[at:])
			}
			dst[out] = unmix.Limit(s.y[n], math.MaxFloat32)
			out++
		}
	}
}

// filter sets dst to the newest frames of x, filtered.
func (c *cascade) filter(dst []float64, f *fir) []float64 {
	start := (history + c.filled) * c.shape.Mics
	floats.ScaleTo(dst, f.now, c.x[start:][:len(dst)])
	for _, t := range f.taps[:f.count] {
		floats.AddScaled(dst, t.gain, c.x[start-t.delay*c.shape.Mics:][:len(dst)])
	}
	return dst
}

func (c *cascade) endRun() {
	run := c.x[history*c.shape.Mics:]
	if energy := floats.Dot(run, run); energy > 0 && !c.frozen {
		// Each run counts about the same whatever its level.
		pace := runFrames / (deflationTime * float64(c.shape.Rate))
		c.level += pace * (energy - c.level)
		weight := 1 / (energy + c.level)
		for i, a := range c.mixing {
			dense.Scale(a, 1-pace)
			dense.AddScaled(a, weight, c.stages[i].slope)
		}
		c.deflate()
		c.monitor.observe(c.stages, weight)
	}
	copy(c.x, c.x[runFrames*c.shape.Mics:])
	for i := range c.stages {
		s := &c.stages[i]
		copy(s.y, s.y[runFrames:])
		clear(s.slope)
		if math.Abs(s.powers.y) < 1e-120 { // subnormals would follow, and they are slow
			s.powers = powers{}
		}
	}
	c.filled = 0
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
		s.barred, s.fixed = c.barred[:n], n >= c.shape.Mics-1
		if n == c.shape.Mics {
			clear(s.w)
			continue
		}
		if n > 0 || dense.Dot(s.w, s.w) == 0 {
			confine(s.w, s.barred)
		}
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
