// Package kit holds the desk's widgets. They know the theme and nothing of sound.
package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
)

// renderer draws a widget whose canvas objects are built once.
type renderer struct {
	widget  fyne.Widget
	objects []fyne.CanvasObject
	minSize func() fyne.Size
	// update sets the objects' colours, content and places for a size.
	update func(size fyne.Size)
}

func newRenderer(w fyne.Widget, minSize func() fyne.Size, update func(fyne.Size), objects ...fyne.CanvasObject) fyne.WidgetRenderer {
	r := &renderer{widget: w, objects: objects, minSize: minSize, update: update}
	update(w.Size())
	return r
}

func (r *renderer) Destroy()                     {}
func (r *renderer) Layout(size fyne.Size)        { r.update(size) }
func (r *renderer) MinSize() fyne.Size           { return r.minSize() }
func (r *renderer) Objects() []fyne.CanvasObject { return r.objects }

func (r *renderer) Refresh() {
	r.update(r.widget.Size())
	canvas.Refresh(r.widget)
}

func fixed(width, height float32) func() fyne.Size {
	return func() fyne.Size { return fyne.NewSize(width, height) }
}

// Place moves and resizes an object.
func Place(o fyne.CanvasObject, x, y, width, height float32) {
	o.Move(fyne.NewPos(x, y))
	o.Resize(fyne.NewSize(max(width, 0), max(height, 0)))
}

// set changes a widget's field and redraws only if that made a difference, so
// that a view may state everything on every frame.
func set[T comparable](w fyne.Widget, field *T, value T) {
	if *field != value {
		*field = value
		w.Refresh()
	}
}

func canvasOf(o fyne.CanvasObject) fyne.Canvas {
	return fyne.CurrentApp().Driver().CanvasForObject(o)
}

// passRune gives a key to the window, so that its shortcuts work whichever
// control has the focus.
func passRune(from fyne.CanvasObject, r rune) {
	if c := canvasOf(from); c != nil && c.OnTypedRune() != nil {
		c.OnTypedRune()(r)
	}
}

func unfocus(o fyne.CanvasObject) {
	if c := canvasOf(o); c != nil {
		c.Unfocus()
	}
}
