package kit

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const (
	chartGutter = 46 // for the labels of the upright axis
	labelHeight = 17
	labelWidth  = 110
	chartPen    = 2.2
)

// Tag is a short text on a chart, at a point in the axes' units.
type Tag struct {
	X, Y   float64
	Text   string
	Colour fyne.ThemeColorName
	Align  fyne.TextAlign
}

// Chart is a graph with labelled axes.
type Chart struct {
	Object  *fyne.Container
	Scope   *Scope
	Surface *Surface // over Scope
	Margin  float32  // right of the graph, for tags

	x, y           plot.Axis
	xLabel, yLabel func(float64) string
	ticks, tags    []Tag
	texts          map[fyne.TextAlign][]*Text // reused from layout to layout
}

// NewChart returns a chart whose ticks are named by xLabel and yLabel. It
// needs SetAxes before it is shown.
func NewChart(xLabel, yLabel func(float64) string, draw func(plot.Graph)) *Chart {
	c := &Chart{xLabel: xLabel, yLabel: yLabel, texts: map[fyne.TextAlign][]*Text{}, Surface: NewSurface()}
	c.Scope = NewScope(func(img *image.RGBA) {
		scale := float32(img.Rect.Dx()) / max(c.Scope.Size().Width, 1)
		g := plot.Graph{Image: img, X: c.x, Y: c.y, Pen: chartPen * scale}
		g.Clear(Inks(look.Text))
		draw(g)
	})
	c.Object = container.New(c, c.Scope, c.Surface)
	return c
}

// SetAxes changes the scales.
func (c *Chart) SetAxes(x, y plot.Axis) {
	if x == c.x && y == c.y {
		return
	}
	c.x, c.y, c.ticks = x, y, c.ticks[:0]
	for i := range x.Steps + 1 {
		c.ticks = append(c.ticks, Tag{X: x.Tick(i), Text: c.xLabel(x.Tick(i)), Align: fyne.TextAlignCenter})
	}
	c.ticks[0].Align, c.ticks[x.Steps].Align = fyne.TextAlignLeading, fyne.TextAlignTrailing
	for i := range y.Steps + 1 {
		c.ticks = append(c.ticks, Tag{Y: y.Tick(i), Text: c.yLabel(y.Tick(i)), Align: fyne.TextAlignTrailing})
	}
	c.Object.Refresh()
}

// SetTags replaces the texts over the graph. The chart keeps tags until the next call.
func (c *Chart) SetTags(tags []Tag) {
	c.tags = tags
	c.Layout(nil, c.Object.Size())
}

// MinSize implements fyne.Layout.
func (c *Chart) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(200, 100) }

// Layout implements fyne.Layout.
func (c *Chart) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	width, height := size.Width-chartGutter-c.Margin, size.Height-labelHeight-2
	Place(c.Scope, chartGutter, 0, width, height)
	Place(c.Surface, chartGutter, 0, width, height)
	column := func(x float64) float32 { return chartGutter + float32(c.x.Share(x))*width }
	row := func(y float64) float32 {
		return min(max(float32(1-c.y.Share(y))*height-labelHeight/2, 0), height-labelHeight+2)
	}
	var used [3]int
	put := func(tag Tag, colour fyne.ThemeColorName, x, y float32) {
		text := c.text(tag.Align, used[tag.Align])
		used[tag.Align]++
		text.SetText(tag.Text)
		text.SetColour(colour)
		Place(text, float32(int(x-float32(tag.Align)*labelWidth/2)), float32(int(y)), labelWidth, labelHeight)
	}
	for i, tick := range c.ticks {
		if i <= c.x.Steps {
			put(tick, look.Muted, column(tick.X), height+2)
		} else {
			put(tick, look.Muted, chartGutter-5, row(tick.Y))
		}
	}
	for _, tag := range c.tags {
		put(tag, tag.Colour, column(tag.X), row(tag.Y))
	}
	for align, texts := range c.texts {
		for _, spare := range texts[used[align]:] {
			spare.SetText("")
		}
	}
}

func (c *Chart) text(align fyne.TextAlign, i int) *Text {
	if i == len(c.texts[align]) {
		text := NewCaption("")
		text.Align = align
		c.texts[align] = append(c.texts[align], text)
		c.Object.Objects = append(c.Object.Objects, text)
	}
	return c.texts[align][i]
}
