package pipeline

import (
	"errors"
	"sync"

	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/meter"
)

// Snapshot copies the present state into dst. It does not allocate, and goes
// on giving the last state after the session has ended.
func (s *Session) Snapshot(dst *Snapshot) {
	state, listening := s.state(), *s.controls.listening.Load()
	*dst = Snapshot{
		Findings: findingsOf(state.State, state.status),
		Format:   s.format,
		Params:   *s.controls.order.Load().params,
		Mics:     separator.MicSet(s.controls.mics.Load()),
		Listen:   listening.first(), Listening: listening, Loudspeaker: state.loudspeaker,
		Frames: state.frames, Dropped: state.dropped, Load: state.load + state.status.Load,
		Lookahead: s.format.Duration(int64(state.Latency)),
		Recording: s.recordingState(),
	}
	dst.Delay = dst.Lookahead
	if s.capture != nil {
		dst.Delay += s.capture.Latency()
	} else {
		dst.Position, dst.Length = state.position, s.take.length
	}
	if speaker := s.controls.speaker.Load().Speaker; speaker != nil {
		dst.Delay += speaker.Latency()
		dst.Underruns = speaker.Underruns()
	}
	if s.meter != nil {
		result := s.meter.Result()
		dst.IndexKind, dst.Index, dst.Solos = IndexKind(result.Kind), result.Index, result.Solos
	}
	if s.timeline != nil {
		speaking := separator.MicSet(s.timeline.speaking.Load())
		for k := range dst.Speaking {
			dst.Speaking[k] = speaking.Has(k)
		}
	}
}

// tap is the reading side of the frames for display.
type tap struct {
	mu    sync.Mutex
	queue *handoff.Queue // or nil
	taken int            // frames of its first block
}

// ReadTap takes the next frames for display, and returns their number; 0 means
// that there are no more yet. Both slices get a channel per microphone: inputs
// as they came, but finite, and the outputs followed by silent channels. Frames
// that are not taken within about a second are lost. It needs Config.Watch.
func (s *Session) ReadTap(inputs, outputs []float32) (frames int) {
	return s.readTap(inputs, outputs, s.format.Channels)
}

// ReadWideTap is ReadTap with separator.MaxMics channels in outputs, so that it
// also gives those that outnumber the microphones.
func (s *Session) ReadWideTap(inputs, outputs []float32) (frames int) {
	return s.readTap(inputs, outputs, width)
}

func (s *Session) readTap(inputs, outputs []float32, channels int) (frames int) {
	t, mics := &s.tap, s.format.Channels
	if t.queue == nil {
		return 0
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	room := min(len(inputs)/mics, len(outputs)/channels)
	for b := t.queue.Front(); b != nil && frames < room; b = t.queue.Front() {
		n := min(room-frames, b.Frames-t.taken)
		copy(inputs[frames*mics:], b.In[t.taken*mics:][:n*mics])
		chain.Narrow(outputs[frames*channels:], b.Out[t.taken*width:][:n*width], width, channels)
		frames += n
		if t.taken += n; t.taken == b.Frames {
			t.taken = 0
			t.queue.Pop()
		}
	}
	zeroNonFinite(inputs[:frames*mics])
	return frames
}

// Background is the talker of a solo take in which nobody talks. Two seconds
// of it before the others keep the room's noise out of the Measured index.
const Background = meter.Background

// BeginSolo starts a take in which one talker, counted from 0, speaks alone.
// With takes of two talkers or more, an Estimated index becomes Measured.
// It needs Config.Watch.
func (s *Session) BeginSolo(talker int) {
	if s.meter != nil {
		s.meter.BeginSolo(talker)
	}
}

// EndSolo ends the take and keeps it, or says why it is of no use.
func (s *Session) EndSolo() error {
	if s.meter == nil {
		return errors.New("solo takes need Config.Watch")
	}
	return s.meter.EndSolo()
}

// ClearSolos forgets the solo takes, and any that is under way.
func (s *Session) ClearSolos() {
	if s.meter != nil {
		s.meter.ClearSolos()
	}
}
