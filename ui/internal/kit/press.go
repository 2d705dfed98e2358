package kit

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"unbraid/ui/internal/look"
)

// pressable is the mouse and keyboard behaviour that keys and switches share.
// Return presses a focused one; the space bar stays the window's.
type pressable struct {
	widget.DisableableWidget
	self             fyne.Widget
	action           func()
	hovered, focused bool
}

func (p *pressable) extend(self fyne.Widget, action func()) {
	p.self, p.action = self, action
	p.ExtendBaseWidget(self)
}

// SetEnabled allows or forbids pressing.
func (p *pressable) SetEnabled(enabled bool) { setEnabled(p, enabled) }

func setEnabled(w fyne.Disableable, enabled bool) {
	if enabled && w.Disabled() {
		w.Enable()
	} else if !enabled && !w.Disabled() {
		w.Disable()
	}
}

// Tapped implements fyne.Tappable.
func (p *pressable) Tapped(*fyne.PointEvent) {
	unfocus(p.self) // a field that was being typed in takes effect first
	p.press()
}

func (p *pressable) press() {
	if !p.Disabled() {
		p.action()
	}
}

// MouseIn implements desktop.Hoverable.
func (p *pressable) MouseIn(*desktop.MouseEvent) { set(p.self, &p.hovered, true) }

// MouseMoved implements desktop.Hoverable.
func (p *pressable) MouseMoved(*desktop.MouseEvent) {}

// MouseOut implements desktop.Hoverable.
func (p *pressable) MouseOut() { set(p.self, &p.hovered, false) }

// FocusGained implements fyne.Focusable.
func (p *pressable) FocusGained() { set(p.self, &p.focused, true) }

// FocusLost implements fyne.Focusable.
func (p *pressable) FocusLost() { set(p.self, &p.focused, false) }

// TypedRune implements fyne.Focusable.
func (p *pressable) TypedRune(r rune) { passRune(p.self, r) }

// TypedKey implements fyne.Focusable.
func (p *pressable) TypedKey(e *fyne.KeyEvent) {
	if e.Name == fyne.KeyReturn || e.Name == fyne.KeyEnter {
		p.press()
	}
}

// paint fills a control's face, and outlines it under the mouse or the focus.
func (p *pressable) paint(face *canvas.Rectangle, fill fyne.ThemeColorName) {
	face.FillColor, face.StrokeColor, face.StrokeWidth = theme.Color(fill), color.Transparent, 0
	switch {
	case p.Disabled():
		face.FillColor = theme.Color(theme.ColorNameDisabledButton)
	case p.focused:
		face.StrokeColor, face.StrokeWidth = theme.Color(theme.ColorNameHyperlink), 2
	case p.hovered:
		face.StrokeColor, face.StrokeWidth = theme.Color(look.Muted), 1
	}
}
