package view

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
)

// name names an output as a user would.
func (r *rig) name(output int, name string) {
	r.t.Helper()
	test.Tap(r.outputs.parts[output].touch)
	field, ok := r.window.Canvas().Focused().(*kit.Field)
	if !ok {
		r.t.Fatal("no field has the focus")
	}
	test.Type(field, name)
	field.TypedKey(&fyne.KeyEvent{Name: fyne.KeyReturn})
	if r.Frame(); r.window.Canvas().Overlays().Top() != nil {
		r.t.Error("Return left the dialog open")
	}
}

func TestNamesReachARecordingAsText(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.playTones(0.25)
	r.name(0, "../Ann")
	r.desk.SetLabelForm(slices.Index(desk.LabelForms, ".json"))
	dir := r.record()
	r.name(1, "Bo")
	r.press("r")
	r.untilTold("Recorded")
	r.want("1 ../Ann", "2 Bo")
	names := namesIn(t, dir)
	if len(names) != 4 || names[0] != "input.json" || !strings.HasSuffix(names[2], "Ann.wav") || names[3] != "source-2-Bo.wav" {
		t.Errorf("the recording has %q", names)
	}
	if beside := namesIn(t, filepath.Dir(dir)); len(beside) != 1 {
		t.Errorf("the recordings' folder has %q", beside)
	}
}

func TestAKnownArrayIsSuggestedAndPicksItsChannels(t *testing.T) {
	r := newRig(t, 6)
	r.studio.name = "ReSpeaker 4 Mic Array (UAC1.0)"
	r.desk.SetMethod(separator.GCCA)
	r.tap("Microphones")
	r.untilTold("looks like")
	r.tap("Use this array")
	r.start()
	r.want("Map")
	if !slices.Equal(r.desk.Channels, []int{1, 2, 3, 4}) {
		t.Errorf("the channels are %v", r.desk.Channels)
	}
}

func TestAnArrayIsTypedWithoutLosingWhatWasLearnt(t *testing.T) {
	r := liveRig(t, 3, separator.GCCA)
	r.playTones(0.25)
	r.want("For a map, choose the Array under Source.")
	choice := r.side.source.array
	choice.picker.SetSelected(circleArray)
	r.enter(choice.spec, "circle:3,8")
	r.untilTold("with its unit")
	r.enter(choice.spec, "circle:3,8cm")
	r.want("Map")
	if d := r.desk; !d.Running() || d.Snapshot.Frames == 0 || math.Abs(d.Array.Mics[0].X-0.04) > 1e-9 {
		t.Errorf("after %d frames the array is %+v", d.Snapshot.Frames, d.Array)
	}
	r.enter(choice.spec, "line:5,2cm")
	r.untilTold("has 5 microphones")
}

func TestALineShowsBothSidesAndEitherCanBeClicked(t *testing.T) {
	r := liveRig(t, 2, separator.GCCA)
	r.desk.ChooseArray("line:2,8cm")
	r.playTones(0.25)
	m := r.talkers
	r.desk.Talkers[1] = desk.Talker{Located: true, Direction: array.Direction{Azimuth: 90, Mirror: 270, Ambiguous: true}}
	m.animate()
	m.show()
	size := m.touch.Size()
	for _, y := range []float32{0.18, 0.82} {
		r.desk.ListenTo(pipeline.Mute)
		if test.TapAt(m.touch, fyne.NewPos(size.Width/2, y*size.Height)); r.desk.Listen != 2 {
			t.Errorf("a click at %v of the height listens to %d", y, r.desk.Listen)
		}
	}
	if !strings.Contains(m.note.String(), "front from back") || !m.note.Fits(m.note.String()) {
		t.Errorf("the map's note is %q", m.note)
	}
}

// The table's first two talkers sit near 48° and 118°, and speak from 0.5 and 4.5 s.
func TestTalkersAppearOnTheMapAndTheTimeline(t *testing.T) {
	demo, err := scene.Open("table")
	if err != nil {
		t.Fatal(err)
	}
	const mics = 6
	talk := make([]float32, 9*testRate*mics)
	if _, err := demo.Read(talk); err != nil {
		t.Fatal(err)
	}
	r := newRig(t, 2)
	r.desk.SetMethod(separator.Room)
	r.dropped([]fyne.URI{writeSound(t, "table.wav", mics, talk)})
	r.desk.ChooseArray("circle:6,12cm")
	r.press("o")
	r.until("the result plays", func() bool { return r.desk.Running() && len(r.desk.Turns) > 0 })
	r.press("v")
	r.until("the map is drawn", func() bool { return len(r.talkers.spots) > 0 })
	for _, want := range []struct {
		azimuth float64
		speaks  time.Duration
	}{{48, 1500 * time.Millisecond}, {118, 8 * time.Second}} {
		r.desk.ListenTo(pipeline.Mute)
		test.TapAt(r.talkers.touch, r.talkers.at(want.azimuth, 1))
		output := int(r.desk.Listen) - 1
		if output < 0 {
			t.Fatalf("nobody is at %v° on the map: %+v", want.azimuth, r.talkers.spots)
		}
		then := func(turn pipeline.Turn) bool {
			return turn.Output == output && turn.Start < want.speaks && want.speaks < turn.End
		}
		if share := r.desk.Talkers[output].Share; !slices.ContainsFunc(r.desk.Turns, then) || share < 0.3 || share > 0.7 {
			t.Errorf("output %d has %.2f of the turns %v", output+1, share, r.desk.Turns)
		}
	}
	r.desk.SetLoop(false)
	lanes := r.outputs.timeline.touch
	test.TapAt(lanes, fyne.NewPos(lanes.Size().Width*0.8, 5))
	r.until("it has moved on", func() bool { return r.desk.Snapshot.Position > 7*testRate })
	if marks := r.desk.History.Marks; r.desk.History.Now() > 7 || marks[len(marks)-1].Control != "seek" {
		t.Errorf("it got there after %.1f s", r.desk.History.Now())
	}
}
