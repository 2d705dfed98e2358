package condition

import "unbraid/separator"

// Report is what is wrong with the input. A channel that is left out is in
// one of the first six sets.
type Report struct {
	Dead      separator.MicSet // constant, or far too faint to use
	Copied    separator.MicSet // a multiple of an earlier channel
	Unplugged separator.MicSet // faint hiss, and none of the sound that the others hear
	Static    separator.MicSet // loud steady noise, and none of that sound
	Crackling separator.MicSet // bursts of noise
	Processed separator.MicSet // an array's own mix of its microphones

	// Tracks have sound of their own and pauses of their own, as a call's
	// playback has. If one was Dead or Unplugged earlier, that was a pause.
	Tracks separator.MicSet
	// Gated are the Tracks that fall silent in turn: each has been 50 dB under another.
	Gated separator.MicSet

	Clipping   separator.MicSet
	BadSamples int64

	Mono    bool // the channels that have sound all carry one signal
	Silent  bool // every channel has been digital silence for a while
	Sounded bool // there has been sound
}

// LeftOut is the channels that are not used.
func (r Report) LeftOut() separator.MicSet {
	return r.Dead | r.Copied | r.Unplugged | r.Static | r.Crackling | r.Processed
}

// fault is why a channel is left out.
type fault int

const (
	none fault = iota
	dead
	copied
	unplugged
	static
	crackling
	processed
	faults
)

// name puts a microphone in the set of its fault.
func (r *Report) name(mic int, f fault) {
	*[faults]*separator.MicSet{
		dead: &r.Dead, copied: &r.Copied, unplugged: &r.Unplugged,
		static: &r.Static, crackling: &r.Crackling, processed: &r.Processed,
	}[f] |= 1 << mic
}
