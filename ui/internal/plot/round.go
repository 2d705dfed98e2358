package plot

import (
	"image"
	"image/color"
	"math"
)

// Circle is a centre and a radius, in pixels.
type Circle struct{ X, Y, Radius float32 }

// Disc fills the circle.
func (c Circle) Disc(img *image.RGBA, ink color.RGBA) {
	c.paint(img, ink, 0, c.Radius+0.5, func(r float32) float32 { return c.Radius + 0.5 - r })
}

// Ring draws the circle with a pen of that width.
func (c Circle) Ring(img *image.RGBA, ink color.RGBA, pen float32) {
	inner, outer := c.Radius-pen/2-0.5, c.Radius+pen/2+0.5
	c.paint(img, ink, inner, outer, func(r float32) float32 { return min(r-inner, outer-r) })
}

// Glow shades the circle by a strength at its centre, and by none at its edge.
func (c Circle) Glow(img *image.RGBA, ink color.RGBA, strength float32) {
	c.paint(img, ink, 0, c.Radius, func(r float32) float32 {
		left := 1 - r*r/(c.Radius*c.Radius)
		return strength * left * left
	})
}

// paint shades each pixel between two distances from the centre by its cover.
func (c Circle) paint(img *image.RGBA, ink color.RGBA, inner, outer float32, cover func(distance float32) float32) {
	box := image.Rect(int(c.X-outer), int(c.Y-outer), int(c.X+outer)+1, int(c.Y+outer)+1).Intersect(img.Rect)
	inner = max(inner, 0)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			dx, dy := float32(x)+0.5-c.X, float32(y)+0.5-c.Y
			if square := dx*dx + dy*dy; square >= inner*inner && square < outer*outer {
				shade(img, x, y, ink, min(max(cover(float32(math.Sqrt(float64(square)))), 0), 1))
			}
		}
	}
}
