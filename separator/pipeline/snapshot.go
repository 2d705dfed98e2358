package pipeline

import (
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/meter"
)

// Findings is what a run has found in its input, and what it chose to do.
type Findings struct {
	Method  separator.Method // the one that is heard; never Auto
	Why     string           // why Auto chose it; "" when it was asked for
	Sources int              // outputs in use
	// WhySources says where Sources came from; "" when it was asked for.
	WhySources string
	// NeedsRoom says that the input has delays, which Method cannot undo.
	NeedsRoom bool

	// Microphones are counted from 0 among the chosen channels. The dead and
	// the copied are left out until they revive.
	Dead, Copied separator.MicSet
	Clipping     separator.MicSet // within the last second
	BadSamples   int64            // non-finite or absurd samples that were replaced

	Status separator.Status
}

// IndexKind says what an index was computed from.
type IndexKind int

// The kinds of index, from the least to the most trustworthy.
const (
	Estimated = IndexKind(meter.Estimated) // blind, from the outputs
	Measured  = IndexKind(meter.Measured)  // from solo takes
	True      = IndexKind(meter.True)      // from a demo's mixing or from references
)

// Snapshot is the state of a Session at one moment.
type Snapshot struct {
	Findings
	Format audio.Format     // of the microphones
	Params separator.Params // as last set; do not change its slices
	Mics   separator.MicSet // those that are switched on
	Listen Listen

	Frames           int64 // of input so far, the dropped included
	Position, Length int64 // in a Take; Length is 0 when it is not known
	Dropped          int64 // input frames lost before the worker got them
	Underruns        int64 // times that the Speaker ran dry

	Lookahead time.Duration // by which the outputs trail the input
	Delay     time.Duration // from microphone to ear: Lookahead and the devices' buffers
	Load      float64       // the share of real time that the worker is busy

	IndexKind IndexKind
	Index     [separator.MaxMics]metric.Reading // by output
	Solos     int                               // solo takes that are kept

	Recording Recording
}

// Recording is the state of the present or last recording.
type Recording struct {
	Active bool
	Dir    string
	Frames int64 // written to input.wav
	Lost   int64 // of those, filled with silence because the disk fell behind
	Err    error // what ended it early, such as a full disk; sound goes on

	SetAside []string // once it has ended, the new names of an earlier run's extra outputs
}
