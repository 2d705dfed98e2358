package main

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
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

// meeting is three talkers in turn, 4 s apart and each for 5 s, round the 12 cm ring of a simulated room.
func meeting(t *testing.T) (m *scene.Mixture, azimuths []float64) {
	t.Chdir(t.TempDir())
	spec := scene.Spec{Rate: testRate, Mics: 4, Sources: 3, Duration: 12 * time.Second, Seed: 2, Noise: 1e-4}
	dry, err := scene.Build(spec)
	must(t, err)
	for k, voice := range dry.Sources {
		clear(voice[:4*k*testRate])
		clear(voice[min(4*(k+1)*testRate+testRate, len(voice)):])
	}
	spec.Signals, spec.RT60 = dry.Sources, 150*time.Millisecond
	m, err = scene.Build(spec)
	must(t, err)
	for _, paths := range m.Mixing {
		// Opposite microphones lie on the axes, and the direct sound is the largest tap.
		arrival := func(mic int) float64 { return float64(slices.Index(paths[mic], slices.Max(paths[mic]))) }
		azimuths = append(azimuths, math.Atan2(arrival(3)-arrival(1), arrival(2)-arrival(0))*180/math.Pi)
	}
	return m, azimuths
}

func TestAMeetingGivesTalkersDirectionsAndTurns(t *testing.T) {
	m, azimuths := meeting(t)
	writeSound(t, "take.wav", 4, m.Samples)
	for _, mode := range []string{"", " --offline"} {
		p := unbraid(t, "separate take.wav --array circle:4,12cm --labels turns.json --force --names Ada --json"+mode).ends(0)
		r := p.printed()
		if len(r.Talkers) != 3 || r.Talkers[0].Name != "Ada" || strings.Contains(p.stderr.String(), "warning") {
			t.Fatalf("%s%s", &p.stderr, &p.stdout)
		}
		var labels struct {
			Turns []struct {
				Output     int
				Start, End float64
			}
		}
		text, err := os.ReadFile("turns.json")
		must(t, errors.Join(err, json.Unmarshal(text, &labels)))
		var right, wrong [3]float64
		for _, turn := range labels.Turns {
			k := turn.Output - 1
			within := max(min(turn.End, 4*float64(k+1)+1.3)-max(turn.Start, 4*float64(k)-0.3), 0)
			right[k], wrong[k] = right[k]+within, wrong[k]+turn.End-turn.Start-within
		}
		for k, talker := range r.Talkers {
			if talker.Output != k+1 || math.Abs(math.Remainder(talker.Azimuth-azimuths[k], 360)) > 15 || right[k] < 2.5 || wrong[k] > 1 {
				t.Errorf("%s: %+v at %.0f degrees has turns of %.1f s, and %.1f s out of turn", mode, talker, azimuths[k], right[k], wrong[k])
			}
		}
	}
	unbraid(t, "separate take.wav --array circle:4,5cm -o out").ends(0, "does not fit")
}

func TestPeopleWhoHaveNoOutputOrChannelAreWarnedOf(t *testing.T) {
	m, _ := meeting(t)
	writeSound(t, "take.wav", 4, m.Samples)
	unbraid(t, "separate take.wav -o out --sources 2 --offline").ends(0, "warning: there are more people", "--sources")
	unbraid(t, "separate take.wav -o six --sources 6 --offline").ends(0)
	wholeOutputs(t, "six", 6, m.Frames())
	unbraid(t, "separate take.wav -o - --channels 1,3").ends(0, "warning: output 3 is not in the stream", "--sources 3")
}

func TestTalkersHaveAnEstimatedIndex(t *testing.T) {
	writeSound(t, "take.wav", 2, talkers(t, 2, 2, 8*time.Second).Samples)
	r := unbraid(t, "separate take.wav -o out --json").ends(0).printed()
	if len(r.Talkers) != 2 || r.Talkers[0].Index > -20 || r.Talkers[1].Index > -20 {
		t.Errorf("%+v", r.Talkers)
	}
}

func TestMuAndBetaApplyInARoom(t *testing.T) {
	writeSound(t, "take.wav", 2, inRoom(t, 2, 2, 3*time.Second).Samples)
	if said := unbraid(t, "separate take.wav -o out --mu 1e-4 --beta 0.99999").ends(0).stderr.String(); strings.Contains(said, "warning") {
		t.Error(said)
	}
	unbraid(t, "separate take.wav -o out --force --method room --beta 0.975").ends(0, "beta is held to 0.999")
}
