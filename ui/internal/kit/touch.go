package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// Touch is a clear sheet that makes what lies under it clickable.
type Touch struct {
	widget.BaseWidget
	tap func(at fyne.Position)
}

// NewTouch returns a sheet that tells tap where it was clicked.
func NewTouch(tap func(at fyne.Position)) *Touch {
	t := &Touch{tap: tap}
	t.ExtendBaseWidget(t)
	return t
}

// Tapped implements fyne.Tappable.
func (t *Touch) Tapped(e *fyne.PointEvent) {
	unfocus(t)
	t.tap(e.Position)
}

// Cursor implements desktop.Cursorable.
func (t *Touch) Cursor() desktop.Cursor { return desktop.PointerCursor }

// CreateRenderer implements fyne.Widget.
func (t *Touch) CreateRenderer() fyne.WidgetRenderer {
	return newRenderer(t, fixed(0, 0), func(fyne.Size) {})
}
