// Package separator defines what every separation method shares: the
// interface, the parameters and their limits. The methods are its subpackages.
package separator

import "math/bits"

// Limits on what a Separator takes.
const (
	MinMics = 2
	MaxMics = 16
	MinRate = 8000
	MaxRate = 96000
)

// Shape fixes the streams of a Separator for its lifetime.
type Shape struct {
	Rate    int // frames per second
	Mics    int // channels in
	Sources int // channels out: at most Mics, or for package room at most MaxMics
}

// Separator turns microphone signals into one signal per source.
//
// One goroutine calls all its methods. None but Close takes a lock or does
// I/O, and Process, Tune and Status do not allocate, so an audio worker may
// call them.
type Separator interface {
	// Process reads interleaved frames of Shape.Mics channels from src and
	// writes as many frames of Shape.Sources channels to dst. The result does
	// not depend on how the stream is cut into calls. Samples must be finite;
	// they may have any level, and be zero for any time.
	Process(dst, src []float32)
	// Latency is the constant number of frames by which dst trails src.
	Latency() int
	// Tune applies valid parameters from the next frame on, with no gap in the
	// sound. It may keep p, which the caller must not change afterwards.
	// Method, Sources and Lookahead are fixed when a Separator is made.
	Tune(p *Params)
	// Use says which microphones carry sound; at first all do. The caller
	// feeds zeros for the others, which may leave fewer than Shape.Sources.
	Use(mics MicSet)
	// Reset forgets all that was learnt.
	Reset()
	// Filter copies the present linear input-to-output filters into dst.
	Filter(dst *Filter)
	// Status reports on learning.
	Status(dst *Status)
	// Close stops any background work.
	Close()
}

// Recording is a whole take, for methods that know it beforehand.
type Recording interface {
	// Read fills dst with whole interleaved frames and returns their number.
	// It returns at least one frame or an error; the end is io.EOF.
	Read(dst []float32) (frames int, err error)
	// Rewind makes the next Read start at the first frame.
	Rewind() error
	Frames() int64
}

// Emit takes the next interleaved output frames of an offline run, aligned
// with the recording. It does not keep them. An error ends the run.
type Emit func(frames []float32) error

// MicSet has bit m set for microphone m, counted from 0.
type MicSet uint32

// AllMics is the set of microphones 0 to n-1.
func AllMics(n int) MicSet { return 1<<n - 1 }

// Has reports whether microphone m is in the set.
func (s MicSet) Has(m int) bool { return s>>m&1 == 1 }

// Len is the number of microphones in the set.
func (s MicSet) Len() int { return bits.OnesCount32(uint32(s)) }

// First is the lowest microphone in the set. For an empty set it is past MaxMics.
func (s MicSet) First() int { return bits.TrailingZeros32(uint32(s)) }
