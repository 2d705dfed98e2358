package view

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/storage"
	"fyne.io/fyne/v2/test"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/audio/scene"
	"unbraid/separator"
)

func TestOnePressPlaysASeparatedDemoAndStopIsIdle(t *testing.T) {
	r := newRig(t, 2)
	r.press(" ")
	r.until("output 1 is separated", func() bool { return r.desk.Index(0) < -20 })
	r.until("it is heard", func() bool { low, _ := r.studio.lastHeard(); return low > 0 })
	r.want("True", "Output 3")
	r.tap("Remix")
	r.until("the remix shows in the index", func() bool { return r.desk.Index(0) > -15 })
	r.enter(r.side.source.noise.field, "0.1")
	r.want("SNR 10 dB")
	r.wantNoScrolling("the demo's page", r.side.object)
	r.tap("Stop")
	r.until("no more frames are needed", func() bool { return !r.Frame() })
}

func TestADemoPointsOutTooFewSources(t *testing.T) {
	r := newRig(t, 2)
	r.desk.SetSources(2)
	r.start()
	r.untilTold("This demo has 3 sources")
	r.tap("Use 3")
	r.until("there is a third output", func() bool { return r.find("Output 3") != nil })
}

func TestLiveListeningStartsMutedAndFollowsTheKeys(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.untilTold("feedback")
	hear := func(keys string) (low, high float64) {
		r.press(keys)
		r.playTones(1)
		return r.studio.lastHeard()
	}
	if low, high := hear(""); low != 0 || high != 0 {
		t.Errorf("heard %g and %g before listening", low, high)
	}
	low1, high1 := hear("1")
	low2, high2 := hear("29")
	if (low1 > high1) == (low2 > high2) || r.studio.heardApart() < separatedDB {
		t.Errorf("output 1 has tones of %g and %g, output 2 of %g and %g", low1, high1, low2, high2)
	}
	louder := 20 * math.Log10(math.Hypot(hear("f"))/math.Hypot(low2, high2))
	if r.studio.heardApart() > mixedDB || math.Abs(louder) > 2 {
		t.Errorf("the mixture has its tones %.0f dB apart and is %.1f dB louder", r.studio.heardApart(), louder)
	}
	if low, high := hear("F"); (low > high) != (low2 > high2) || r.studio.heardApart() < separatedDB {
		t.Error("flipping back did not return to output 2")
	}
	if low, high := hear("m"); low != 0 || high != 0 {
		t.Errorf("heard %g and %g when muted", low, high)
	}
}

func TestInputsAreFlaggedAndCanBeSwitchedOff(t *testing.T) {
	r := liveRig(t, 5, separator.GCCA)
	samples := tones(5, 3, 0.2, 0.2)
	for i := 0; i < len(samples); i += 5 {
		samples[i+2], samples[i+3], samples[i+4] = 0, samples[i], min(max(samples[i+4]*9, -1), 1)
	}
	test.Tap(r.inputs.parts[1].on)
	r.play(samples)
	for i, want := range []string{"", "off", "dead", "copied", "clipping"} {
		if got := r.inputs.parts[i].word.String(); got != want {
			t.Errorf("input %d is flagged %q, want %q", i+1, got, want)
		}
	}
	if got := r.desk.Snapshot.Mics; got != 0b11101 {
		t.Errorf("the worker uses microphones %05b", got)
	}
}

func framesIn(t *testing.T, path string) int64 {
	t.Helper()
	f, err := file.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	return f.Frames()
}

// record records a second of tones, and returns the folder with the recording still running.
func (r *rig) record() string {
	r.press("r")
	r.until("it records", r.desk.Recording)
	r.playTones(1)
	return r.desk.Snapshot.Recording.Dir
}

