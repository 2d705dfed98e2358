package pipeline

import (
	"time"

	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/meter"
)

// estimateTime is how much of a Take's end the Estimator hears: its window,
// and before that as long as it remembers a talker.
const estimateTime = 30 * time.Second

// estimate finds the index at the end of a Job, without references.
type estimate struct {
	shape         separator.Shape
	estimator     *metric.Estimator
	delay         *chain.Delay
	mics, outputs []float32
}

// feed takes a chunk that follows so many frames.
func (e *estimate) feed(take *Take, c *chunk, at int64, wide int) {
	format := take.Format()
	if format.Duration(take.length-at) > estimateTime {
		return
	}
	// The spare outputs are zero and cost nothing, and with them a late talker
	// does not start the estimate afresh.
	width := wide
	if c.sources == 1 {
		width = 1
	}
	if width != e.shape.Sources {
		e.shape = separator.Shape{Rate: format.Rate, Mics: format.Channels, Sources: width}
		e.estimator, e.delay = metric.NewEstimator(e.shape), chain.NewDelay(format.Channels, c.plainLatency)
		e.outputs = make([]float32, chunkFrames*width)
	}
	e.mics = append(e.mics[:0], c.Clean...)
	e.delay.Process(e.mics)
	meter.Estimate(e.estimator, e.shape, e.mics, chain.Narrow(e.outputs, c.Plain[:len(c.Out)], wide, width), &c.history)
}

func (e *estimate) read() []metric.Reading {
	if e.estimator == nil {
		return nil
	}
	return e.estimator.Read()
}

// scoring compares outputs with a Take's references.
type scoring struct {
	take                *Take
	shape               separator.Shape
	wide                int // channels of a chunk's outputs
	scorer              *metric.Scorer
	delay               *chain.Delay
	outputs, references []float32
}

func newScoring(job Job, first *chunk, wide int) *scoring {
	format, references := job.Take.Format(), job.Take.references.Format().Channels
	shape := separator.Shape{Rate: format.Rate, Mics: format.Channels, Sources: first.sources}
	if job.Params.Sources == 0 {
		shape.Sources = wide // the count may grow
	}
	return &scoring{
		take: job.Take, shape: shape, wide: wide, scorer: metric.NewScorer(shape, references),
		delay:   chain.NewDelay(shape.Mics, first.latency),
		outputs: make([]float32, chunkFrames*shape.Sources), references: make([]float32, chunkFrames*references),
	}
}

// feed scores all but the first early frames of a chunk.
func (s *scoring) feed(c *chunk, early int) error {
	s.delay.Process(c.Clean)
	mics := c.Clean[early*s.shape.Mics:]
	frames := len(mics) / s.shape.Mics
	references := s.references[:frames*len(s.references)/chunkFrames]
	if err := s.take.readReferences(references, frames); err != nil {
		return err
	}
	s.scorer.Feed(mics, chain.Narrow(s.outputs, c.Out[early*s.wide:], s.wide, s.shape.Sources), references)
	return nil
}
