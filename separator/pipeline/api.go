package pipeline

import (
	"errors"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator"
)

var errSoon = errors.New("not there yet")

// Take is a recording or a demo, and its true sources where they are known.
type Take struct{}

// OpenTake opens sound files as the microphones of one take; "-" is standard input.
func OpenTake(paths, references []string, channels []int) (*Take, error) { return nil, errSoon }

// DemoTake wraps an open demo.
func DemoTake(demo *scene.Demo, channels []int) (*Take, error) { return nil, errSoon }

// NewTake wraps any source; references may be nil.
func NewTake(mics, references audio.Source) (*Take, error) { return nil, errSoon }

// Format is that of the chosen channels.
func (t *Take) Format() audio.Format { return audio.Format{} }

// Frames is the length, or 0 when it is not known.
func (t *Take) Frames() int64 { return 0 }

// Warnings are what is odd about the files.
func (t *Take) Warnings() []string { return nil }

// Close closes the files.
func (t *Take) Close() error { return nil }

// Session separates in real time. Any goroutine may call its methods.
type Session struct{}

// Start starts a Session.
func Start(c Config) (*Session, error) { return nil, errSoon }

// Stop ends the session, completes any recording, and returns Err.
func (s *Session) Stop() error { return nil }

// Done is closed when the session has ended and its recording is complete.
func (s *Session) Done() <-chan struct{} { return nil }

// Err is what ended the session: nil after Stop or at the end of the input.
func (s *Session) Err() error { return nil }

// SetParams changes any parameters while sound runs.
func (s *Session) SetParams(p separator.Params) error { return nil }

// Reset forgets all that was learnt.
func (s *Session) Reset() {}

// SetMics switches microphones on and off.
func (s *Session) SetMics(on separator.MicSet) {}

// Listen crossfades to another signal.
func (s *Session) Listen(to Listen) {}

// SetSpeaker changes the speaker; nil is none.
func (s *Session) SetSpeaker(speaker Speaker) {}

// SeekFrame moves within a Take.
func (s *Session) SeekFrame(frame int64) error { return nil }

// SetLoop says whether a Take starts again at its end.
func (s *Session) SetLoop(loop bool) {}

// Snapshot copies the present state into dst.
func (s *Session) Snapshot(dst *Snapshot) {}

// ReadTap takes the next frames for display.
func (s *Session) ReadTap(inputs, outputs []float32) (frames int) { return 0 }

// StartRecording records inputs and outputs from now on.
func (s *Session) StartRecording(to Folder) error { return nil }

// StopRecording completes the files.
func (s *Session) StopRecording() error { return nil }

// Background stands for nobody talking, in BeginSolo.
const Background = -1

// BeginSolo starts a take of one talker, counted from 0, or of Background.
func (s *Session) BeginSolo(talker int) {}

// EndSolo ends the take and keeps it, or says why it is of no use.
func (s *Session) EndSolo() error { return nil }

// ClearSolos forgets the takes, and any that is under way.
func (s *Session) ClearSolos() {}
