package view

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const meterWidth = 8

// rack is a panel of channel strips for a bank of scopes.
type rack struct {
	object fyne.CanvasObject
	strips *fyne.Container
	empty  fyne.CanvasObject // stands in for the strips before the first run
	bank   *plot.Bank
	scopes []*kit.Scope
}

func newRack(header fyne.CanvasObject, whenEmpty string, gap float32, footer fyne.CanvasObject) rack {
	words := kit.NewText(whenEmpty, look.BodyText, look.Muted)
	words.Align, words.Elastic = fyne.TextAlignCenter, true
	r := rack{strips: kit.Column(gap), empty: container.NewStack(kit.NewPlate(look.Scope), words)}
	r.object = kit.Panel(kit.Column(6, header, kit.Grow(container.NewVScroll(r.strips), r.empty), footer))
	return r
}

// fill gives the rack a strip for each of a bank's channels, if it has not got them.
func (r *rack) fill(v *View, bank *plot.Bank, strip func(index int, c *plot.Channel) fyne.CanvasObject) {
	var channels []*plot.Channel
	if bank != nil {
		channels = bank.Channels
	}
	v.reveal(bank == nil, r.empty)
	if bank == r.bank && len(channels) == len(r.strips.Objects) {
		return
	}
	r.bank, r.scopes, r.strips.Objects = bank, nil, nil
	for i, c := range channels {
		r.strips.Objects = append(r.strips.Objects, kit.Grow(strip(i, c)))
	}
	v.misplaced = true
}

func (r *rack) scope(draw func(img *image.RGBA)) *kit.Scope {
	s := kit.NewScope(draw)
	r.scopes = append(r.scopes, s)
	return s
}

func (r *rack) meter(m *plot.Meter, colour fyne.ThemeColorName) fyne.CanvasObject {
	return kit.AtLeast(meterWidth, 0, r.scope(func(img *image.RGBA) { m.Draw(img, kit.Inks(colour)) }))
}

func (r *rack) animate() {
	for _, s := range r.scopes {
		if s.Visible() {
			s.Refresh()
		}
	}
}

// drawWaveform leaves the paper blank if the bank has no such channel.
func drawWaveform(img *image.RGBA, bank *plot.Bank, channel int, colour fyne.ThemeColorName) {
	if bank == nil || channel >= len(bank.Channels) {
		plot.Fill(img, img.Rect, look.RGBA(look.Scope))
		return
	}
	c := bank.Channels[channel]
	c.Waveform.Draw(img, kit.Inks(colour), c.FullScale)
}
