package paper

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

// colours are from Okabe and Ito's set, which colour-blind people can tell apart.
var colours = []color.Color{
	color.RGBA{R: 213, G: 94, A: 255}, color.RGBA{R: 230, G: 159, A: 255},
	color.RGBA{G: 114, B: 178, A: 255}, color.RGBA{G: 158, B: 115, A: 255},
}

const indexLabel = "performance index (dB)"

func plotFormat(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// checkPlotPath finds, before the work, what would stop the plot being saved.
func checkPlotPath(path string, force bool) error {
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

func savePlot(path string, force bool, r *report) error {
	picture, err := render(r, plotFormat(path))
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

// render puts the sources on the left and the curves on the right.
func render(r *report, format string) ([]byte, error) {
	const shown = 500 // samples of each source
	var f figure
	curves := [sources]*plot.Plot{
		f.trace(fmt.Sprintf("One learning curve (%s)", r.Method), indexLabel, r.oneRun, r.step),
		f.trace(fmt.Sprintf("Mean learning curve over %d runs", r.Runs), indexLabel, r.meanRun, r.step),
		f.sweep(r.Sweep),
	}
	for _, p := range curves[:2] {
		p.Y.Min, p.Y.Max = min(p.Y.Min, -30), 0
	}
	var panels [][]*plot.Plot
	for i, source := range r.sources {
		title := fmt.Sprintf("Source s%d, normalised correlation %.4f", i, r.Correlations[i].Computed)
		p := f.trace(title, "amplitude", widen(source[:shown]), 1)
		p.Y.Min, p.Y.Max = -4, 4
		panels = append(panels, []*plot.Plot{p, curves[i]})
	}
	canvas, err := draw.NewFormattedCanvas(13*vg.Inch, 9*vg.Inch, format)
	if err := errors.Join(f.err, err); err != nil {
		return nil, err
	}
	const gap = 5 * vg.Millimeter
	tiles := draw.Tiles{Rows: sources, Cols: 2, PadX: 2 * gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for i, row := range plot.Align(panels, tiles, draw.New(canvas)) {
		for j, area := range row {
			if panels[i][j] != nil {
				panels[i][j].Draw(area)
			}
		}
	}
	var picture bytes.Buffer
	_, err = canvas.WriteTo(&picture)
	return picture.Bytes(), err
}

// figure makes panels and gathers their errors.
type figure struct{ err error }

func panel(title, xLabel, yLabel string) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, xLabel, yLabel
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 220}, color.Gray{Y: 220}
	p.Add(grid)
	return p
}

// trace plots values that lie step samples apart.
func (f *figure) trace(title, label string, values []float64, step int) *plot.Plot {
	p, xys := panel(title, "sample", label), make(plotter.XYs, len(values))
	for n, v := range values {
		xys[n] = plotter.XY{X: float64(n * step), Y: v}
	}
	line, err := plotter.NewLine(xys)
	if f.err = errors.Join(f.err, err); err == nil {
		line.Color = colours[2]
		p.Add(line)
	}
	return p
}

// sweep is nil if there are no points.
func (f *figure) sweep(all []sweepPoint) *plot.Plot {
	if len(all) == 0 {
		return nil
	}
	p := panel("Exact solutions as noise grows", "noise variance", indexLabel)
	shapes := []draw.GlyphDrawer{draw.RingGlyph{}, draw.SquareGlyph{}, draw.CircleGlyph{}, draw.BoxGlyph{}}
	for m, method := range sweepMethods {
		var xys plotter.XYs
		for _, point := range all {
			xys = append(xys, plotter.XY{X: point.Noise, Y: point.Index[method]})
		}
		line, marks, err := plotter.NewLinePoints(xys)
		if f.err = errors.Join(f.err, err); err == nil {
			line.Color, line.Width = colours[m], vg.Points(1.5)
			marks.Color, marks.Shape = colours[m], shapes[m]
			p.Add(line, marks)
			p.Legend.Add(string(method), line, marks)
		}
	}
	p.X.Min, p.X.Max = 0.8*p.X.Min, 1.25*p.X.Max
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	p.Y.Max, p.Legend.Top, p.Legend.Left = 0, true, true
	return p
}
