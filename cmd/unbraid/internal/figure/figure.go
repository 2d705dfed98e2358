// Package figure saves a page of plots as PNG, SVG or PDF.
package figure

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colours are from Okabe and Ito's set, which colour-blind people can tell apart.
var Colours = []color.Color{
	color.RGBA{R: 213, G: 94, A: 255}, color.RGBA{R: 230, G: 159, A: 255},
	color.RGBA{G: 114, B: 178, A: 255}, color.RGBA{G: 158, B: 115, A: 255},
	color.RGBA{R: 204, G: 121, B: 167, A: 255}, color.RGBA{R: 86, G: 180, B: 233, A: 255},
}

// IndexLabel names an axis of the index.
const IndexLabel = "performance index (dB)"

// Figure is rows of panels, of which any may be nil.
type Figure struct {
	Panels [][]*plot.Plot
	err    error
}

// Check notes an error in making a panel, for Save to return, and reports whether there is none.
func (f *Figure) Check(err error) bool {
	f.err = errors.Join(f.err, err)
	return err == nil
}

// Panel is an empty plot with a grid.
func Panel(title, xLabel, yLabel string) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 220}, color.Gray{Y: 220}
	p.Add(grid)
	return p
}

func plotFormat(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckPath finds, before the work, what would stop the plot being saved.
func CheckPath(path string, force bool) error {
	if !slices.Contains([]string{"png", "svg", "pdf"}, plotFormat(path)) {
		return fmt.Errorf("cannot tell the format of %s: end the name with .png, .svg or .pdf", path)
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("there is no folder %s for the plot: make it, or choose another", filepath.Dir(path))
	}
	if _, err := os.Lstat(path); err == nil && !force {
		return fmt.Errorf("%s exists: choose another name, or overwrite it with --force", path)
	}
	return nil
}

// Save draws the figure in the format that the path's extension names.
func (f *Figure) Save(path string, force bool) error {
	picture, err := f.render(plotFormat(path))
	if err != nil {
		return fmt.Errorf("cannot draw the plot: %w", err)
	}
	flags := os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if force {
		flags = os.O_WRONLY | os.O_CREATE | os.O_TRUNC
	}
	file, err := os.OpenFile(path, flags, 0o666)
	if err == nil {
		_, err = file.Write(picture)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot save the plot: %w", err)
	}
	return nil
}

func (f *Figure) render(format string) ([]byte, error) {
	canvas, err := draw.NewFormattedCanvas(13*vg.Inch, 9*vg.Inch, format)
	if !f.Check(err) || f.err != nil {
		return nil, f.err
	}
	const gap = 5 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(f.Panels), Cols: len(f.Panels[0]), PadX: 2 * gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for i, row := range plot.Align(f.Panels, tiles, draw.New(canvas)) {
		for j, area := range row {
			if f.Panels[i][j] != nil {
				f.Panels[i][j].Draw(area)
			}
		}
	}
	var picture bytes.Buffer
	_, err = canvas.WriteTo(&picture)
	return picture.Bytes(), err
}
