package view

import (
	"fyne.io/fyne/v2"

	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// Widths across an output's strip.
const (
	stripEdge           = 4
	stripHead           = 140
	hertzGutter         = 44
	airWidth, airHeight = 58, 24
	scopesLeft          = stripEdge + look.Gap + stripHead + hertzGutter
)

var labelledHz = [...]float64{1000, 4000}

// outputStrip is one output. The less height it gets, the less it shows, so
// that eight talkers fit the smallest screen.
type outputStrip struct {
	edge                         *kit.Plate
	name, index, caption         *kit.Text
	touch                        *kit.Touch // over the name
	listen, rename, air          *kit.Key
	waveform, spectrogram, meter *kit.Scope
	hertz                        [len(labelledHz)]*kit.Text
	scale                        *plot.Spectrogram
}

// MinSize implements fyne.Layout.
func (*outputStrip) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(scopesLeft+200, 20) }

// Layout implements fyne.Layout.
func (s *outputStrip) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	const leastForRows = 62
	kit.Place(s.edge, 0, 0, stripEdge, size.Height)
	kit.Place(s.meter, size.Width-meterWidth, 0, meterWidth, size.Height)
	tall := size.Height >= leastForRows
	if tall {
		s.headInRows(size.Height)
	} else {
		s.headInLine(size.Height)
	}
	kit.Place(s.air, scopesLeft+2, 1, airWidth, min(airHeight, size.Height-2))
	s.touch.Move(s.name.Position())
	s.touch.Resize(s.name.Size())
	s.placeScopes(size.Width-scopesLeft-meterWidth-3, size.Height, tall)
}

const (
	headLeft   = stripEdge + look.Gap
	indexWidth = 50
	lineHeight = 20
)

func (s *outputStrip) headInRows(height float32) {
	key := min(look.KeyHeight, height-lineHeight-ticksHeight)
	top := float32(int(height-lineHeight-key-ticksHeight) / 2)
	kit.Place(s.name, headLeft, top, stripHead-indexWidth, lineHeight)
	kit.Place(s.index, headLeft+stripHead-indexWidth, top, indexWidth, lineHeight)
	kit.Place(s.listen, headLeft, top+lineHeight, stripHead-look.KeyHeight-4, key)
	kit.Place(s.rename, headLeft+stripHead-look.KeyHeight, top+lineHeight, look.KeyHeight, key)
	kit.Place(s.caption, headLeft, top+lineHeight+key, stripHead, ticksHeight)
	s.rename.Hidden = false
}

func (s *outputStrip) headInLine(height float32) {
	const left, right = headLeft + look.KeyHeight + 6, scopesLeft - 6
	key, caption := min(look.KeyHeight, height), either[float32](height >= lineHeight+ticksHeight, ticksHeight, 0)
	top := float32(int(height-lineHeight-caption) / 2)
	kit.Place(s.listen, headLeft, float32(int(height-key)/2), look.KeyHeight, key)
	kit.Place(s.name, left, top, right-left-indexWidth, lineHeight)
	kit.Place(s.index, right-indexWidth, top, indexWidth, lineHeight)
	kit.Place(s.caption, left, top+lineHeight, either[float32](caption > 0, right-left, 0), caption)
	s.rename.Hidden = true
}

// placeScopes stacks the waveform on the spectrogram, so that they share a time axis.
func (s *outputStrip) placeScopes(width, height float32, labelled bool) {
	const leastForBoth, leastForLabels, waveformShare = 40, 40, 0.42
	split := height + 1
	if s.spectrogram.Hidden = height < leastForBoth; !s.spectrogram.Hidden {
		split = float32(int(height * waveformShare))
	}
	kit.Place(s.waveform, scopesLeft, 0, width, split-1)
	kit.Place(s.spectrogram, scopesLeft, split, width, height-split)
	for i, label := range s.hertz {
		label.Hidden = !labelled || height-split < leastForLabels
		y := height - float32(s.scale.Height(labelledHz[i]))*(height-split)
		kit.Place(label, scopesLeft-hertzGutter, float32(int(y-ticksHeight/2)), hertzGutter-4, ticksHeight)
	}
}
