package view

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func TestAFaultyChannelIsFlaggedAndNamed(t *testing.T) {
	const mics = 4
	m := mixture(t, scene.Spec{Mics: mics, Sources: 2, Duration: 7 * time.Second, RT60: 150 * time.Millisecond, Noise: 0.001})
	for _, c := range []struct {
		flag, told string
		deviation  float64
	}{{"unplugged", "Input 2 holds only faint hiss", 1e-4}, {"static", "Input 2 gives loud static", 0.1}} {
		t.Run(c.flag, func(t *testing.T) {
			samples, noise := slices.Clone(m.Samples), rand.New(rand.NewPCG(1, 2))
			for i := 1; i < len(samples); i += mics {
				samples[i] = float32(c.deviation * noise.NormFloat64())
			}
			r := liveRig(t, mics, separator.GCCA)
			r.play(samples)
			r.want(c.flag)
			r.wantAmongNotices(c.told)
		})
	}
}

func TestAProcessedChannelComesWithTheChannelsThatAvoidIt(t *testing.T) {
	const mics, late = 4, testRate / 50
	m := mixture(t, scene.Spec{Mics: mics, Sources: 2, Duration: 7 * time.Second, RT60: 150 * time.Millisecond, Noise: 0.001})
	var samples []float32
	for frame := late; frame < m.Frames(); frame++ {
		var sum float32
		for _, v := range m.Samples[(frame-late)*mics:][:mics] {
			sum += v
		}
		gain := 0.2 * math.Pow(3, math.Sin(5*float64(frame)/testRate))
		samples = append(append(samples, sum*float32(gain)), m.Samples[frame*mics:][:mics]...)
	}
	r := liveRig(t, mics+1, separator.GCCA)
	r.play(samples)
	r.want("processed")
	r.wantAmongNotices("Input 1 is the array's own mix")
	r.tap("Use channels 2,3,4,5")
	r.until("it runs without it", func() bool { return r.desk.Running() && slices.Equal(r.desk.Channels, []int{1, 2, 3, 4}) })
}

// wantAmongNotices dismisses notices until one has the words.
func (r *rig) wantAmongNotices(words string) {
	r.t.Helper()
	var seen []string
	for n, count := r.desk.Notice(); count > 0; n, count = r.desk.Notice() {
		if seen = append(seen, n.Text); strings.Contains(n.Text, words) {
			return
		}
		r.desk.Dismiss()
	}
	r.t.Errorf("no notice has %q: %q", words, seen)
}

func TestMonoIsToldAsSuch(t *testing.T) {
	m := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 7 * time.Second})
	for i := 0; i < len(m.Samples); i += 2 {
		m.Samples[i+1] = -m.Samples[i]
	}
	r := liveRig(t, 2, separator.GCCA)
	r.play(m.Samples)
	r.wantAmongNotices("is mono")
}

func TestMicrophonesThatFallSilentAreToldWithinTwoSeconds(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.playTones(1)
	r.play(make([]float32, 2*2*testRate))
	r.wantAmongNotices("permission")
}