func TestAVanishedArrayLeavesWholeRecordingsAndStartsAgain(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	first := r.record()
	r.press("r")
	r.untilTold("Recorded 1.0 s")
	second := r.record()
	r.studio.locked(func() { r.studio.unplugged = true })
	r.untilTold("lost")
	for _, dir := range []string{first, second} {
		for _, name := range []string{"input.wav", "source-1.wav", "source-2.wav"} {
			if got := framesIn(t, filepath.Join(dir, name)); got != testRate || first == second {
				t.Errorf("%s in %s has %d frames, want %d", name, dir, got, testRate)
			}
		}
	}
	r.tap("Start again")
	r.untilTold("No sound device")
	r.studio.locked(func() { r.studio.unplugged = false })
	r.start()
	r.playTones(0.25)
}

func TestAFolderThatCannotBeWrittenIsTold(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.desk.SetRecordingsFolder(filepath.Join(os.DevNull, "takes"))
	r.press("r")
	r.untilTold("Choose another folder")
}

func TestMissingDevicesHaveAWayForward(t *testing.T) {
	r := newRig(t, 2)
	r.studio.unplugged, r.studio.noSpeaker = true, true
	r.tap("Microphones")
	r.untilTold("plug in an array")
	r.tap("Play a demo")
	r.untilTold("Nothing can be heard")
	r.studio.locked(func() { r.studio.noSpeaker = false })
	r.tap("Try again")
	r.until("the demo is heard", func() bool { low, _ := r.studio.lastHeard(); return low > 0 })
	r.studio.locked(func() { r.studio.noSpeaker = true })
	r.untilTold("speaker is gone")
}

func TestQuickPressesDoNotFindTheDeviceBusy(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.press("      ")
	r.until("the last start has run", r.desk.Running)
	r.playTones(0.25)
}

func writeSound(t *testing.T, name string, channels int, samples []float32) fyne.URI {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	w, err := file.Create(path, audio.Format{Rate: testRate, Channels: channels})
	if err == nil {
		err = errors.Join(w.Write(samples), w.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return storage.NewFileURI(path)
}

func TestDroppedFilesPlaySeekAndLoop(t *testing.T) {
	const seconds = 90 // longer than a test waits, so only a seek gets to the end
	r := newRig(t, 2)
	r.desk.SetMethod(separator.GCCA)
	r.dropped([]fyne.URI{writeSound(t, "mono.wav", 1, tones(1, 1, 0.2, 0.2))})
	r.until("one microphone is refused", func() bool { return r.find("Play a demo") != nil })

	silence := make([]float32, seconds*testRate)
	r.dropped([]fyne.URI{writeSound(t, "left.wav", 1, silence), writeSound(t, "right.wav", 1, silence)})
	r.until("they play", func() bool { return r.desk.Snapshot.Position > testRate/4 })
	r.untilTold("No sound is coming in")
	r.want("left.wav, right.wav", "Estimated", "no reading")
	r.slide(r.bar.seek, 0.5)
	r.until("it has moved on", func() bool { return r.desk.Snapshot.Position > 40*testRate })
	r.slide(r.bar.seek, 1)
	r.until("it has looped", func() bool { return r.desk.Snapshot.Position < 40*testRate })
	r.tap("Loop")
	r.slide(r.bar.seek, 1)
	r.until("it has ended", func() bool { return !r.desk.Running() })
}

func TestSoloTakesGiveAMeasuredIndex(t *testing.T) {
	m := mixture(t, scene.Spec{Mics: 2, Sources: 2, Duration: 4250 * time.Millisecond, Sound: scene.Coloured})
	r := liveRig(t, 2, separator.GCCA)
	r.play(m.Samples)
	r.want("Estimated")
	r.tap("Measure…", "Start take")
	r.play(tones(2, 2.25, 0, 0))
	r.tap("Start take")
	r.play(tones(2, 4.25, 0, 0))
	if g := r.desk.Guide; g.Problem == "" || g.Talker != 0 {
		t.Errorf("a silent take was accepted: %+v", g)
	}
	for _, solo := range m.Images {
		r.tap("Start take")
		r.play(solo)
	}
	r.play(m.Samples)
	r.until("both outputs are measured as separated", func() bool { return r.desk.Index(0) < -20 && r.desk.Index(1) < -20 })
	r.want("Measured")
}
