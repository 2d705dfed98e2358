package kit

import (
	"image"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const leastFaderReach = 2

// Faders is a row of upright sliders for signed values, with zero in the middle.
type Faders struct {
	widget.BaseWidget
	onMove func(index int, value float64)
	scope  *Scope
	values []float64
	reach  float64 // the value at the top
	held   int     // the fader being dragged, or -1
}

// NewFaders returns an empty row.
func NewFaders(onMove func(index int, value float64)) *Faders {
	f := &Faders{onMove: onMove, reach: leastFaderReach, held: -1}
	f.scope = NewScope(f.draw)
	f.ExtendBaseWidget(f)
	return f
}

// SetValues gives the row one fader for each value.
func (f *Faders) SetValues(values []float64) {
	if slices.Equal(values, f.values) {
		return
	}
	f.values = append(f.values[:0], values...)
	if f.held < 0 { // the scale must not move under the hand
		f.reach = leastFaderReach
		for _, v := range values {
			f.reach = max(f.reach, math.Ceil(math.Abs(v)))
		}
	}
	f.scope.Refresh()
}

// Dragged implements fyne.Draggable.
func (f *Faders) Dragged(e *fyne.DragEvent) {
	size := f.Size()
	if f.held < 0 {
		unfocus(f)
		f.held = min(max(int((e.Position.X-e.Dragged.DX)/size.Width*float32(len(f.values))), 0), len(f.values)-1)
	}
	if f.held >= 0 && f.held < len(f.values) {
		share := min(max(1-2*float64(e.Position.Y/size.Height), -1), 1)
		f.onMove(f.held, math.Round(share*f.reach*100)/100)
	}
}

// DragEnd implements fyne.Draggable.
func (f *Faders) DragEnd() { f.held = -1 }

// Tapped implements fyne.Tappable.
func (f *Faders) Tapped(e *fyne.PointEvent) {
	f.Dragged(&fyne.DragEvent{PointEvent: *e})
	f.DragEnd()
}

func (f *Faders) draw(img *image.RGBA) {
	inks, width, height := Inks(look.Input), img.Rect.Dx(), img.Rect.Dy()
	plot.Fill(img, img.Rect, inks.Paper)
	plot.Fill(img, image.Rect(0, height/2, width, height/2+1), inks.Grid)
	for i, v := range f.values {
		x := (2*i + 1) * width / (2 * len(f.values))
		knob := min(max(width/len(f.values)/2-1, 1), height/6)
		stem := max(knob/5, 1)
		y := min(max(int((1-v/f.reach)*float64(height)/2), 3), height-3)
		plot.Fill(img, image.Rect(x-stem, 0, x+stem, height), inks.Grid)
		plot.Fill(img, image.Rect(x-stem, y, x+stem, height/2), inks.Trace)
		plot.Fill(img, image.Rect(x-knob, y-3, x+knob, y+3), look.RGBA(look.Accent))
	}
}

// CreateRenderer implements fyne.Widget.
func (f *Faders) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(AtLeast(100, 96, f.scope))
}
