package view

import (
	"fmt"
	"image"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// outputs is the separated sources' strips, and their turns.
type outputs struct {
	rack
	view               *View
	flip, mute         *kit.Key
	everyone, allOnAir *kit.Key
	volume             *kit.Slider
	timeline           *timeline
	parts              [separator.MaxMics]*outputStrip
}

var volumeAxis = plot.Axis{Min: desk.MinVolume, Max: desk.MaxVolume}

func newOutputs(v *View) *outputs {
	out := &outputs{
		view: v, timeline: newTimeline(v),
		flip: kit.NewKey("Flip", theme.ViewRefreshIcon(), v.desk.Flip),
		mute: kit.NewKey("Mute", theme.VolumeMuteIcon(), v.desk.ToggleMute),
	}
	out.mute.SetColour(look.Warning)
	out.everyone = kit.NewKey("Everyone", nil, v.desk.ToggleEveryone)
	out.allOnAir = kit.NewKey("All on air", nil, func() { v.desk.ToggleAir(pipeline.Everyone) })
	out.allOnAir.SetColour(look.Danger)
	out.volume = kit.NewSlider(func(position float64) {
		v.desk.SetVolume(either(out.volume.OnMark(), 0, volumeAxis.Min+position*(volumeAxis.Max-volumeAxis.Min)))
	})
	out.volume.SetMark(volumeAxis.Share(0))
	header := kit.Row(4, kit.NewHeading("Outputs"), kit.Grow(), kit.NewText("Volume", look.SmallText, look.Muted), kit.AtLeast(96, 0, out.volume),
		out.allOnAir, out.everyone, out.flip, out.mute)
	out.rack = newRack(header, "Each source on its own, once you press Start", 3, out.timeline.object)
	return out
}

func (out *outputs) build() { out.fill(out.view, out.view.desk.Outputs, out.strip) }

// talkerColour is an output's own, once somebody is in it.
func (v *View) talkerColour(output int) fyne.ThemeColorName {
	return either(v.desk.Talkers[output].Empty, look.Disabled, look.Output(output))
}

// numberedName always has the number, which is the key that listens to it.
func (v *View) numberedName(output int) string {
	name := v.desk.Name(output)
	return either(v.desk.GivenName(output) == "", name, fmt.Sprint(output+1, " ", name))
}

func (out *outputs) strip(i int, c *plot.Channel) fyne.CanvasObject {
	v := out.view
	s := &outputStrip{
		edge: kit.NewPlate(look.Disabled), name: kit.NewHeading(""), caption: kit.NewCaption(""),
		index:  kit.NewText("", look.BodyText, look.Text),
		listen: kit.NewKey("Listen", theme.VolumeUpIcon(), func() { v.pressListen(i) }),
		air:    kit.NewKey("On air", nil, func() { v.pressAir(i) }),
		rename: kit.NewKey("", theme.DocumentCreateIcon(), func() { v.askName(i) }),
		touch:  kit.NewTouch(func(fyne.Position) { v.askName(i) }),
		scale:  c.Spectrogram,
	}
	out.parts[i] = s
	s.listen.SetColour(look.Output(i))
	s.air.SetColour(look.Danger)
	s.name.Elastic, s.index.Elastic, s.index.Align = true, true, fyne.TextAlignTrailing
	inks := func() plot.Inks {
		inks := kit.Inks(look.Output(i))
		if v.desk.Talkers[i].Empty {
			inks.Trace, inks.Strong = inks.Grid, inks.Grid
		}
		return inks
	}
	s.waveform = out.scope(func(img *image.RGBA) { c.Waveform.Draw(img, inks(), c.FullScale) })
	s.spectrogram = out.scope(func(img *image.RGBA) { c.Spectrogram.Draw(img, inks(), c.FullScale) })
	s.spectrogram.Pixels = image.Pt(plot.SpectrogramWidth, plot.SpectrogramHeight)
	s.meter = out.scope(func(img *image.RGBA) { c.Meter.Draw(img, kit.Inks(v.talkerColour(i))) })
	strip := container.New(s, s.edge, s.name, s.touch, s.index, s.listen, s.rename, s.caption, s.waveform, s.spectrogram, s.meter, s.air)
	for j, hz := range labelledHz {
		s.hertz[j] = kit.NewCaption(kilohertz(hz))
		s.hertz[j].Align = fyne.TextAlignTrailing
		strip.Objects = append(strip.Objects, s.hertz[j])
	}
	return strip
}

func (v *View) pressListen(output int) {
	if kit.ShiftHeld() {
		v.desk.ListenAlso(output)
	} else {
		v.desk.ToggleListen(pipeline.Listen(output + 1))
	}
}

func (v *View) pressAir(output int) {
	if kit.ShiftHeld() {
		v.desk.AirAlso(output)
	} else {
		v.desk.ToggleAir(1 << output)
	}
}

func (out *outputs) show() {
	v, d := out.view, out.view.desk
	out.flip.SetEnabled(d.Running())
	out.mute.SetEnabled(d.Running())
	out.mute.SetLit(d.Listen == pipeline.Mute)
	out.everyone.SetEnabled(d.Running())
	out.everyone.SetLit(d.HearsEveryone())
	out.volume.SetPosition(volumeAxis.Share(d.Setup.Volume))
	v.reveal(d.Offering(), out.allOnAir)
	out.allOnAir.SetLit(d.Air == pipeline.Everyone)
	for i, s := range out.parts[:len(out.strips.Objects)] {
		s.listen.SetEnabled(d.Running())
		s.listen.SetLit(d.Hears(i))
		v.reveal(d.Offering(), s.air)
		s.air.SetLit(d.OnAir(i))
		s.air.SetLabel(either(d.OnAir(i), "On air", "Off air"))
		s.name.SetText(v.numberedName(i))
		s.name.SetColour(v.talkerColour(i))
		s.edge.SetColour(v.talkerColour(i))
	}
	out.timeline.show(len(out.strips.Objects))
}

func (out *outputs) read() {
	d := out.view.desk
	for i, s := range out.parts[:len(out.strips.Objects)] {
		db, held := d.Reading(i)
		s.index.SetText(either(d.Talkers[i].Empty, "empty", decibels(db)))
		s.index.SetColour(either(held || math.IsNaN(db), look.Disabled, look.Text))
		s.caption.SetText(out.caption(i))
	}
	out.timeline.read()
}

func (out *outputs) caption(output int) string {
	d, t := out.view.desk, out.view.desk.Talkers[output]
	var parts []string
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, text)
		}
	}
	add(t.Empty, "Nobody yet")
	add(t.Located, degrees(t.Direction.Azimuth)+either(t.Direction.Ambiguous, " or "+degrees(t.Direction.Mirror), ""))
	add(!t.Empty && d.Carries(output) != "", d.Carries(output))
	return strings.Join(parts, " · ")
}

func (out *outputs) animate() {
	out.rack.animate()
	out.timeline.scope.Refresh()
}

// askName lets the user name an output.
func (v *View) askName(output int) {
	if output >= v.desk.Nameable() {
		return
	}
	field := kit.NewField(func(name string) bool { v.desk.SetName(output, name); return true })
	field.SetValue(v.desk.GivenName(output))
	help := kit.NewText("The name goes into the labels and the names of saved files.", look.SmallText, look.Muted)
	d := dialog.NewCustom(fmt.Sprint("Name output ", output+1), "Done", kit.Pad(look.Gap, look.Gap, kit.Column(4, field, help)), v.window)
	field.OnLeft = d.Hide
	v.open(d)
	d.SetOnClosed(field.FocusLost)
	v.window.Canvas().Focus(field)
	field.TypedShortcut(&fyne.ShortcutSelectAll{})
}
