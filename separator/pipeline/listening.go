package pipeline

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/pipeline/internal/echo"
	"unbraid/separator/pipeline/internal/listen"
)

// Everyone is all outputs, also those that get a talker later.
const Everyone = separator.MicSet(1<<separator.MaxMics - 1)

// The range of Mix.Volume, in dB.
const MinVolume, MaxVolume = -60, 30

// Mix says what a Speaker plays. The zero value is silence, and a change is a crossfade.
type Mix struct {
	Outputs separator.MicSet // bit k is output k+1; one that does not exist is silent
	// Mixture plays the first microphone in use instead, as loud as the outputs
	// that were last played and in time with them.
	Mixture bool
	// Levelled brings each person's speech to one loudness, -23 dB.
	Levelled bool
	Volume   float64 // in dB, ahead of the limiter
}

// Mix is the Mix that plays l as it is.
func (l Listen) Mix() Mix {
	if l >= 1 && l <= separator.MaxMics {
		return Mix{Outputs: 1 << (l - 1)}
	}
	return Mix{Mixture: l == Mixture}
}

// first is the Listen that comes nearest to m.
func (m Mix) first() Listen {
	switch {
	case m.Mixture:
		return Mixture
	case m.Outputs == 0:
		return Mute
	}
	return Listen(m.Outputs.First() + 1)
}

func (m Mix) choice() listen.Choice {
	c := listen.Choice{Outputs: m.Outputs, Mixture: m.Mixture, Levelled: m.Levelled, Gain: 1}
	if !math.IsNaN(m.Volume) {
		c.Gain = float32(math.Pow(10, min(max(m.Volume, MinVolume), MaxVolume)/20))
	}
	return c
}

// Loudspeaker is what a Session knows of its own sound in the microphones.
type Loudspeaker struct {
	// Heard says that the microphones hear the Speaker, and that it is being taken out of them.
	Heard bool
	// Ducked says that the Speaker is turned down because of a howl.
	Ducked bool
	Howls  int // so far
}

// Listen crossfades to another signal. An output that does not exist is silent.
func (s *Session) Listen(to Listen) { s.SetListening(to.Mix()) }

// SetListening says what the Speaker plays.
func (s *Session) SetListening(mix Mix) { s.controls.listening.Store(&mix) }

// SetSpeaker changes the Speaker; nil is none. The old one may get one more block.
func (s *Session) SetSpeaker(speaker Speaker) {
	o := &outlet{Speaker: speaker}
	if tapped, is := speaker.(tappedSpeaker); is && s.capture != nil {
		o.tapped, o.canceller = tapped, echo.New(s.format.Rate, s.format.Channels, tapped.PlayedRate())
	}
	s.controls.speaker.Store(o)
}

// tappedSpeaker tells what it really played, after its changes of speed and its breaks.
type tappedSpeaker interface {
	Played(dst []float32) int
	PlayedRate() int
}

// outlet is the Speaker that is listened to, which may be nil.
type outlet struct {
	Speaker
	tapped    tappedSpeaker
	canceller *echo.Canceller // the worker's; nil unless the microphones may hear the Speaker
}

// SetVirtualMic is SetOnAir for one signal as it is.
func (s *Session) SetVirtualMic(to Speaker, from Listen) { s.SetOnAir(to, from.Mix()) }

// SetOnAir feeds a second Speaker, such as a microphone that other programs
// hear, whatever is listened to; nil is none.
func (s *Session) SetOnAir(to Speaker, mix Mix) {
	var mic *virtualMic
	if to != nil {
		mic = &virtualMic{to, mix, s.virtualMixer()}
	}
	s.controls.virtualMic.Store(mic)
}
