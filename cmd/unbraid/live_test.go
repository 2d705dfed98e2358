package main

import (
	"encoding/json"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/device/devicetest"
)

const liveWords = "live --device " + devicetest.Name + " --rate 16000 --channels 1-3 --method dlp --sources 3 --json -o out "

func startArray(t *testing.T) *devicetest.Array {
	return devicetest.Start(t, audio.Format{Rate: testRate, Channels: 3})
}

// wholeRecording checks that out holds complete files of the printed length.
func wholeRecording(t *testing.T, r printed) (input []float32, outputs [][]float32) {
	t.Helper()
	input, warnings := readSound(t, "out/input.wav")
	if len(input) != 3*r.Frames || len(warnings) > 0 || r.Frames == 0 {
		t.Fatalf("input.wav has %d frames for %d: %v", len(input)/3, r.Frames, warnings)
	}
	return input, wholeOutputs(t, "out", 3, r.Frames)
}

func TestLiveSeparatesAVirtualArrayUntilCtrlC(t *testing.T) {
	m, array := talkers(t, 3, 3, 6*time.Second), startArray(t)
	heard := array.Listen()
	p := unbraid(t, liveWords+"--listen 2").start()
	p.untilWritten("out/input.wav", 3*testRate/4)
	array.Play(m.Samples)()
	played, err := os.Stat("out/input.wav")
	must(t, err)
	p.untilWritten("out/input.wav", int(played.Size()/4)+3*testRate/2)
	must(t, p.Process.Signal(os.Interrupt))
	r := p.ends(0, "Listening on").printed()
	if strings.Contains(p.stderr.String(), "loudspeaker") || r.Dropped == nil || *r.Dropped != 0 || r.Method != "dlp" || r.Latency <= 0 {
		t.Errorf("%s", &p.stdout)
	}
	input, outputs := wholeRecording(t, r)
	// The server may fade a stream in, so the mixture is found by its last frame.
	end := len(input)
	for end > 0 && input[end-1] == 0 {
		end--
	}
	if end < len(m.Samples) || !slices.Equal(input[end-len(m.Samples)/2:end], m.Samples[len(m.Samples)/2:]) {
		t.Fatal("input.wav is not what was played")
	}
	checkSeparated(t, outputs, m, end/3-m.Frames())
	if got, want := energy(heard())/devicetest.SpeakerRate, energy(outputs[1])/testRate; math.Abs(10*math.Log10(got/want)) > 3 {
		t.Errorf("the speaker got an energy of %g from an output with %g", got, want)
	}
}

func energy(samples []float32) (sum float64) {
	for _, v := range samples {
		sum += float64(v) * float64(v)
	}
	return sum
}

func TestLiveLosesAtMostASecondWhenKilled(t *testing.T) {
	t.Chdir(t.TempDir())
	startArray(t)
	p := unbraid(t, liveWords).start()
	p.untilWritten("out/input.wav", 3*2*testRate)
	must(t, p.Process.Kill())
	p.ends(-1)
	for name, channels := range map[string]int{"input": 3, "source-1": 1, "source-3": 1} {
		if samples, _ := readSound(t, "out/"+name+".wav"); len(samples) < channels*testRate {
			t.Errorf("%s.wav opens with %d frames", name, len(samples)/channels)
		}
	}
}

func TestLiveReportsAVanishedDeviceAndWorksOnceItIsBack(t *testing.T) {
	t.Chdir(t.TempDir())
	array := startArray(t)
	p := unbraid(t, liveWords).start()
	p.untilWritten("out/input.wav", 3*testRate/4)
	array.Stop()
	wholeRecording(t, p.ends(exitFailure, "the recording in out is complete").printed())

	array.Restart()
	if list := unbraid(t, "devices --json").ends(0).stdout.String(); !strings.Contains(list, `"name": "`+devicetest.Name) {
		t.Errorf("the devices are %s", list)
	}
	unbraid(t, liveWords).ends(exitFailure, "--force")
	r := unbraid(t, liveWords+"--force --duration 0.5s").ends(0).printed()
	if wholeRecording(t, r); r.Frames != testRate/2 {
		t.Errorf("half a second has %d frames", r.Frames)
	}
}

func TestLiveGoesOnListeningWhenFilesCannotGrow(t *testing.T) {
	t.Chdir(t.TempDir())
	startArray(t)
	p := unbraid(t, liveWords+"--listen 0 --duration 3s")
	p.Path, p.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 256 && exec "$@"`, "sh"}, p.Args...)
	r := p.ends(exitFailure, "listening goes on").printed()
	if samples, _ := readSound(t, "out/input.wav"); r.Frames != 3*testRate || len(samples) == 0 {
		t.Errorf("the run lasted %d frames, and input.wav opens with %d samples", r.Frames, len(samples))
	}
}

func TestLiveOffersAnOutputAsAMicrophone(t *testing.T) {
	m, array := talkers(t, 3, 3, 2*time.Second), startArray(t)
	p := unbraid(t, liveWords+"--virtual-mic 2").start()
	p.untilWritten("out/input.wav", 3*testRate/4)
	heard := array.Record("unbraid")
	array.Play(slices.Concat(make([]float32, 3*testRate), m.Samples, make([]float32, 3*testRate)))()
	got := energy(heard()) / devicetest.SpeakerRate
	must(t, p.Process.Signal(os.Interrupt))
	_, outputs := wholeRecording(t, p.ends(0, "microphone Unbraid").printed())
	if want := energy(outputs[1]) / testRate; !(math.Abs(10*math.Log10(got/want)) < 3) {
		t.Errorf("the microphone gave an energy of %g from an output with %g", got, want)
	}
	if sources := array.Pactl("list", "short", "sources"); strings.Contains(sources, "unbraid") {
		t.Errorf("it is left behind:\n%s", sources)
	}
}

func TestLiveStreamsUntilItsReaderHasHadEnough(t *testing.T) {
	t.Chdir(t.TempDir())
	startArray(t)
	p := unbraid(t, "live --device "+devicetest.Name+" --rate 16000 --channels 1-3 --sources 2 --encoding pcm16 -o - --labels turns.json")
	p.Stdout = nil
	out, err := p.StdoutPipe()
	must(t, err)
	p.start()
	start := make([]byte, 44+2*2*2*testRate)
	_, err = io.ReadFull(out, start)
	must(t, err)
	must(t, out.Close())
	must(t, os.WriteFile("start.wav", start, 0o600))
	said := p.ends(0, "the input is silent").stderr.String()
	labels, err := os.ReadFile("turns.json")
	if samples, _ := readSound(t, "start.wav"); len(samples) != 2*2*testRate || strings.Contains(said, "reader") || err != nil || !json.Valid(labels) {
		t.Errorf("%d samples came, with the labels %q, %v:\n%s", len(samples), labels, err, said)
	}
}
