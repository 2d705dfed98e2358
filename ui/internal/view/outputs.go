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
)

// outputs is the separated sources' strips.
type outputs struct {
	rack
	view       *View
	flip, mute *kit.Key
	parts      [separator.MaxMics]outputStrip
}

type outputStrip struct {
	listen         *kit.Key
	index, carries *kit.Text
}

func newOutputs(v *View) *outputs {
	out := &outputs{
		view: v,
		flip: kit.NewKey("Flip", theme.ViewRefreshIcon(), v.desk.Flip),
		mute: kit.NewKey("Mute", theme.VolumeMuteIcon(), v.desk.ToggleMute),
	}
	out.mute.SetColour(look.Warning)
	span := kit.NewCaption(fmt.Sprintf("Waveform and spectrogram of the last %.0f s", plot.ScopeSpan.Seconds()))
	header := kit.Row(look.Gap, kit.AtLeast(stripHead+look.Gap, 0, kit.NewHeading("Outputs")), kit.Grow(span), out.flip, out.mute)
	out.rack = newRack(header, "Each source on its own, once you press Start", 5)
	return out
}

// stripHead is the width of an output's name and key.
const stripHead = 132

func (out *outputs) build() { out.fill(out.view, out.view.desk.Outputs, out.strip) }

func (out *outputs) strip(i int, c *plot.Channel) fyne.CanvasObject {
	colour := look.Output(i)
	s := outputStrip{
		listen:  kit.NewKey("Listen", theme.VolumeUpIcon(), func() { out.view.desk.ToggleListen(pipeline.Listen(i + 1)) }),
		index:   kit.NewText("", look.BodyText, look.Text),
		carries: kit.NewCaption(""),
	}
	s.listen.SetColour(colour)
	s.index.Align, s.index.Elastic = fyne.TextAlignTrailing, true
	out.parts[i] = s
	name := kit.NewHeading(fmt.Sprint("Output ", i+1))
	name.SetColour(colour)
	head := kit.Middle(kit.Column(0, kit.Pad(0, 1, kit.Row(0, name, kit.Grow(s.index))), s.listen, s.carries))

	waveform := out.scope(func(img *image.RGBA) { c.Waveform.Draw(img, kit.Inks(colour), c.FullScale) })
	spectrogram := out.scope(func(img *image.RGBA) { c.Spectrogram.Draw(img, kit.Inks(colour), c.FullScale) })
	spectrogram.Pixels = image.Pt(plot.SpectrogramWidth, plot.SpectrogramHeight)
	scopes := container.New(scopesLayout{c.Spectrogram}, waveform, spectrogram)
	for _, hz := range labelledHz {
		label := kit.NewCaption(kilohertz(hz))
		label.Align = fyne.TextAlignTrailing
		scopes.Add(label)
	}
	return kit.Row(look.Gap, kit.AtLeast(4, 0, kit.NewPlate(colour)), kit.AtLeast(stripHead, 0, head),
		kit.Grow(kit.Row(3, kit.Grow(scopes), out.meter(c.Meter, colour))))
}

func (out *outputs) show() {
	d := out.view.desk
	out.flip.SetEnabled(d.Running())
	out.mute.SetEnabled(d.Running())
	out.mute.SetLit(d.Listen == pipeline.Mute)
	for i, s := range out.parts[:len(out.strips.Objects)] {
		s.listen.SetEnabled(d.Running())
		s.listen.SetLit(int(d.Listen) == i+1)
	}
}

func (out *outputs) read() {
	d := out.view.desk
	for i, s := range out.parts[:len(out.strips.Objects)] {
		s.index.SetText(decibels(d.Index(i)))
		s.carries.SetText(d.Carries(i))
	}
}

var labelledHz = []float64{1000, 4000}

// scopesLayout stacks a waveform on a spectrogram, so that they share a time
// axis, and sets the frequency labels beside the latter.
type scopesLayout struct{ spectrogram *plot.Spectrogram }

func (scopesLayout) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(200, 60) }

func (l scopesLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	const gutter, labelHeight, waveformShare = 38, 16, 0.42
	split := float32(int(size.Height * waveformShare))
	kit.Place(objects[0], gutter, 0, size.Width-gutter, split-1)
	kit.Place(objects[1], gutter, split, size.Width-gutter, size.Height-split)
	for i, label := range objects[2:] {
		y := size.Height - float32(l.spectrogram.Height(labelledHz[i]))*(size.Height-split)
		kit.Place(label, 0, float32(int(y-labelHeight/2)), gutter-4, labelHeight)
	}
}
