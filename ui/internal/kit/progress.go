package kit

import (
	"image"

	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// NewProgress returns a bar that fills as done goes from 0 to 1.
func NewProgress(done func() float64) *Scope {
	return NewScope(func(img *image.RGBA) {
		plot.Fill(img, img.Rect, look.RGBA(look.Grid))
		plot.Fill(img, image.Rect(0, 0, int(done()*float64(img.Rect.Dx())), img.Rect.Dy()), look.RGBA(look.Accent))
	})
}
