package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"unbraid/ui/internal/look"
)

const (
	switchWidth  = 32
	switchHeight = 18
	switchRim    = 3
)

// Switch is an on/off switch with a label after it.
type Switch struct {
	pressable
	label string
	on    bool
}

// NewSwitch returns a switch that is off. A press asks for the other position;
// SetOn moves it.
func NewSwitch(label string, ask func(on bool)) *Switch {
	s := &Switch{label: label}
	s.extend(s, func() { ask(!s.on) })
	return s
}

func (s *Switch) String() string { return s.label }

// SetOn moves the switch.
func (s *Switch) SetOn(on bool) { set(s, &s.on, on) }

// CreateRenderer implements fyne.Widget.
func (s *Switch) CreateRenderer() fyne.WidgetRenderer {
	track, knob := &canvas.Rectangle{CornerRadius: switchHeight / 2}, &canvas.Circle{}
	label := &canvas.Text{Text: s.label, TextSize: look.BodyText}
	minSize := func() fyne.Size { return label.MinSize().AddWidthHeight(switchWidth+look.Gap, 0) }
	return newRenderer(s, minSize, func(size fyne.Size) {
		const knobSize = switchHeight - 2*switchRim
		fill, ink, left := theme.ColorNameInputBorder, look.Muted, float32(switchRim)
		if s.on {
			fill, ink, left = look.Input, look.Panel, switchWidth-switchRim-knobSize
		}
		if s.Disabled() {
			ink = look.Disabled
		}
		s.paint(track, fill)
		knob.FillColor, label.Color = theme.Color(ink), theme.Color(look.Text)
		top := float32(int(size.Height-switchHeight) / 2)
		Place(track, 0, top, switchWidth, switchHeight)
		Place(knob, left, top+switchRim, knobSize, knobSize)
		Place(label, switchWidth+look.Gap, 0, size.Width-switchWidth-look.Gap, size.Height)
	}, track, knob, label)
}
