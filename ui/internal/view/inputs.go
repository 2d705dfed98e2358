package view

import (
	"fmt"
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
	"unbraid/ui/internal/settings"
)

// inputs is the microphones' strips.
type inputs struct {
	rack
	view    *View
	mixture *kit.Key
	mapHint *kit.Text
	parts   [separator.MaxMics]inputStrip
}

type inputStrip struct {
	on    *kit.Switch
	flag  *fyne.Container
	plate *kit.Plate
	word  *kit.Text
}

func newInputs(v *View) *inputs {
	in := &inputs{view: v, mapHint: kit.NewCaption("")}
	in.mixture = kit.NewKey("Mixture", theme.VolumeUpIcon(), func() { v.desk.ToggleListen(pipeline.Mixture) })
	in.rack = newRack(kit.Row(look.Gap, kit.NewHeading("Inputs"), kit.Grow(), in.mixture), "What the microphones hear", 4, in.mapHint)
	return in
}

func (in *inputs) build() { in.fill(in.view, in.view.desk.Inputs, in.strip) }

func (in *inputs) strip(i int, c *plot.Channel) fyne.CanvasObject {
	d := in.view.desk
	s := inputStrip{
		on:    kit.NewSwitch("", func(on bool) { d.SetMic(i, on) }),
		plate: kit.NewPlate(look.Warning),
		word:  kit.NewText("", look.SmallText, look.OnAccent),
	}
	s.word.Bold, s.word.Align = true, fyne.TextAlignCenter
	s.flag = kit.Middle(kit.Row(0, kit.Grow(), kit.AtLeast(76, 0, container.NewStack(s.plate, s.word)), kit.Grow()))
	in.parts[i] = s
	waveform := in.scope(func(img *image.RGBA) {
		c.Waveform.Draw(img, kit.Inks(either(d.MicOn(i), look.Input, look.Grid)), c.FullScale)
	})
	number := kit.NewHeading(fmt.Sprint(d.Channels[i] + 1))
	return kit.Row(3, kit.AtLeast(18, 0, number), s.on, kit.Grow(waveform, s.flag), in.meter(c.Meter, look.Input))
}

func (in *inputs) show() {
	d := in.view.desk
	in.mapHint.SetText(either(d.Setup.Source == settings.Demo, "For a map, play a demo in a room.", "For a map, choose the Array under Source."))
	in.view.reveal(!d.Mapped() && d.Inputs != nil, in.mapHint)
	in.mixture.SetEnabled(d.Running())
	in.mixture.SetLit(d.Listen == pipeline.Mixture)
	for i, s := range in.parts[:len(in.strips.Objects)] {
		word, colour := in.flag(i)
		s.on.SetOn(d.MicOn(i))
		s.on.SetEnabled(d.Running() && !d.Separated())
		s.word.SetText(word)
		s.plate.SetColour(colour)
		in.view.reveal(word != "", s.flag)
	}
}

func (in *inputs) flag(i int) (string, fyne.ThemeColorName) {
	d := in.view.desk
	switch {
	case !d.MicOn(i):
		return "off", look.Muted
	case d.Snapshot.Dead.Has(i):
		return "dead", look.Warning
	case d.Snapshot.Copied.Has(i):
		return "copied", look.Warning
	case d.Snapshot.Unplugged.Has(i):
		return "unplugged", look.Warning
	case d.Snapshot.Static.Has(i):
		return "static", look.Warning
	case d.Snapshot.Crackling.Has(i):
		return "crackling", look.Warning
	case d.Snapshot.Processed.Has(i):
		return "processed", look.Warning
	case d.Snapshot.Clipping.Has(i):
		return "clipping", look.Danger
	}
	return "", look.Muted
}
