package main

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"unbraid/cmd/unbraid/internal/figure"
)

// figure has the curves of the best cell's row and column, and under them the maps.
func (r sweepResult) figure() *figure.Figure {
	f := new(figure.Figure)
	row, column := r.cross()
	maps := r.maps()
	f.Panels = [][]*plot.Plot{
		{
			r.curves(f, "Each μ, at β "+r.Cells[row[0]].betaText(), row, sweepCell.muText),
			r.curves(f, "Each β, at μ "+r.Cells[column[0]].muText(), column, sweepCell.betaText),
		},
		{r.heatMap(f, maps[0], func(db float64) float64 { return db }), r.heatMap(f, maps[1], math.Log)},
	}
	return f
}

func (r sweepResult) curves(f *figure.Figure, title string, cells []int, name func(sweepCell) string) *plot.Plot {
	p := figure.Panel(title, "seconds", figure.IndexLabel)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = r.times[0]/2, r.Seconds, -20, 0
	for i, cell := range cells {
		var xys plotter.XYs
		for point, db := range r.shown[cell].Curve {
			if !math.IsNaN(db) {
				xys = append(xys, plotter.XY{X: r.times[point], Y: db})
			}
		}
		if line, err := plotter.NewLine(xys); f.Check(err) && len(xys) > 0 {
			if line.Color = figure.Colours[i%len(figure.Colours)]; i >= len(figure.Colours) {
				line.Dashes = []vg.Length{3, 2}
			}
			p.Add(line)
			p.Legend.Add(name(r.Cells[cell]), line)
		}
	}
	p.X.Scale, p.X.Tick.Marker, p.Legend.Left = plot.LogScale{}, plot.LogTicks{Prec: -1}, true
	return p
}

// cellGrid is a plotter.GridXYZ.
type cellGrid struct {
	columns int
	values  []float64
}

func (g cellGrid) Dims() (columns, rows int) { return g.columns, len(g.values) / g.columns }
func (g cellGrid) Z(column, row int) float64 { return g.values[row*g.columns+column] }
func (cellGrid) X(column int) float64        { return float64(column) }
func (cellGrid) Y(row int) float64           { return float64(row) }

// heatMap is blue where a cell is good, and has its figure written on it.
func (r sweepResult) heatMap(f *figure.Figure, m sweepMap, scale func(float64) float64) *plot.Plot {
	p, grid := plot.New(), cellGrid{columns: r.columns}
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = m.title, "μ", "β"
	var cells plotter.XYLabels
	var mus, betas []string
	for i, cell := range r.Cells {
		grid.values = append(grid.values, scale(m.values[i]))
		cells.XYs = append(cells.XYs, plotter.XY{X: float64(i % r.columns), Y: float64(i / r.columns)})
		cells.Labels = append(cells.Labels, m.text(i))
		if i < r.columns {
			mus = append(mus, cell.muText())
		}
		if i%r.columns == 0 {
			betas = append(betas, cell.betaText())
		}
	}
	if known := slices.DeleteFunc(slices.Clone(grid.values), math.IsNaN); len(known) > 0 {
		heat := plotter.NewHeatMap(grid, moreland.SmoothBlueRed().Palette(64))
		// The palette's darkest ends are left out, so that the figures can be read.
		margin := (slices.Max(known)-slices.Min(known))/5 + 0.01
		heat.Min, heat.Max, heat.NaN = slices.Min(known)-margin, slices.Max(known)+margin, color.White
		p.Add(heat)
	}
	if labels, err := plotter.NewLabels(cells); f.Check(err) {
		for i := range labels.TextStyle {
			labels.TextStyle[i].XAlign, labels.TextStyle[i].YAlign = text.XCenter, text.YCenter
		}
		p.Add(labels)
	}
	p.NominalX(mus...)
	p.NominalY(betas...)
	return p
}
