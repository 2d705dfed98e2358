package view

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"unbraid/separator"
	"unbraid/ui/internal/kit"
)

// wander works one control on show, chosen at random.
func (r *rig) wander(random *rand.Rand) {
	var controls []fyne.CanvasObject
	visit(r.root, func(o fyne.CanvasObject) {
		if _, ok := o.(fyne.Tappable); ok {
			controls = append(controls, o)
		}
	})
	switch c := controls[random.IntN(len(controls))].(type) {
	case *kit.Picker:
		c.SetSelectedIndex(random.IntN(len(c.Options)))
	case *kit.Field:
		texts := []string{"", "0", "1", "-1", "0.5", "1e-300", "0.9999999999999999", "1e300", "2-3", "1, 2", "9-99", "µ"}
		r.enter(c, texts[random.IntN(len(texts))])
	case fyne.Tappable:
		size := c.(fyne.CanvasObject).Size()
		test.TapAt(c, fyne.NewPos(random.Float32()*size.Width, random.Float32()*size.Height))
	}
	if r.dialog != nil {
		r.dialog.Hide()
	}
	r.refresh()
}

func TestNoOrderOfControlsBreaksTheWindowOrTheSound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	r := liveRig(t, 3, separator.DLP)
	for range 100 {
		r.wander(random)
		r.side.open = true
		if r.desk.Live() {
			r.playTones(0.05)
		} else if random.IntN(4) == 0 {
			r.desk.ChooseDevice("")
			r.desk.ChooseChannels("")
			r.desk.Start()
			r.until("sound runs", r.desk.Running)
		}
	}
	r.studio.locked(func() {
		if slices.ContainsFunc(r.studio.heard, func(v float32) bool { return !(math.Abs(float64(v)) <= 1) }) {
			t.Error("the speaker got a sample that is beyond full scale or not a number")
		}
	})
}
