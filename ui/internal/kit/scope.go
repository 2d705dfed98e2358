package kit

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/widget"

	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// Scope shows a plot. It draws when the screen asks, into one image that it keeps.
type Scope struct {
	widget.BaseWidget
	// Pixels, if set, fixes the size of the image, which is then stretched.
	Pixels image.Point

	draw   func(*image.RGBA)
	raster *canvas.Raster
	image  image.RGBA
}

// NewScope returns a scope; draw must paint every pixel.
func NewScope(draw func(*image.RGBA)) *Scope {
	s := &Scope{draw: draw}
	s.raster = canvas.NewRaster(s.generate)
	s.ExtendBaseWidget(s)
	return s
}

func (s *Scope) generate(width, height int) image.Image {
	if s.Pixels != (image.Point{}) {
		width, height = s.Pixels.X, s.Pixels.Y
	}
	width, height = max(width, 1), max(height, 1)
	if size := 4 * width * height; cap(s.image.Pix) < size {
		s.image.Pix = make([]uint8, size)
	}
	s.image = image.RGBA{Pix: s.image.Pix[:4*width*height], Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	s.draw(&s.image)
	return &s.image
}

// CreateRenderer implements fyne.Widget.
func (s *Scope) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(s.raster) }

// Inks are the theme's colours for a plot with a trace of the given colour.
func Inks(trace fyne.ThemeColorName) plot.Inks {
	return plot.Inks{
		Paper: look.RGBA(look.Scope), Grid: look.RGBA(look.Grid), Trace: look.RGBA(trace),
		Strong: look.RGBA(look.Text), Alarm: look.RGBA(look.Danger),
	}
}
