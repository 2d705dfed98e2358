package pipeline

import (
	"math"
	"slices"
	"testing"

	"unbraid/audio/ring"
)

// loudspeaker tells what it played, as a device does.
type loudspeaker struct {
	ears
	tap *ring.Ring
}

func (l loudspeaker) Play(mono []float32)      { l.ears.Play(mono); l.tap.Write(mono) }
func (l loudspeaker) Played(dst []float32) int { return l.tap.Read(dst) }
func (l loudspeaker) PlayedRate() int          { return rate }

func TestOurLoudspeakerIsCancelledButRecorded(t *testing.T) {
	const step, gain = rate / 20, 1.5 // the loop takes one step, and would howl
	m, a, l, dir := mixture(t, 2, 1, 8, reverb), newArray(2), loudspeaker{newEars(), ring.New(rate, 1)}, t.TempDir()
	s := start(t, Config{Capture: a, Speaker: l, Listen: Mixture, Params: dlpOfTwo, Record: Folder{Dir: dir}})
	heard := slices.Clone(m.Samples)
	var own, played float64
	for at := 0; at < len(heard); at += 2 * step {
		for f, v := range l.heard() {
			heard[at+2*f] += gain * v
			heard[at+2*f+1] -= gain * v
			if at > len(heard)/2 {
				own, played = own+math.Pow(float64(m.Samples[at+2*f]), 2), played+float64(v*v)
			}
		}
		a.feed(t, s, heard[at:][:2*step])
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
