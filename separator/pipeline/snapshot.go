package pipeline

import (
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/chain"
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
	// These are left out too, for as long as they hold only faint hiss, loud
	// noise, bursts of noise, or an array's own mix of its other channels.
	Unplugged, Static, Crackling, Processed separator.MicSet
	Clipping                                separator.MicSet // within the last second
	BadSamples                              int64            // non-finite or absurd samples that were replaced

	// Mono says that all channels with sound carry one signal, so there is nothing to separate.
	Mono bool
	// Silent says that every channel is zero: in a Snapshot lately, and in a Report throughout.
	Silent bool

	Status separator.Status
}

// LeftOut is the microphones that have a fault.
func (f Findings) LeftOut() separator.MicSet {
	return f.Dead | f.Copied | f.Unplugged | f.Static | f.Crackling | f.Processed
}

func findingsOf(s chain.State, status separator.Status) Findings {
	return Findings{
		Method: s.Method, Why: s.Why, Sources: s.Sources, WhySources: s.WhySources, NeedsRoom: s.NeedsRoom,
		Dead: s.Dead, Copied: s.Copied, Unplugged: s.Unplugged, Static: s.Static, Crackling: s.Crackling, Processed: s.Processed,
		Clipping: s.Clipping, BadSamples: s.BadSamples, Mono: s.Mono, Silent: s.Silent, Status: status,
	}
}

// withEarlierFaults is f with the microphones that had a fault in earlier, too.
func (f Findings) withEarlierFaults(earlier Findings) Findings {
	f.Dead |= earlier.Dead
	f.Copied |= earlier.Copied
	f.Unplugged |= earlier.Unplugged
	f.Static |= earlier.Static
	f.Crackling |= earlier.Crackling
	f.Processed |= earlier.Processed
	f.Clipping |= earlier.Clipping
	return f
}

// heardIn is the outputs that have held a source.
func heardIn(status *separator.Status) (outputs separator.MicSet) {
	for k := range status.Talkers {
		if status.Talkers[k].Heard {
			outputs |= 1 << k
		}
	}
	return outputs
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
	Listen Listen           // of several outputs, the first

	Listening   Mix
	Loudspeaker Loudspeaker

	Frames           int64 // of input so far, the dropped included
	Position, Length int64 // in a Take; Length is 0 when it is not known
	Dropped          int64 // input frames lost before the worker got them
	Underruns        int64 // times that the Speaker ran dry

	Lookahead time.Duration // by which the outputs trail the input
	Delay     time.Duration // from microphone to ear: Lookahead and the devices' buffers
	Load      float64       // the share of one core that the worker and the learner take together

	IndexKind IndexKind
	Index     [separator.MaxMics]metric.Reading // by output
	Solos     int                               // solo takes that are kept

	Speaking [separator.MaxMics]bool // by output; it needs Config.Watch

	Recording Recording
}

// Recording is the state of the present or last recording.
type Recording struct {
	Active  bool
	Dir     string
	Frames  int64 // written so far
	Lost    int64 // of those, filled with silence because the disk or the stream's reader fell behind
	Clipped int64 // samples that were too large for the encoding
	Err     error // what ended it early, such as a full disk; sound goes on

	SetAside []string // once it has ended, the new names of an earlier run's extra outputs
}
