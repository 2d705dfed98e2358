package view

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

// audience is the picture for the back of a room. Its letters grow with the screen.
type audience struct {
	*View
	object  *fyne.Container
	talkers *talkerMap

	nowTitle, mixtureTitle, voiceTitle, indexTitle *kit.Text
	speakers                                       [3]*kit.Text
	mixture, voice                                 *kit.Scope
	index, warning                                 *kit.Text
	wasFull                                        bool // the window, before this page
}

func newAudience(v *View) *audience {
	a := &audience{View: v, talkers: newTalkerMap(v, true)}
	a.mixture, a.voice = kit.NewScope(a.drawMixture), kit.NewScope(a.drawVoice)
	a.object = container.New(a, a.talkers.object, a.mixture, a.voice)
	text := func(words string, bold bool) *kit.Text {
		t := kit.NewCaption(words)
		t.Bold = bold
		a.object.Objects = append(a.object.Objects, t)
		return t
	}
	a.nowTitle, a.mixtureTitle, a.voiceTitle, a.indexTitle = text("Speaking now", false), text("", false), text("", false), text("", false)
	a.index, a.warning = text("", true), text("", false)
	for i := range a.speakers {
		a.speakers[i] = text("", true)
	}
	return a
}

// toggle fills the screen, and gives it back as it was.
func (a *audience) toggle() {
	if a.desk.Page != desk.AudiencePage {
		a.wasFull = a.window.FullScreen()
	}
	a.desk.TogglePage(desk.AudiencePage)
}

// MinSize implements fyne.Layout.
func (*audience) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(640, 360) }

// Layout implements fyne.Layout.
func (a *audience) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	const mapShare = 0.62
	unit := float32(int(size.Height / 36))
	split := float32(int(size.Width * mapShare))
	left, width, y := split+unit, size.Width-split-2*unit, unit/2
	kit.Place(a.talkers.object, 0, 0, split, size.Height-1.5*unit)
	line := func(text *kit.Text, height float32) {
		text.SetTextSize(float32(int(0.72 * height * unit)))
		kit.Place(text, left, y, width, height*unit)
		y += float32(int(height * unit))
	}
	scope := func(s *kit.Scope) {
		kit.Place(s, left, y, width, 5*unit)
		y += 5*unit + unit/2
	}
	line(a.nowTitle, 1.7)
	for _, speaker := range a.speakers {
		line(speaker, 3.1)
	}
	line(a.mixtureTitle, 1.9)
	scope(a.mixture)
	line(a.voiceTitle, 1.9)
	scope(a.voice)
	line(a.indexTitle, 1.7)
	line(a.index, 6)
	a.warning.SetTextSize(float32(int(0.75 * unit)))
	kit.Place(a.warning, unit/2, size.Height-1.5*unit, size.Width-unit, 1.5*unit)
}

// shown is the output beside the mixture: of several that are heard, the one who speaks.
func (a *audience) shown() int {
	d, shown := a.desk, a.desk.Chosen
	for k, t := range d.Talkers[:d.Snapshot.Sources] {
		if d.Hears(k) && t.SpokeLater(d.Talkers[shown]) {
			shown = k
		}
	}
	return shown
}

func (a *audience) show() {
	d, shown := a.desk, a.shown()
	a.showSpeakers()
	heard := func(is bool) string { return either(is && d.Running(), "You hear: ", "") }
	a.mixtureTitle.SetText(heard(d.Listen == pipeline.Mixture) + "One microphone")
	a.mixtureTitle.SetColour(either(d.Listen == pipeline.Mixture, look.Text, look.Muted))
	a.voiceTitle.SetText(heard(d.Listen > 0) + a.publicName(shown) + either(d.OnAir(shown), ", on air", ""))
	a.voiceTitle.SetColour(a.talkerColour(shown))
	db, held := d.Reading(shown)
	a.indexTitle.SetText("Leakage of the others, " + strings.ToLower(desk.KindName(d.Snapshot.IndexKind)))
	a.index.SetText(either(math.IsNaN(db), "none yet", decibels(db)))
	a.index.SetColour(either(held || math.IsNaN(db), look.Disabled, look.Output(shown)))
	notice, _ := d.Notice()
	a.warning.SetText(either(notice.Level > desk.Info, notice.Text, either(d.Running(), "A or Esc leaves this view.", "Stopped. Space starts; A or Esc leaves this view.")))
	a.warning.SetColour(either(notice.Level > desk.Info, look.Warning, look.Muted))
}

// publicName is for an audience, to whom an output's number means nothing.
func (v *View) publicName(output int) string {
	return cmp.Or(v.desk.GivenName(output), fmt.Sprint("Talker ", output+1))
}

func (a *audience) showSpeakers() {
	var speaking []int
	for k, t := range a.desk.Talkers {
		if t.Speaking() && a.desk.Running() {
			speaking = append(speaking, k)
		}
	}
	for i, line := range a.speakers {
		switch {
		case i == len(a.speakers)-1 && len(speaking) > i+1:
			line.SetText(fmt.Sprintf("and %d more", len(speaking)-i))
			line.SetColour(look.Text)
		case i < len(speaking):
			line.SetText(a.publicName(speaking[i]))
			line.SetColour(look.Output(speaking[i]))
		default:
			line.SetText(either(i == 0, "Nobody", ""))
			line.SetColour(look.Disabled)
		}
	}
}

func (a *audience) animate() {
	a.talkers.animate()
	a.mixture.Refresh()
	a.voice.Refresh()
}

func (a *audience) drawMixture(img *image.RGBA) {
	s := &a.desk.Snapshot
	drawWaveform(img, a.desk.Inputs, (s.Mics &^ s.LeftOut()).First(), look.Input)
}

func (a *audience) drawVoice(img *image.RGBA) {
	shown := a.shown()
	drawWaveform(img, a.desk.Outputs, shown, a.talkerColour(shown))
}
