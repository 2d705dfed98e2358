// Package plot keeps the recent history of signals and draws it into images
// that the caller reuses. Feeding and drawing allocate nothing.
package plot

import (
	"encoding/binary"
	"image"
	"image/color"
)

// Inks are the opaque colours of one plot.
type Inks struct {
	Paper, Grid color.RGBA
	Trace       color.RGBA
	Strong      color.RGBA // what stands out most against Paper
	Alarm       color.RGBA
}

func pack(c color.RGBA) uint32 {
	return uint32(c.R) | uint32(c.G)<<8 | uint32(c.B)<<16 | 0xff<<24
}

// Mix is the colour that lies share of the way from a to b.
func Mix(a, b color.RGBA, share float32) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float32(a) + (float32(b)-float32(a))*share + 0.5) }
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 0xff}
}

// Fill paints the part of r that lies in img.
func Fill(img *image.RGBA, r image.Rectangle, c color.RGBA) {
	r = r.Intersect(img.Rect)
	if r.Empty() {
		return
	}
	first := img.Pix[img.PixOffset(r.Min.X, r.Min.Y):][:4*r.Dx()]
	binary.LittleEndian.PutUint32(first, pack(c))
	for done := 4; done < len(first); done *= 2 {
		copy(first[done:], first[:done])
	}
	for y := r.Min.Y + 1; y < r.Max.Y; y++ {
		copy(img.Pix[img.PixOffset(r.Min.X, y):], first)
	}
}

// stroke paints column x from top to bottom, and shades the pixels at its ends
// by how much of them it covers.
func stroke(img *image.RGBA, x int, top, bottom float32, c color.RGBA) {
	top, bottom = max(top, 0), min(bottom, float32(img.Rect.Dy()))
	if x < 0 || x >= img.Rect.Dx() || !(top < bottom) {
		return
	}
	first, last := int(top), int(bottom)
	if first == last {
		shade(img, x, first, c, bottom-top)
		return
	}
	shade(img, x, first, c, float32(first+1)-top)
	pixel := pack(c)
	for at, end := img.PixOffset(x, first+1), img.PixOffset(x, last); at < end; at += img.Stride {
		binary.LittleEndian.PutUint32(img.Pix[at:], pixel)
	}
	if last < img.Rect.Dy() {
		shade(img, x, last, c, bottom-float32(last))
	}
}

func shade(img *image.RGBA, x, y int, c color.RGBA, cover float32) {
	p := img.Pix[img.PixOffset(x, y):][:4]
	binary.LittleEndian.PutUint32(p, pack(Mix(color.RGBA{p[0], p[1], p[2], 0xff}, c, cover)))
}

// Frame paints the rim of r.
func Frame(img *image.RGBA, r image.Rectangle, rim int, c color.RGBA) {
	Fill(img, image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+rim), c)
	Fill(img, image.Rect(r.Min.X, r.Max.Y-rim, r.Max.X, r.Max.Y), c)
	Fill(img, image.Rect(r.Min.X, r.Min.Y, r.Min.X+rim, r.Max.Y), c)
	Fill(img, image.Rect(r.Max.X-rim, r.Min.Y, r.Max.X, r.Max.Y), c)
}

// Envelope paints each column's peak, times scale, on both sides of a row.
func Envelope(img *image.RGBA, middle, scale float32, c color.RGBA, peak func(x int) float32) {
	for x := range img.Rect.Dx() {
		half := peak(x)*scale + 0.3
		stroke(img, x, middle-half, middle+half, c)
	}
}
