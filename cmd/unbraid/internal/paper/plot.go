package paper

import (
	"fmt"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"unbraid/cmd/unbraid/internal/figure"
)

// plotReport puts the sources on the left and the curves on the right.
func plotReport(r *report) *figure.Figure {
	const shown = 500 // samples of each source
	var f page
	curves := [sources]*plot.Plot{
		f.trace(fmt.Sprintf("One learning curve (%s)", r.Method), figure.IndexLabel, r.oneRun, r.step),
		f.trace(fmt.Sprintf("Mean learning curve over %d runs", r.Runs), figure.IndexLabel, r.meanRun, r.step),
		f.sweep(r.Sweep),
	}
	for _, p := range curves[:2] {
		p.Y.Min, p.Y.Max = min(p.Y.Min, -30), 0
	}
	for i, source := range r.sources {
		title := fmt.Sprintf("Source s%d, normalised correlation %.4f", i, r.Correlations[i].Computed)
		p := f.trace(title, "amplitude", widen(source[:shown]), 1)
		p.Y.Min, p.Y.Max = -4, 4
		f.Panels = append(f.Panels, []*plot.Plot{p, curves[i]})
	}
	return &f.Figure
}

type page struct{ figure.Figure }

// trace plots values that lie step samples apart.
func (f *page) trace(title, label string, values []float64, step int) *plot.Plot {
	p, xys := figure.Panel(title, "sample", label), make(plotter.XYs, len(values))
	for n, v := range values {
		xys[n] = plotter.XY{X: float64(n * step), Y: v}
	}
	line, err := plotter.NewLine(xys)
	if f.Check(err) {
		line.Color = figure.Colours[2]
		p.Add(line)
	}
	return p
}

// sweep is nil if there are no points.
func (f *page) sweep(all []sweepPoint) *plot.Plot {
	if len(all) == 0 {
		return nil
	}
	p := figure.Panel("Exact solutions as noise grows", "noise variance", figure.IndexLabel)
	shapes := []draw.GlyphDrawer{draw.RingGlyph{}, draw.SquareGlyph{}, draw.CircleGlyph{}, draw.BoxGlyph{}}
	for m, method := range sweepMethods {
		var xys plotter.XYs
		for _, point := range all {
			xys = append(xys, plotter.XY{X: point.Noise, Y: point.Index[method]})
		}
		line, marks, err := plotter.NewLinePoints(xys)
		if f.Check(err) {
			line.Color, line.Width = figure.Colours[m], vg.Points(1.5)
			marks.Color, marks.Shape = figure.Colours[m], shapes[m]
			p.Add(line, marks)
			p.Legend.Add(string(method), line, marks)
		}
	}
	p.X.Min, p.X.Max = 0.8*p.X.Min, 1.25*p.X.Max
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	p.Y.Max, p.Legend.Top, p.Legend.Left = 0, true, true
	return p
}
