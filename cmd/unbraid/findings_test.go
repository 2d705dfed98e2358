package main

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator/metric"
)

// inRoom is speech in a small room, and moves the test to a folder of its own.
func inRoom(t *testing.T, mics, sources int, length time.Duration) *scene.Mixture {
	t.Chdir(t.TempDir())
	m, err := scene.Build(scene.Spec{Rate: testRate, Mics: mics, Sources: sources, Duration: length, Seed: 2, Noise: 1e-4, RT60: 150 * time.Millisecond})
	must(t, err)
	return m
}

// channelsOf picks channels of a mixture; -1 is silence.
func channelsOf(m *scene.Mixture, channels ...int) (samples []float32) {
	for frame := range slices.Chunk(m.Samples, m.Format.Channels) {
		for _, channel := range channels {
			if samples = append(samples, 0); channel >= 0 {
				samples[len(samples)-1] = frame[channel]
			}
		}
	}
	return samples
}

func TestInputWithNothingToSeparateIsNamed(t *testing.T) {
	m := inRoom(t, 2, 2, 5*time.Second)
	writeSound(t, "mono.wav", 2, channelsOf(m, 0, 0))
	writeSound(t, "zero.wav", 2, channelsOf(m, -1, -1))
	writeSound(t, "ends-silent.wav", 2, slices.Concat(m.Samples, channelsOf(m, -1, -1)))
	for _, mode := range []string{"", " --offline"} {
		for name, says := range map[string]string{"mono": "is mono", "zero": "is silent"} {
			p := unbraid(t, "separate "+name+".wav -o out --force --json"+mode).ends(0, says)
			if r := p.printed(); r.Mono != (name == "mono") || r.Silent != (name == "zero") || strings.Contains(p.stderr.String(), "no delays") {
				t.Errorf("%s%s: %s%s", name, mode, &p.stderr, &p.stdout)
			}
		}
	}
	if r := unbraid(t, "separate ends-silent.wav -o out --force --json --method gcca").ends(0).printed(); r.Silent || r.Mono {
		t.Errorf("a take that ends in silence is %+v", r)
	}
}

func TestAFaultyChannelIsNamedAsTheArrayNumbersIt(t *testing.T) {
	samples, random := channelsOf(inRoom(t, 4, 2, 6*time.Second), -1, 0, 1, 2, 3, -1), rand.New(rand.NewPCG(1, 2))
	for i := 2; i < len(samples); i += 6 {
		samples[i] = 0.2 * float32(random.NormFloat64())
	}
	writeSound(t, "take.wav", 6, samples)
	r := unbraid(t, "separate take.wav -o out --json --method gcca --array respeaker-usb").ends(0, "channel 3 holds loud static").printed()
	if r.Channels != 4 || !slices.Equal(r.Static, []int{3}) || len(r.Dead) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestChannelList(t *testing.T) {
	if got := channelList([]int{1, 3, 4, 5, 2, 7, 8}); got != "1,3-5,2,7-8" {
		t.Error(got)
	}
}

func TestSyncAlignsASecondRecorder(t *testing.T) {
	m := inRoom(t, 4, 2, 12*time.Second)
	writeSound(t, "a.wav", 2, channelsOf(m, 0, 1))
	writeSound(t, "b.wav", 2, channelsOf(m, 2, 3)[2*testRate/2:])
	writeSound(t, "together.wav", 2, channelsOf(m, 2, 3))
	other := channelsOf(m, 2, 3)
	slices.Reverse(other)
	writeSound(t, "other.wav", 2, other)

	unbraid(t, "separate a.wav b.wav -o out --method gcca").ends(0, "--sync")
	if said := unbraid(t, "separate a.wav together.wav -o out --force --method gcca").ends(0).stderr.String(); strings.Contains(said, "--sync") {
		t.Errorf("files on one clock: %s", said)
	}
	unbraid(t, "separate a.wav other.wav -o none --offline --sync").ends(exitFailure, "other.wav", "no sound is in both")

	r := unbraid(t, "separate a.wav b.wav -o synced --offline --sync --sources 2 --json").ends(0, "after a.wav").printed()
	if len(r.Sync) != 1 || math.Abs(r.Sync[0].Offset-0.5) > 0.001 || math.Abs(r.Sync[0].Drift) > 2 || len(r.Dead) > 0 {
		t.Errorf("the alignments are %+v, with dead channels %v", r.Sync, r.Dead)
	}
	outputs, half := wholeOutputs(t, "synced", 2, m.Frames()), m.Frames()/2
	for k := range m.Sources {
		image := m.Image(k, 0)[half:]
		if got := max(metric.SISDR(outputs[0][half:], image), metric.SISDR(outputs[1][half:], image)); got < 10 {
			t.Errorf("source %d comes out at %.1f dB", k+1, got)
		}
	}
}
