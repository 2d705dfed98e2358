package record

import (
	"cmp"
	"math"
	"sync/atomic"
	"time"

	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/labels"
)

const (
	drainTime = 40 * time.Millisecond
	noEnd     = math.MaxInt64 / 2 // leaves room to add a latency
)

// Recorder writes the blocks of a live run from a goroutine of its own. When
// the disk falls behind, blocks are lost to the files and to nothing else.
type Recorder struct {
	files *Files
	queue *handoff.Queue

	start, end atomic.Int64 // in the stream; start is -1 before the first block
	frames     atomic.Int64
	lost       atomic.Int64
	clipped    atomic.Int64
	names      atomic.Pointer[labels.Names] // nil while they are the Target's

	hurry chan struct{}
	done  chan struct{}

	// Read after done.
	err      error
	setAside []string
}

// Start starts recording the blocks that are offered. The Recorder closes files.
func Start(files *Files, queue *handoff.Queue) *Recorder {
	r := &Recorder{files: files, queue: queue, hurry: make(chan struct{}, 1), done: make(chan struct{})}
	r.start.Store(-1)
	r.end.Store(noEnd)
	go r.run()
	return r
}

// Offer is the worker's side. It neither waits nor allocates.
func (r *Recorder) Offer(b handoff.Block) {
	r.start.CompareAndSwap(-1, b.At)
	if !r.queue.Offer(b) && b.At < r.end.Load() {
		r.lost.Add(int64(b.Frames))
	}
}

// EndAt ends the files at that frame of the stream, unless an earlier end is
// set. The Recorder is done once the outputs, which trail, have reached it.
func (r *Recorder) EndAt(frame int64) {
	for end := r.end.Load(); frame < end && !r.end.CompareAndSwap(end, frame); end = r.end.Load() {
	}
}

// Finish completes the files with the blocks that have come, and waits for that.
func (r *Recorder) Finish() error {
	select {
	case r.hurry <- struct{}{}:
	default:
	}
	<-r.done
	return r.err
}

// SetAside waits until the files are closed, and gives their SetAside.
func (r *Recorder) SetAside() []string {
	<-r.done
	return r.setAside
}

// SetNames names the outputs, as Files.SetNames does.
func (r *Recorder) SetNames(names labels.Names) { r.names.Store(&names) }

// Clipped counts the samples so far that were too large for the encoding.
func (r *Recorder) Clipped() int64 { return r.clipped.Load() }

// Done is closed when the files are.
func (r *Recorder) Done() <-chan struct{} { return r.done }

// Progress is the frames written, and those of them that the disk was too slow for.
func (r *Recorder) Progress() (frames, lost int64) { return r.frames.Load(), r.lost.Load() }

func (r *Recorder) run() {
	defer close(r.done)
	ticker := time.NewTicker(drainTime)
	defer ticker.Stop()
	for complete, hurried := false, false; !complete && !hurried && r.err == nil; {
		select {
		case <-r.hurry:
			hurried = true
		case <-ticker.C:
		}
		if names := r.names.Load(); names != nil {
			r.files.SetNames(*names)
		}
		complete, r.err = r.drain()
		r.clipped.Store(r.files.Clipped())
	}
	if start, end := r.start.Load(), r.end.Load(); r.err == nil && start >= 0 && end != noEnd {
		r.frames.Store(max(r.frames.Load(), end-start))
	}
	r.EndAt(0) // nothing that comes later counts as lost
	r.err = cmp.Or(r.err, r.files.Close(r.frames.Load()))
	r.setAside = r.files.SetAside()
}

func (r *Recorder) drain() (complete bool, err error) {
	channels, width := int64(r.files.format.Channels), int64(r.files.width)
	for b := r.queue.Front(); b != nil; b = r.queue.Front() {
		start, frames := r.start.Load(), int64(b.Frames)
		// An end that is set late may fall inside what is written already.
		length := max(r.end.Load()-start, r.frames.Load())
		within := func(at int64) int64 { return max(min(frames, length-at), 0) }

		in, out := b.At-start, b.At-start-int64(b.Latency)
		r.files.Hear(b.Heard, &b.History)
		if err := r.files.WriteInput(min(in, length), b.In[:min(within(in)*channels, int64(len(b.In)))]); err != nil {
			return false, err
		}
		if err := r.files.WriteOutputs(min(out, length), b.Out[:within(out)*width], b.Sources); err != nil {
			return false, err
		}
		r.frames.Store(min(in+frames, length))
		r.queue.Pop()
		if out+frames >= length {
			return true, nil
		}
	}
	return false, nil
}
