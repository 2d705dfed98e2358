package plot

import (
	"image"
	"image/color"
	"math"
)

// Axis is a linear scale with evenly spaced ticks, both ends included.
type Axis struct {
	Min, Max float64
	Steps    int
}

// Tick is the value at tick i of Steps.
func (a Axis) Tick(i int) float64 { return a.Min + (a.Max-a.Min)*float64(i)/float64(a.Steps) }

// Share is where v lies, from 0 at Min to 1 at Max.
func (a Axis) Share(v float64) float64 { return (v - a.Min) / (a.Max - a.Min) }

// Graph draws lines over a grid.
type Graph struct {
	Image *image.RGBA
	X, Y  Axis
	Pen   float32 // line width in pixels
}

// Clear paints the paper and the grid.
func (g Graph) Clear(inks Inks) {
	width, height := g.Image.Rect.Dx(), g.Image.Rect.Dy()
	Fill(g.Image, g.Image.Rect, inks.Paper)
	for i := 1; i < g.X.Steps; i++ {
		x := i * width / g.X.Steps
		stroke(g.Image, x, 0, float32(height), inks.Grid)
	}
	for i := 1; i < g.Y.Steps; i++ {
		y := i * height / g.Y.Steps
		Fill(g.Image, image.Rect(0, y, width, y+1), inks.Grid)
	}
}

// Curve draws y = f(x), with gaps where f is NaN. Values off the axis run
// along the edge.
func (g Graph) Curve(f func(x float64) float64, c color.RGBA) {
	width, half := g.Image.Rect.Dx(), g.Pen/2
	step := (g.X.Max - g.X.Min) / float64(width)
	left := g.row(f(g.X.Min))
	for x := range width {
		right := g.row(f(g.X.Min + float64(x+1)*step))
		top, bottom := min(left, right), max(left, right)
		stroke(g.Image, x, top-half, bottom+half, c)
		if bottom-top > half { // a steep line needs width too
			stroke(g.Image, x+1, top, bottom, c)
		}
		left = right
	}
}

func (g Graph) row(y float64) float32 {
	height := float32(g.Image.Rect.Dy())
	if math.IsNaN(y) {
		return float32(y)
	}
	return min(max(float32(1-g.Y.Share(y))*height, g.Pen/2), height-g.Pen/2)
}

// Mark draws a dashed upright line at x.
func (g Graph) Mark(x float64, c color.RGBA) {
	const dash = 4
	column := int(math.Floor(g.X.Share(x) * float64(g.Image.Rect.Dx())))
	for y := 0; y < g.Image.Rect.Dy(); y += 2 * dash {
		stroke(g.Image, column, float32(y), float32(y+dash), c)
	}
}
