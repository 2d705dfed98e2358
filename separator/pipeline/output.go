package pipeline

import (
	"cmp"
	"sync"
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/record"
)

// chunk is a run of separated frames on its way to the files.
type chunk struct {
	chain.Signals
	sources, latency int
}

// output writes and scores a Job's chunks, in a goroutine of its own.
type output struct {
	job    Job
	target record.Target

	progress struct {
		sync.Mutex
		read, written int64
	}

	full, empty chan *chunk
	failure     atomic.Pointer[error]
	done        chan struct{}

	files   *record.Files // made at the first frame, so that a run that fails before it replaces nothing
	fed     int64
	written int64
	sources int
	scoring *scoring
}

func startOutput(job Job, target record.Target) *output {
	o := &output{
		job: job, target: target,
		full: make(chan *chunk, chunksAhead), empty: make(chan *chunk, chunksAhead), done: make(chan struct{}),
	}
	samples := chunkFrames * job.Take.Format().Channels
	for range chunksAhead {
		o.empty <- &chunk{Signals: chain.Signals{Clean: make([]float32, samples), Out: make([]float32, samples)}}
	}
	go o.run()
	return o
}

// spare gives a chunk to fill with so many samples and send.
func (o *output) spare(samples int) *chunk {
	c := <-o.empty
	c.Clean, c.Out = c.Clean[:samples], c.Out[:samples]
	return c
}

// send queues a chunk, and returns the error of any earlier one.
func (o *output) send(c *chunk) error {
	o.full <- c
	return o.err()
}

func (o *output) err() error {
	if err := o.failure.Load(); err != nil {
		return *err
	}
	return nil
}

func (o *output) run() {
	defer close(o.done)
	for c := range o.full {
		if o.err() == nil {
			if err := o.write(c); err != nil {
				o.failure.Store(&err)
			}
		}
		o.empty <- c
	}
}

func (o *output) write(c *chunk) (err error) {
	format := o.job.Take.Format()
	frames := int64(len(c.Out) / format.Channels)
	if o.scoring == nil && o.job.Take.references != nil {
		o.scoring = newScoring(o.job, c)
	}
	// The first frames of a chain's output come before the first of its input.
	early := min(max(int64(c.latency)-o.fed, 0), frames)
	o.fed += frames
	if o.scoring != nil {
		if err := o.scoring.feed(c, int(early)); err != nil {
			return err
		}
	}
	if early == frames {
		return nil
	}
	if o.files == nil {
		if o.files, err = o.target.Create(format, c.sources); err != nil {
			return err
		}
	}
	if err := o.files.WriteOutputs(o.written, c.Out[early*int64(format.Channels):], c.sources); err != nil {
		return err
	}
	o.written, o.sources = o.written+frames-early, c.sources
	o.advance(0, int(frames-early))
	return nil
}

// advance counts frames for Job.Progress.
func (o *output) advance(read, written int) {
	if o.job.Progress == nil {
		return
	}
	p := &o.progress
	p.Lock()
	defer p.Unlock()
	p.read, p.written = p.read+int64(read), p.written+int64(written)
	o.job.Progress(p.read, p.written)
}

// close completes the files, and enters them in the report.
func (o *output) close(r *Report) error {
	close(o.full)
	<-o.done
	if o.files == nil {
		return o.err()
	}
	r.Frames, r.Sources, r.Files, r.SetAside = o.written, o.sources, o.files.Paths, o.files.SetAside()
	if o.scoring != nil {
		r.Scores = o.scoring.scorer.Scores()[:o.sources]
	}
	return cmp.Or(o.err(), o.files.Close(o.written))
}

// scoring compares outputs with a Take's references.
type scoring struct {
	take                *Take
	shape               separator.Shape
	scorer              *metric.Scorer
	delay               *chain.Delay
	outputs, references []float32
}

func newScoring(job Job, first *chunk) *scoring {
	format, references := job.Take.Format(), job.Take.references.Format().Channels
	shape := separator.Shape{Rate: format.Rate, Mics: format.Channels, Sources: first.sources}
	if job.Params.Sources == 0 {
		shape.Sources = shape.Mics // the count may grow
	}
	return &scoring{
		take: job.Take, shape: shape, scorer: metric.NewScorer(shape, references),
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
	s.scorer.Feed(mics, chain.Narrow(s.outputs, c.Out[early*s.shape.Mics:], s.shape.Mics, s.shape.Sources), references)
	return nil
}
