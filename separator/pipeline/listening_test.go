package pipeline

import (
	"math"
	"slices"
	"testing"

	"unbraid/audio/ring"
	"unbraid/separator"
)

// loudspeaker tells what it played, as a device does.
type loudspeaker struct {
	ears
	tap *ring.Ring
}

func (l loudspeaker) Play(mono []float32)      { l.ears.Play(mono); l.tap.Write(mono) }
func (l loudspeaker) Played(dst []float32) int { return l.tap.Read(dst) }
func (l loudspeaker) PlayedRate() int          { return rate }

// loop feeds a mixture of two channels to a session, with what it plays coming back a step later.
func (l loudspeaker) loop(t *testing.T, s *Session, a *fedCapture, mixture []float32, gain float32) (heard, played []float32) {
	const step = rate / 20
	heard = slices.Clone(mixture)
	for at := 0; at < len(heard); at += 2 * step {
		back := l.heard()
		for f, v := range back {
			heard[at+2*f] += gain * v
			heard[at+2*f+1] -= gain * v
		}
		played = append(played, back...)
		a.feed(t, s, heard[at:][:2*step])
	}
	return heard, played
}

func TestOurLoudspeakerIsCancelledButRecorded(t *testing.T) {
	m, a, l, dir := mixture(t, 2, 1, 8, reverb), newArray(2), loudspeaker{newEars(), ring.New(rate, 1)}, t.TempDir()
	s := start(t, Config{Capture: a, Speaker: l, Listen: Mixture, Params: dlpOfTwo, Record: Folder{Dir: dir}})
	heard, sound := l.loop(t, s, a, m.Samples, 1.5)
	var own, played float64
	for f := len(sound) / 2; f < len(sound); f++ {
		own, played = own+math.Pow(float64(m.Samples[2*f]), 2), played+math.Pow(float64(sound[f]), 2)
	}
	var now Snapshot
	s.Snapshot(&now)
	if level := 10 * math.Log10(played/own); !now.Loudspeaker.Heard || math.Abs(level) > 6 {
		t.Errorf("%+v, and the talker is played at %+.1f dB", now.Loudspeaker, level)
	}
	if must(t, s.Stop()); !slices.Equal(readFile(t, dir, "input.wav"), heard) {
		t.Error("input.wav is not what the microphones heard")
	}
}

func TestOurLoudspeakerIsNoTalker(t *testing.T) {
	m, a, l := mixture(t, 2, 1, 8, reverb), newArray(2), loudspeaker{newEars(), ring.New(rate, 1)}
	s := start(t, Config{Capture: a, Speaker: l, Listen: 1, Params: separator.Params{Method: separator.Room}})
	l.loop(t, s, a, m.Samples, 1.2)
	var now Snapshot
	if s.Snapshot(&now); !now.Loudspeaker.Heard || heardIn(&now.Status) != 1 || now.Params.Freeze {
		t.Errorf("%+v, with talkers in the outputs %b", now.Loudspeaker, heardIn(&now.Status))
	}
}
