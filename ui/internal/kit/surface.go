package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// Surface is a clear sheet over a plot, which tells what the mouse does there.
// Its places are shares of its width and height. Any of its functions may be nil.
type Surface struct {
	widget.BaseWidget
	OnTap    func(at fyne.Position)
	OnHover  func() // Pointer has changed
	OnDrag   func(from, to fyne.Position, ended bool)
	OnScroll func(at fyne.Position, by fyne.Delta)

	pointer, from     fyne.Position
	hovered, dragging bool
}

// NewSurface returns a sheet that does nothing yet.
func NewSurface() *Surface {
	s := &Surface{}
	s.ExtendBaseWidget(s)
	return s
}

func (s *Surface) share(at fyne.Position) fyne.Position {
	size := s.Size()
	return fyne.NewPos(min(max(at.X/max(size.Width, 1), 0), 1), min(max(at.Y/max(size.Height, 1), 0), 1))
}

// Pointer is where the mouse is, if it is over the sheet.
func (s *Surface) Pointer() (at fyne.Position, over bool) { return s.pointer, s.hovered }

// Tapped implements fyne.Tappable.
func (s *Surface) Tapped(e *fyne.PointEvent) {
	if unfocus(s); s.OnTap != nil {
		s.OnTap(s.share(e.Position))
	}
}

// MouseIn implements desktop.Hoverable.
func (s *Surface) MouseIn(e *desktop.MouseEvent) { s.hover(e.Position, true) }

// MouseMoved implements desktop.Hoverable.
func (s *Surface) MouseMoved(e *desktop.MouseEvent) { s.hover(e.Position, true) }

// MouseOut implements desktop.Hoverable.
func (s *Surface) MouseOut() { s.hover(fyne.Position{}, false) }

func (s *Surface) hover(at fyne.Position, over bool) {
	if s.pointer, s.hovered = s.share(at), over; s.OnHover != nil {
		s.OnHover()
	}
}

// Dragged implements fyne.Draggable.
func (s *Surface) Dragged(e *fyne.DragEvent) {
	if !s.dragging {
		s.from, s.dragging = s.share(e.Position.Subtract(e.Dragged)), true
	}
	if s.pointer = s.share(e.Position); s.OnDrag != nil {
		s.OnDrag(s.from, s.pointer, false)
	}
}

// DragEnd implements fyne.Draggable.
func (s *Surface) DragEnd() {
	if s.dragging = false; s.OnDrag != nil {
		s.OnDrag(s.from, s.pointer, true)
	}
}

// Scrolled implements fyne.Scrollable.
func (s *Surface) Scrolled(e *fyne.ScrollEvent) {
	if s.OnScroll != nil {
		s.OnScroll(s.share(e.Position), e.Scrolled)
	}
}

// CreateRenderer implements fyne.Widget.
func (s *Surface) CreateRenderer() fyne.WidgetRenderer {
	return newRenderer(s, fixed(0, 0), func(fyne.Size) {})
}

// ShiftHeld reports whether Shift is down.
func ShiftHeld() bool {
	driver, ok := fyne.CurrentApp().Driver().(desktop.Driver)
	return ok && driver.CurrentKeyModifiers()&fyne.KeyModifierShift != 0
}
