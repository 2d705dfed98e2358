package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"unbraid/ui/internal/look"
)

// line lays objects out along one axis with a gap, and shares the spare room
// equally among those wrapped by Grow.
type line struct {
	upright bool
	gap     float32
}

// Row puts objects side by side.
func Row(gap float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(line{gap: gap}, objects...)
}

// Column puts objects one above another.
func Column(gap float32, objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(line{upright: true, gap: gap}, objects...)
}

// turn swaps the axes of a column, so that width always runs along the line.
func (l line) turn(a, b float32) (float32, float32) {
	if l.upright {
		return b, a
	}
	return a, b
}

func (l line) MinSize(objects []fyne.CanvasObject) fyne.Size {
	along, across := -l.gap, float32(0)
	for _, o := range objects {
		if o.Visible() {
			length, breadth := l.turn(o.MinSize().Components())
			along, across = along+length+l.gap, max(across, breadth)
		}
	}
	return fyne.NewSize(l.turn(max(along, 0), across))
}

func (l line) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	room, across := l.turn(size.Components())
	needed, _ := l.turn(l.MinSize(objects).Components())
	var growers, at float32
	for _, o := range objects {
		if grows(o) {
			growers++
		}
	}
	for _, o := range objects {
		if !o.Visible() {
			continue
		}
		length, _ := l.turn(o.MinSize().Components())
		if grows(o) {
			length += max(room-needed, 0) / growers
		}
		// Whole units keep scopes sharp.
		start, end := float32(int(at+0.5)), float32(int(at+length+0.5))
		o.Move(fyne.NewPos(l.turn(start, 0)))
		o.Resize(fyne.NewSize(l.turn(end-start, across)))
		at += length + l.gap
	}
}

// box fills its room with its objects.
type box struct {
	least fyne.Size
	grow  bool
}

func (b box) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return layout.NewStackLayout().MinSize(objects).Max(b.least)
}

func (box) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	layout.NewStackLayout().Layout(objects, size)
}

func grows(o fyne.CanvasObject) bool {
	c, ok := o.(*fyne.Container)
	return ok && c.Visible() && c.Layout == box{grow: true}
}

// Grow stacks objects and lets them take the spare room of a Row or Column.
// With none it is a spacer.
func Grow(objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(box{grow: true}, objects...)
}

// AtLeast gives an object a least size.
func AtLeast(width, height float32, o fyne.CanvasObject) *fyne.Container {
	return container.New(box{least: fyne.NewSize(width, height)}, o)
}

// Middle keeps an object at its least height, in the middle of its room.
func Middle(o fyne.CanvasObject) *fyne.Container { return Column(0, Grow(), o, Grow()) }

// Pad leaves room at an object's sides, and above and below it.
func Pad(sides, ends float32, o fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedLayout(ends, ends, sides, sides), o)
}

// Relayout lays out a whole tree again. Fyne does that by itself only where a
// size has changed, which showing one object in place of another need not do.
func Relayout(o fyne.CanvasObject) {
	switch o := o.(type) {
	case *container.Scroll:
		Relayout(o.Content)
		o.Refresh()
	case *fyne.Container:
		o.Layout.Layout(o.Objects, o.Size())
		for _, child := range o.Objects {
			if child.Visible() {
				Relayout(child)
			}
		}
	}
}

// Plate is a rounded patch of one colour.
type Plate struct {
	widget.BaseWidget
	colour fyne.ThemeColorName
}

// NewPlate returns a plate of a colour.
func NewPlate(colour fyne.ThemeColorName) *Plate {
	p := &Plate{colour: colour}
	p.ExtendBaseWidget(p)
	return p
}

// SetColour repaints the plate.
func (p *Plate) SetColour(colour fyne.ThemeColorName) { set(p, &p.colour, colour) }

// CreateRenderer implements fyne.Widget.
func (p *Plate) CreateRenderer() fyne.WidgetRenderer {
	patch := &canvas.Rectangle{CornerRadius: look.Radius}
	return newRenderer(p, fixed(0, 0), func(size fyne.Size) {
		patch.FillColor = theme.Color(p.colour)
		patch.Resize(size)
	}, patch)
}

// Panel sets content on a plate.
func Panel(content fyne.CanvasObject) *fyne.Container {
	return container.NewStack(NewPlate(look.Panel), Pad(look.Gap+2, look.Gap, content))
}
