package view

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/device"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline"
)

func TestWhatIsOnAirIsChosenApartFromListening(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.tap("Offer as a microphone")
	r.until("it is on offer", r.desk.Offering)
	apartOnAir := func(keys string) float64 {
		r.press(keys)
		r.playTones(1)
		low, high := r.studio.lastTones(&r.studio.offered)
		return 20 * math.Log10(low/high)
	}
	everyone, first := apartOnAir("1"), apartOnAir("i")
	checking, muted := apartOnAir("2"), apartOnAir("m")
	test.Tap(r.outputs.parts[1].air)
	second := apartOnAir("")
	if !(math.Abs(everyone) < mixedDB && math.Abs(first) > separatedDB && first*checking > 0 && first*muted > 0 && first*second < 0) {
		t.Errorf("on air the tones differ by %.0f, %.0f, %.0f, %.0f and %.0f dB", everyone, first, checking, muted, second)
	}
	r.want("On air", "Off air")

	r.name(1, "Ann")
	r.tap("Stop")
	r.until("it has stopped", r.desk.Idle)
	r.start()
	r.until("it is fed again", r.desk.Running)
	if again := apartOnAir(""); r.studio.offers != 1 || r.studio.withdrawn != 0 || !(math.Abs(again) < mixedDB) || r.desk.GivenName(1) != "" {
		t.Errorf("after Stop and Start, %d microphones were made, %d removed, the tones differ by %.0f dB, and output 2 is %s", r.studio.offers, r.studio.withdrawn, again, r.desk.Name(1))
	}
	r.studio.locked(func() { r.studio.noSpeaker = true })
	r.until("its loss is seen", func() bool { return !r.desk.Offering() && !r.desk.Setup.VirtualMic })
}

func TestSeveralAreHeardAtTheChosenVolume(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.press("1")
	r.desk.ListenAlso(1)
	r.playTones(1)
	loud, _ := r.studio.lastHeard()
	r.press("--")
	r.playTones(0.5)
	soft, _ := r.studio.lastHeard()
	if change := 20 * math.Log10(soft/loud); math.Abs(change+2*volumeStep) > 0.5 || r.studio.heardApart() > mixedDB {
		t.Errorf("the level changed by %.1f dB, and the tones are %.0f dB apart", change, r.studio.heardApart())
	}
	r.desk.ListenAlso(0)
	if r.playTones(0.5); r.desk.Chosen != 1 || r.studio.heardApart() < separatedDB {
		t.Errorf("with output %d left, the tones are %.0f dB apart", r.desk.Chosen+1, r.studio.heardApart())
	}
	if r.press("e"); r.desk.Group != pipeline.Everyone {
		t.Errorf("E listens to %b", r.desk.Group)
	}
	r.studio.locked(func() { r.studio.muted = true })
	r.playTones(2)
	r.untilTold("mixer has muted")
}

func TestTheDeviceListCountsChannelsAndSuggestsTheArray(t *testing.T) {
	r := newRig(t, 2)
	r.studio.name = "Laptop"
	r.studio.others = []device.Info{{Name: "pulse", Inputs: 32, Outputs: 32, Alias: true}, {Name: "Ring", Inputs: 6}}
	r.tap("Microphones")
	r.untilTold("Ring has 6 channels")
	r.tap("Use that input")
	if list := r.side.source.input; !slices.Equal(list.Options, []string{"Default input", "2 ch · Laptop", "6 ch · Ring"}) || list.Selected != "6 ch · Ring" {
		t.Errorf("the list is %q, at %q", list.Options, list.Selected)
	}
}

func TestAMissingGeometryCostsOnlyTheMap(t *testing.T) {
	r := newRig(t, 2)
	r.desk.SetMethod(separator.GCCA)
	r.tap("Microphones")
	r.desk.Setup.Device.Array = filepath.Join(t.TempDir(), "gone.txt")
	r.start()
	r.desk.ToggleMute()
	r.untilTold("There is no map")
	r.tap("Forget this array")
	if !r.desk.Running() || r.desk.Setup.Device.Array != "" {
		t.Errorf("running is %v, with the array %q", r.desk.Running(), r.desk.Setup.Device.Array)
	}
}

func TestTheAudienceSeesNamesWithoutAGeometry(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.playTones(1)
	r.name(1, "Ann")
	r.press("2a")
	r.want("You hear: Ann", "Ann", "Talker 1")
	if !r.window.FullScreen() || r.find("Inputs") != nil {
		t.Error("the picture does not fill the screen")
	}
	visit(r.root, func(o fyne.CanvasObject) {
		if s, ok := o.(interface{ String() string }); ok && strings.Contains(s.String(), "°") {
			t.Errorf("it shows %q, though no direction is known", s)
		}
	})
	r.typedKey(&fyne.KeyEvent{Name: fyne.KeyEscape})
	if r.want("Inputs"); r.window.FullScreen() {
		t.Error("the window still fills the screen")
	}
}

func TestPeopleWithoutAnOutputAreToldOfAndThenCounted(t *testing.T) {
	demo, err := scene.Open("table")
	if err != nil {
		t.Fatal(err)
	}
	const mics = 6
	talk := make([]float32, 14*testRate*mics)
	if _, err := demo.Read(talk); err != nil {
		t.Fatal(err)
	}
	r := liveRig(t, mics, separator.Room)
	if r.desk.SetSources(8); r.desk.Params().Sources != 8 {
		t.Error("a room cannot have more outputs than microphones")
	}
	r.desk.SetSources(1)
	r.play(talk)
	r.untilTold("More people speak than Sources")
	r.tap("Count them")
	if r.play(talk); r.desk.Present() < 2 || r.find("Count them") != nil {
		t.Errorf("%d people are heard, and the message is %q", r.desk.Present(), r.message.text)
	}
}
