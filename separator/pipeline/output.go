package pipeline

import (
	"cmp"
	"sync"
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/record"
)

// chunk is a run of separated frames on its way to the files.
type chunk struct {
	chain.Signals
	sources, latency, plainLatency int
	counting                       bool // sources may yet grow
	heard                          separator.MicSet
	history                        activity.History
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

	files    *record.Files // made at the first frame, so that a run that fails before it replaces nothing
	fed      int64
	written  int64
	sources  int
	scoring  *scoring
	estimate estimate
}

func startOutput(job Job, target record.Target) *output {
	o := &output{
		job: job, target: target,
		full: make(chan *chunk, chunksAhead), empty: make(chan *chunk, chunksAhead), done: make(chan struct{}),
	}
	samples := chunkFrames * target.Width
	for range chunksAhead {
		c := &chunk{Signals: chain.Signals{Clean: make([]float32, chunkFrames*job.Take.Format().Channels), Out: make([]float32, samples)}}
		if job.Estimate {
			c.Plain = make([]float32, samples)
		}
		o.empty <- c
	}
	go o.run()
	return o
}

// spare gives a chunk to fill with so many frames and send.
func (o *output) spare(frames int) *chunk {
	c := <-o.empty
	c.Clean, c.Out = c.Clean[:frames*o.job.Take.Format().Channels], c.Out[:frames*o.target.Width]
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
	frames := int64(len(c.Out) / o.target.Width)
	if o.job.Estimate {
		o.estimate.feed(o.job.Take, c, o.fed, o.target.Width)
	}
	if o.scoring == nil && o.job.Take.references != nil {
		o.scoring = newScoring(o.job, c, o.target.Width)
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
		o.target.Counting = c.counting
		if o.files, err = o.target.Create(format, c.sources); err != nil {
			return err
		}
	}
	o.files.Hear(c.heard, &c.history)
	if err := o.files.WriteOutputs(o.written, c.Out[early*int64(o.target.Width):], c.sources); err != nil {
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
	o.files.Hear(heardIn(&r.Status), new(activity.History))
	err := cmp.Or(o.err(), o.files.Close(o.written))
	r.Frames, r.Sources, r.Files, r.SetAside = o.written, o.sources, o.files.Paths, o.files.SetAside()
	r.Turns, r.Clipped = appendTurns(nil, o.files.Turns()), o.files.Clipped()
	copy(r.Index[:], o.estimate.read())
	if o.scoring != nil {
		r.Scores = o.scoring.scorer.Scores()[:o.sources]
	}
	return err
}
