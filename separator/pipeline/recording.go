package pipeline

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/record"
)

// recordingSlot holds a Session's present or last recording.
type recordingSlot struct {
	mu    sync.Mutex // for starting and stopping, which wait for the disk
	ended bool
	last  atomic.Pointer[recording]
	names atomic.Pointer[Names]
}

type recording struct {
	*record.Recorder
	dir string
}

func (r *recording) active() bool {
	select {
	case <-r.Done():
		return false
	default:
		return true
	}
}

// StartRecording records the microphones and the outputs from now on. When the
// folder holds an earlier run and Force is not set, the error is fs.ErrExist.
func (s *Session) StartRecording(to Folder) error {
	slot := &s.recording
	slot.mu.Lock()
	defer slot.mu.Unlock()
	if slot.ended {
		return errEnded
	}
	if last := slot.last.Load(); last != nil && last.active() {
		return errors.New("a recording is under way: stop it first")
	}
	target := to.target()
	target.Input, target.Counting = true, s.controls.order.Load().params.Sources == 0
	target.Width = width
	if names := slot.names.Load(); names != nil && to.Names == (Names{}) {
		target.Names = labels.Names(*names)
	}
	if s.take != nil {
		target.Reads = s.take.reads
	}
	files, err := target.Create(s.format, s.state().Sources)
	if err != nil {
		return err
	}
	blocks, sizes := recordBlocks, s.soundSizes()
	if to.Dir == "" {
		sizes.In = 0 // there is no input.wav
	}
	if to.Stream != nil {
		blocks = streamBlocks
	}
	recorder := record.Start(files, handoff.NewQueue(blocks, sizes))
	slot.last.Store(&recording{recorder, to.Dir})
	s.controls.recorder.Store(recorder)
	return nil
}

// SetNames names the outputs of later recordings whose Folder has no names, and
// of one that is under way: in its labels at once, and its files when it ends.
func (s *Session) SetNames(names Names) {
	s.recording.names.Store(&names)
	if last := s.recording.last.Load(); last != nil {
		last.SetNames(labels.Names(names))
	}
}

// StopRecording completes the files while sound goes on. It returns what went
// wrong with the recording, now or earlier.
func (s *Session) StopRecording() error {
	slot := &s.recording
	slot.mu.Lock()
	defer slot.mu.Unlock()
	last := slot.last.Load()
	if last == nil {
		return nil
	}
	state := s.state()
	last.EndAt(state.frames)
	// The outputs trail the input; only a stalled input fails to bring them.
	select {
	case <-last.Done():
	case <-time.After(s.format.Duration(int64(state.Latency)) + time.Second):
	}
	s.controls.recorder.Store(nil)
	return last.Finish()
}

// endRecording follows the worker's last block.
func (s *Session) endRecording() {
	slot := &s.recording
	slot.mu.Lock()
	defer slot.mu.Unlock()
	slot.ended = true
	if last := slot.last.Load(); last != nil {
		_ = last.Finish() // the Snapshot and StopRecording give this error
	}
}

func (s *Session) recordingState() Recording {
	last := s.recording.last.Load()
	if last == nil {
		return Recording{}
	}
	r := Recording{Active: last.active(), Dir: last.dir, Clipped: last.Clipped()}
	r.Frames, r.Lost = last.Progress()
	if !r.Active {
		r.Err, r.SetAside = last.Finish(), last.SetAside()
	}
	return r
}
