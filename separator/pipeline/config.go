// Package pipeline runs a separator on real input: it conditions the signals,
// picks the method, guards the output, and plays, scores and records it.
//
// Separate runs a Take as fast as it can. Start runs a Take or a Capture in
// real time, as a Session. Both use the same chain, so they give the same
// sound, however the input is cut into blocks.
package pipeline

import (
	"io"
	"time"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/record"
)

// Capture is a live input. The worker calls TryRead and Err, which must not
// wait, lock or allocate.
//
// If it also has a method Wait(limit time.Duration) that returns as soon as
// frames are ready, the worker calls that instead of polling.
type Capture interface {
	Format() audio.Format
	// TryRead fills dst with the whole frames that are ready, perhaps none.
	// gap is the number of frames that were lost just before them.
	TryRead(dst []float32) (frames int, gap int64)
	// Err is nil until the device is lost.
	Err() error
	Latency() time.Duration
}

// Speaker plays one channel at the input's rate. The worker calls Play, which
// must not wait, lock or allocate.
//
// If it also has the methods Played and PlayedRate of a device.Playback, its
// sound is taken out of a Capture that hears it. The worker then calls Played and Latency too.
type Speaker interface {
	Play(mono []float32)
	Underruns() int64
	Latency() time.Duration
}

// Listen says what the Speaker plays: Mute, Mixture, or an output counted from 1.
type Listen int

const (
	// Mute plays nothing.
	Mute Listen = 0
	// Mixture plays the first microphone in use, as loud as the output that
	// was last listened to and in time with it.
	Mixture Listen = -1
)

// Config describes a Session. The caller closes Capture, Take and Speaker,
// after Stop.
type Config struct {
	Capture  Capture // the input, unless Take is
	Channels []int   // the channels of Capture that are microphones, from 0; nil is all
	Take     *Take   // played in real time from its first frame
	Loop     bool    // start Take again at its end
	// Separated plays Take's references as the outputs, in place of separating:
	// they are what a Job made of it.
	Separated bool

	Params  separator.Params
	Speaker Speaker // may be nil
	Listen  Listen

	Duration time.Duration // end after this much input; 0 is never
	Record   Folder        // record from the first frame, if Dir, Stream or Labels is set

	// Watch turns on what a display needs: ReadTap, the index, turns, solo
	// takes, and a denoiser that stands by, so that switching it on loses no learning.
	Watch bool
	// Estimate turns on the index alone.
	Estimate bool
}

// Folder is where a run writes source-1.wav and so on, and a Session also
// input.wav. It may also, or instead, write a stream and labels. A file that
// the run reads is never written over.
type Folder struct {
	Dir string // made if it is missing
	// Force replaces the files of an earlier run. Those that this run has no
	// output for are renamed, so that they cannot pass for part of it.
	Force bool

	// Stream gets the outputs as the channels of one WAV stream, and is left
	// open. Their number is fixed at the start: if sources are still being
	// counted, there is a channel per microphone, silent until it is needed.
	// An Offline job instead holds the stream back until it has the count.
	Stream   io.Writer
	Encoding file.Encoding // of the files and the stream
	// Labels is a file for who spoke when: RTTM, Audacity labels or JSON, as its
	// name ends in .rttm, .txt or .json.
	Labels string
	Names  Names
}

// Names are what the outputs are called in labels and in file names, as in
// source-1-Ada.wav; "" is no name. Any text is safe.
type Names [separator.MaxMics]string

func (f Folder) target() record.Target {
	return record.Target{
		Dir: f.Dir, Force: f.Force, Stream: f.Stream, Encoding: f.Encoding, Labels: f.Labels, Names: labels.Names(f.Names),
	}
}
