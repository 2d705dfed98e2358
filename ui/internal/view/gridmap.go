package view

import (
	"fmt"
	"image"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/separator/pipeline/sweep"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const betaGutter = 70

// gridMap is the map of μ against β: μ rises to the right, and the memory downwards.
type gridMap struct {
	*benchView
	object        *fyne.Container
	tools         fyne.CanvasObject
	scope         *kit.Scope
	surface       *kit.Surface
	depth, speed  *kit.Key
	take          *kit.Key
	progress      *kit.Text
	figures       []*kit.Text // by cell
	columns, rows []*kit.Text

	bySpeed bool
	merits  []float64 // by cell, from 0 for the worst to 1 for the best, or NaN
	best    int       // a cell, or -1
}

func newGridMap(b *benchView) *gridMap {
	m := &gridMap{benchView: b, surface: kit.NewSurface(), progress: kit.NewCaption(""), best: -1}
	colourBy := func(speed bool) func() { return func() { m.bySpeed = speed; b.desk.Changed() } }
	m.depth, m.speed = kit.NewChoice("Final index", colourBy(false)), kit.NewChoice("Time to settle", colourBy(true))
	m.take = kit.NewKey("Take the best", nil, m.takeBest)
	m.progress.Align = fyne.TextAlignTrailing
	m.tools = kit.Row(4, kit.Grow(kit.Pad(look.Gap, 0, m.progress)), m.depth, m.speed, m.take)
	m.scope, m.surface.OnTap = kit.NewScope(m.draw), m.tapped
	m.object = container.New(m, m.scope, m.surface)
	return m
}

func (m *gridMap) size() (columns, rows int) {
	grid := m.desk.Bench.Map.Grid
	return len(grid.Mu), len(grid.Beta)
}

func (m *gridMap) tapped(at fyne.Position) {
	if columns, rows := m.size(); columns > 0 {
		m.desk.ApplyCell(min(int(at.Y*float32(rows)), rows-1)*columns + min(int(at.X*float32(columns)), columns-1))
	}
}

func (m *gridMap) takeBest() {
	if best := sweep.Best(m.desk.Bench.Map.Outputs(m.output()), m.bySpeed); best >= 0 {
		m.desk.ApplyCell(best)
	}
}

// texts has so many labels, and blanks the spare ones.
func (m *gridMap) texts(pool *[]*kit.Text, count int, align fyne.TextAlign) []*kit.Text {
	for len(*pool) < count {
		text := kit.NewCaption("")
		text.Align = align
		*pool, m.object.Objects = append(*pool, text), append(m.object.Objects, text)
	}
	for _, spare := range (*pool)[count:] {
		spare.SetText("")
	}
	return (*pool)[:count]
}

func (m *gridMap) show() {
	grid := &m.desk.Bench.Map
	outputs := grid.Outputs(m.output())
	m.best = sweep.Best(outputs, m.bySpeed)
	m.rate(outputs)
	for i, text := range m.texts(&m.figures, len(outputs), fyne.TextAlignCenter) {
		switch o := outputs[i]; {
		case !grid.Cells[i].Done:
			text.SetText("")
		case math.IsNaN(m.merits[i]):
			text.SetText("—")
		default:
			text.SetText(either(m.bySpeed, timeText(o.Settle, 2), signed(o.End, 1)) + either(i == m.best, "  best", ""))
		}
		text.SetColour(look.Text)
	}
	for i, text := range m.texts(&m.columns, len(grid.Mu), fyne.TextAlignCenter) {
		text.SetText(either(grid.Mu[i] == 0, "This method has no μ", "μ "+plain(grid.Mu[i], 2)))
	}
	for i, text := range m.texts(&m.rows, len(grid.Beta), fyne.TextAlignTrailing) {
		text.SetText("β " + memory(grid.Beta[i], m.desk.Bench.Sound.Format.Rate))
	}
	left := grid.Left()
	m.progress.SetText(either(left > 0, fmt.Sprintf("%d of %d", len(outputs)-left, len(outputs)), either(m.best >= 0, "Click a cell to apply it", "")))
	m.depth.SetLit(!m.bySpeed)
	m.speed.SetLit(m.bySpeed)
	m.take.SetEnabled(m.best >= 0)
	m.Layout(nil, m.object.Size())
	m.scope.Refresh()
}

// rate gives no time to a cell that does not separate, since it is at its end at once.
func (m *gridMap) rate(outputs []sweep.Output) {
	deepest, least, most := sweep.Best(outputs, false), math.Inf(1), math.Inf(-1)
	m.merits = m.merits[:0]
	for _, o := range outputs {
		cost := o.End
		if m.bySpeed && deepest >= 0 {
			cost = either(o.Separates(outputs[deepest]), math.Log(o.Settle), math.NaN())
		}
		if m.merits = append(m.merits, cost); !math.IsNaN(cost) {
			least, most = min(least, cost), max(most, cost)
		}
	}
	for i, cost := range m.merits {
		m.merits[i] = 1 - (cost-least)/max(most-least, 1)
	}
}

// MinSize implements fyne.Layout.
func (*gridMap) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(400, 160) }

// Layout implements fyne.Layout.
func (m *gridMap) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	width, height := size.Width-betaGutter, size.Height-ticksHeight
	kit.Place(m.scope, betaGutter, 0, width, height)
	kit.Place(m.surface, betaGutter, 0, width, height)
	columns, rows := m.size()
	if columns == 0 || len(m.figures) < columns*rows || len(m.columns) < columns || len(m.rows) < rows {
		return
	}
	left := func(column int) float32 { return betaGutter + float32(int(width)*column/columns) }
	top := func(row int) float32 { return float32(int((float32(row)+0.5)*height/float32(rows) - ticksHeight/2.0)) }
	for i, text := range m.figures[:columns*rows] {
		kit.Place(text, left(i%columns), top(i/columns), width/float32(columns), ticksHeight)
	}
	for i, text := range m.columns[:columns] {
		kit.Place(text, left(i), height+1, width/float32(columns), ticksHeight)
	}
	for i, text := range m.rows[:rows] {
		kit.Place(text, 0, top(i), betaGutter-5, ticksHeight)
	}
}

func (m *gridMap) draw(img *image.RGBA) {
	const strongest = 0.55 // any more and the figures cannot be read
	inks := kit.Inks(look.Output(1))
	plot.Fill(img, img.Rect, inks.Paper)
	columns, rows := m.size()
	width, height, present := img.Rect.Dx(), img.Rect.Dy(), m.desk.Bench.B.Params
	for i, merit := range m.merits[:min(len(m.merits), columns*rows)] {
		column, row := i%columns, i/columns
		cell := image.Rect(column*width/columns, row*height/rows, (column+1)*width/columns, (row+1)*height/rows)
		ink := inks.Paper
		if !math.IsNaN(merit) {
			ink = plot.Mix(inks.Paper, inks.Trace, float32(strongest*merit*merit))
		}
		plot.Fill(img, cell, ink)
		plot.Frame(img, cell, 1, look.RGBA(look.Panel))
		if p := m.desk.Bench.Map.Cells[i].Params; p.BetaY == present.BetaY && (p.Mu == 0 || p.Mu == present.Mu) {
			plot.Frame(img, cell, 2, inks.Strong)
		}
	}
}
