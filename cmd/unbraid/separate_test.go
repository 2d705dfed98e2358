package main

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/separator"
	"unbraid/separator/preset"
)

func TestSeparateScoresAndNamesChannelsAsTheUserDoes(t *testing.T) {
	m := talkers(t, 2, 2, 10*time.Second)
	var wide []float32
	for f := range slices.Chunk(m.Samples, 2) {
		wide = append(wide, f[0]+f[1], f[0], 0, f[1])
	}
	writeSound(t, "take.wav", 4, wide)
	writeSound(t, "a.wav", 1, m.Sources[0])
	writeSound(t, "b.wav", 1, m.Sources[1])
	for _, extra := range []string{"", "--offline --force"} {
		r := unbraid(t, "separate take.wav -o out --channels 2-4 --reference a.wav,b.wav --json "+extra).
			ends(0, "Method gcca: the mixture has no delays", "2 sources", "channel 3 is dead").printed()
		if r.Frames != m.Frames() || len(r.Files) != 2 || !slices.Equal(r.Dead, []int{3}) || len(r.Scores) != 2 ||
			r.Scores[0].Reference+r.Scores[1].Reference != 3 || r.Scores[0].Index > -20 || max(r.Scores[0].Gain, r.Scores[1].Gain) < 3 {
			t.Errorf("%+v", r)
		}
		checkSeparated(t, wholeOutputs(t, "out", 2, m.Frames()), m, 0)
	}
}

func TestOneFileAFilePerMicrophoneAndAPipeAgree(t *testing.T) {
	m := talkers(t, 2, 2, time.Second)
	var mics [2][]float32
	for i, v := range m.Samples {
		mics[i%2] = append(mics[i%2], v)
	}
	writeSound(t, "take.wav", 2, m.Samples)
	writeSound(t, "left.wav", 1, mics[0])
	writeSound(t, "right.wav", 1, mics[1])
	take, err := os.ReadFile("take.wav")
	must(t, err)
	for _, flags := range []string{"--method dlp --b=-0.4,1", "--offline --method gcca --lags 1,2"} {
		var results [][][]float32
		for _, input := range []string{"take.wav", "left.wav right.wav", "-"} {
			p := unbraid(t, "separate -o out --force "+input+" "+flags)
			p.Stdin = bytes.NewReader(take)
			p.ends(0)
			results = append(results, wholeOutputs(t, "out", 2, m.Frames()))
		}
		if !reflect.DeepEqual(results[0], results[1]) || !reflect.DeepEqual(results[0], results[2]) {
			t.Errorf("%s: the outputs differ", flags)
		}
	}
}

func TestSeparateKeepsTheUsersFiles(t *testing.T) {
	m := talkers(t, 3, 2, time.Second)
	writeSound(t, "take.wav", 3, m.Samples)
	unbraid(t, "separate take.wav -o out --preset paper").ends(0, "3 sources")
	first := wholeOutputs(t, "out", 3, m.Frames())
	unbraid(t, "separate take.wav -o out").ends(exitFailure, "already exists", "--force")
	unbraid(t, "separate out/source-1.wav out/../out/source-2.wav -o out --force").ends(exitFailure, "is an input")
	unbraid(t, "separate take.wav --reference out/source-3.wav -o out --force").ends(exitFailure, "is an input")
	unbraid(t, "separate take.wav -o out --force --method gcca --sources 4").ends(exitFailure, "3 channels")
	unbraid(t, "separate take.wav -o out --force --channels 2-4").ends(exitFailure, "no channel 4")
	unbraid(t, "separate out/source-1.wav -o other").ends(exitFailure, "at least 2 channels")
	unbraid(t, "separate take.wav -o take.wav --force").ends(exitFailure, "is a file")
	if !reflect.DeepEqual(wholeOutputs(t, "out", 3, m.Frames()), first) {
		t.Error("a refused run changed the outputs")
	}
	unbraid(t, "separate take.wav -o out --force --sources 2 --d=1").ends(0, "old-source-3.wav", "--d has no effect")
}

func TestCtrlCCompletesTheFilesOfAStalledPipe(t *testing.T) {
	m := talkers(t, 2, 2, 4*time.Second)
	writeSound(t, "take.wav", 2, m.Samples)
	take, err := os.ReadFile("take.wav")
	must(t, err)
	p := unbraid(t, "separate - -o out --method gcca")
	stdin, err := p.StdinPipe()
	must(t, err)
	p.start()
	_, err = stdin.Write(take[:len(take)*3/4])
	must(t, err)
	p.untilWritten("out/source-2.wav", testRate)
	must(t, p.Process.Signal(os.Interrupt))
	p.ends(exitInterrupted, "end early")
	y, _ := readSound(t, "out/source-1.wav")
	wholeOutputs(t, "out", 2, max(len(y), testRate))
}

func TestSeparateADemo(t *testing.T) {
	t.Chdir(t.TempDir())
	text := unbraid(t, "separate --demo paper --method cca -o out").ends(0).stdout.String()
	if strings.Count(text, "SI-SDR gain") != 3 || !strings.Contains(text, "source-3.wav") {
		t.Error(text)
	}
}

func TestInfo(t *testing.T) {
	t.Chdir(t.TempDir())
	writeSound(t, "take.wav", 2, []float32{0.5, 0, -0.5, float32(math.NaN()), 0.5, -1, -0.5, 0})
	r := unbraid(t, "info take.wav --json").ends(0, "not finite").printed()
	if r.Rate != testRate || r.Channels != 2 || r.Frames != 4 || !slices.Equal(r.RMS, []float64{0.5, 0.5}) || !slices.Equal(r.Peak, []float64{0.5, 1}) {
		t.Errorf("%+v", r)
	}
	if text := unbraid(t, "info take.wav").ends(0).stdout.String(); !strings.Contains(text, "-6.0") {
		t.Error(text)
	}
	unbraid(t, "info missing.wav").ends(exitFailure, "missing.wav")
}

func TestFlagsOverrideAPresetAfterItsRateIsConverted(t *testing.T) {
	base := preset.Preset{Rate: 16000, Params: separator.Params{Method: separator.LP, Mu: 0.5, B: []float64{1}, Denoise: true, Freeze: true}}
	off := false
	got, err := tuningFlags{Method: "DLP", Beta: "0.9", BetaF: "0,5", D: "[\u22121; 2]", Denoise: &off}.forRun(base, 32000)
	want := separator.Params{Method: separator.DLP, Mu: 0.25, BetaE: 0.9, BetaY: 0.9, BetaF: 0.5, B: []float64{0, 1}, D: []float64{-1, 2}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}
