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
