package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/record"
	"unbraid/separator/pipeline/internal/turns"
)

// chunkFrames is how much of a file is read, separated and written at a time.
const chunkFrames = chain.OfflineFrames

// Job is a Take to separate into files.
type Job struct {
	Take   *Take
	Params separator.Params
	// Offline uses the whole Take for the best result from its first frame.
	// Without it the outputs are those that a Session would record.
	Offline bool
	To      Folder
	// Estimate asks for Report.Index, which takes a little time.
	Estimate bool
	// Progress, if set, is told how many frames have been read and written, by
	// one goroutine at a time. An offline run reads the Take more than once.
	Progress func(read, written int64)
}

// Report is what a Job did. The faults in its Findings are those seen at any time.
type Report struct {
	Findings
	// Streamed says that an Offline job ran without it, because a needed channel
	// fails for a part of the Take, or a recorder covers only a part. Streaming
	// follows both.
	Streamed bool

	Frames    int64
	Lookahead time.Duration  // 0 for an offline run
	Files     []string       // by output
	SetAside  []string       // the new names of an earlier run's extra outputs
	Scores    []metric.Score // by output, if the Take has references
	// Index is estimated blindly over the last 6 s, by output. It needs Job.Estimate.
	Index   [separator.MaxMics]metric.Reading
	Turns   []Turn // if the Job writes labels
	Clipped int64  // samples that were too large for the encoding
}

// Rename gives the outputs to.Names, in the names of their files and in the
// labels at to.Labels, if that is set. It replaces no sound file: the error is
// then fs.ErrExist. Files stays true.
func (r *Report) Rename(to Folder) error {
	err := record.Rename(r.Files, labels.Names(to.Names))
	if to.Labels == "" {
		return err
	}
	all := make([]turns.Turn, len(r.Turns))
	for i, t := range r.Turns {
		all[i] = turns.Turn(t)
	}
	return cmp.Or(err, labels.Write(to.Labels, all, labels.Names(to.Names)))
}

var errEmpty = errors.New("the input holds no sound: it has 0 frames")

// Separate runs a Job as fast as it can. The outputs have the Take's length
// and are aligned with it. If ctx ends or reading fails, the files are
// completed as far as they go, and the Report comes with the error.
func Separate(ctx context.Context, job Job) (Report, error) {
	if job.Take == nil {
		return Report{}, errors.New("the job has no take")
	}
	format := job.Take.Format()
	config := chain.Config{Rate: format.Rate, Mics: format.Channels}
	config.Width = config.MostOutputs(&job.Params)
	target := job.To.target()
	target.Reads, target.Whole, target.Width = job.Take.reads, job.Offline, config.Width
	if err := cmp.Or(config.Check(&job.Params), target.Check()); err != nil {
		return Report{}, err
	}
	if err := job.Take.rewind(); err != nil {
		return Report{}, err
	}
	out := startOutput(job, target)
	run := separateStream
	if job.Offline {
		run = separateWhole
	}
	report, err := run(ctx, job, config, out)
	err = cmp.Or(err, out.close(&report))
	if err == nil && report.Frames == 0 {
		err = errEmpty
	}
	return report, err
}

func separateStream(ctx context.Context, job Job, config chain.Config, out *output) (Report, error) {
	in := startReading(job.Take)
	defer in.stop()
	c, err := chain.New(config, &job.Params)
	if err != nil {
		return Report{}, err
	}
	defer c.Close()
	var report Report
	var read int64
	process := func(frames []float32) error {
		next := out.spare(len(frames) / config.Mics)
		c.Process(next.Signals, frames)
		s := c.State()
		next.sources, next.latency, next.plainLatency = s.Sources, s.Latency, s.PlainLatency
		next.counting = job.Params.Sources == 0
		if job.To.Labels != "" || job.Estimate {
			var status separator.Status
			c.Status(&status)
			next.heard = heardIn(&status)
			c.History(&next.history)
		}
		return out.send(next)
	}
	frames, ended := in.next(ctx)
	for ; ended == nil; frames, ended = in.next(ctx) {
		out.advance(len(frames)/config.Mics, 0)
		if err := process(frames); err != nil {
			return Report{}, err
		}
		now := findingsOf(c.State(), separator.Status{})
		read += int64(len(frames) / config.Mics)
		now.Dead &^= job.Take.absent(read-int64(config.Rate), read)
		report.Findings = now.withEarlierFaults(report.Findings)
	}
	// A track's silence before its first word was no fault, and nor is a take's at its end.
	last := c.State()
	report.Dead, report.Unplugged, report.Silent = report.Dead&^last.Tracks, report.Unplugged&^last.Tracks, !last.Sounded
	c.Status(&report.Status)
	latency := c.State().Latency
	report.Lookahead = job.Take.Format().Duration(int64(latency))
	for silence := make([]float32, min(latency, chunkFrames)*config.Mics); latency > 0; latency -= chunkFrames {
		if err := process(silence[:min(latency, chunkFrames)*config.Mics]); err != nil {
			return report, err
		}
	}
	if errors.Is(ended, io.EOF) {
		return report, nil
	}
	return report, ended
}

// reading reads a Take ahead of its use.
type reading struct {
	full, empty chan []float32
	quit, done  chan struct{}
	lent        []float32
	end         error // read once full is closed
}

const chunksAhead = 4

func startReading(t *Take) *reading {
	r := &reading{
		full: make(chan []float32, chunksAhead), empty: make(chan []float32, chunksAhead),
		quit: make(chan struct{}), done: make(chan struct{}),
	}
	mics := t.Format().Channels
	for range chunksAhead {
		r.empty <- make([]float32, chunkFrames*mics)
	}
	go func() {
		defer close(r.done)
		defer close(r.full)
		for r.end == nil {
			select {
			case <-r.quit:
				return
			case chunk := <-r.empty:
				var frames int
				if frames, r.end = t.read(chunk[:cap(chunk)]); frames > 0 {
					r.full <- chunk[:frames*mics]
				}
			}
		}
	}()
	return r
}

// next returns frames that are valid until the next call.
func (r *reading) next(ctx context.Context) ([]float32, error) {
	if r.lent != nil {
		r.empty <- r.lent
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	select {
	case r.lent = <-r.full:
		if r.lent == nil {
			return nil, r.end
		}
		return r.lent, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (r *reading) stop() {
	close(r.quit)
	awaitReader(r.done)
}

// awaitReader waits for a goroutine that reads a Take, but not for long: it
// may be stuck on a pipe that nobody writes to.
func awaitReader(done <-chan struct{}) {
	select {
	case <-done:
	case <-time.After(time.Second):
	}
}
