package view

import (
	"fmt"
	"math"
	"sort"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// benchView is the page that compares tunings on the same sound.
type benchView struct {
	*View
	object fyne.CanvasObject
	curves *curves
	grid   *gridMap
	stages *stages
	tabs   []page
	tab    int

	linear, flipped bool // the time axis; whether the user has chosen the other one
	picked          int  // the output on show, from 1; 0 is their mean, and -1 leaves it to the method
}

const mapTab = 0

func newBenchView(v *View) *benchView {
	b := &benchView{View: v, picked: -1}
	b.curves, b.grid, b.stages = newCurves(b), newGridMap(b), newStages(b)
	header, tools, body := kit.Row(4), kit.Grow(), kit.Grow()
	add := func(name string, itsTools, content fyne.CanvasObject, show func()) {
		i := len(b.tabs)
		key := kit.NewKey(name, nil, func() { b.tab = i; v.desk.Changed() })
		b.tabs = append(b.tabs, page{key, content, show})
		header.Add(key)
		tools.Add(itsTools)
		body.Add(content)
	}
	add("Map of μ and β", b.grid.tools, b.grid.object, b.grid.show)
	add("Stages", b.stages.tools, b.stages.object, b.stages.show)
	add("Things to try", kit.Grow(), b.experiments(), func() {})
	header.Add(tools)
	b.object = container.NewGridWithRows(2, kit.Pad(0, 0, b.curves.object), kit.Panel(kit.Column(6, header, body)))
	return b
}

func (b *benchView) experiments() fyne.CanvasObject {
	list := kit.Column(2)
	for _, e := range desk.Experiments() {
		key := kit.NewKey(e.Title, nil, func() {
			b.desk.Try(e)
			b.flipped, b.picked = false, e.Output
		})
		outcome := kit.NewText(e.Outcome, look.BodyText, look.Muted)
		outcome.Elastic = true
		list.Add(kit.Row(2*look.Gap, kit.AtLeast(250, 0, key), kit.Grow(outcome)))
	}
	return container.NewVScroll(list)
}

// output is the one on show, for sweep.Result.Output.
func (b *benchView) output() int {
	if b.picked < 0 || b.picked > len(b.desk.Bench.B.Result.Outputs) {
		return sweep.Judged(b.desk.Params())
	}
	return b.picked - 1
}

func (b *benchView) show() {
	if o := b.desk.BenchOptions; o.Map != (b.tab == mapTab) {
		o.Map = !o.Map
		b.desk.SetBenchOptions(o)
	}
	b.linear = b.suitsLinear() != b.flipped
	b.curves.show()
	for i, tab := range b.tabs {
		tab.tab.SetLit(i == b.tab)
		b.reveal(i == b.tab, tab.object)
	}
	b.reveal(b.tab == mapTab, b.grid.tools)
	b.reveal(b.stages.object.Visible(), b.stages.tools)
	b.tabs[b.tab].show()
}

// suitsLinear reports whether little happens in the first second, which would fill most of a logarithmic axis.
func (b *benchView) suitsLinear() bool {
	s := b.desk.Bench.Sound
	return s != nil && (s.Delays() || s.Remixed > 0 || s.Kind == pipeline.Estimated)
}

// timeAxis is in seconds, or in their logarithm.
func (b *benchView) timeAxis() plot.Axis {
	length := 30.0
	if s := b.desk.Bench.Sound; s != nil {
		length = s.Duration().Seconds()
	}
	if b.linear {
		return plot.Axis{Max: length, Steps: 5}
	}
	decades := max(math.Ceil(math.Log10(length)), -2)
	return plot.Axis{Min: -3, Max: decades, Steps: int(decades) + 3}
}

func (b *benchView) seconds(x float64) float64 { return either(b.linear, x, math.Pow(10, x)) }

func (b *benchView) place(seconds float64) float64 {
	return either(b.linear, seconds, math.Log10(seconds))
}

func (b *benchView) timeLabel(x float64) string { return timeText(b.seconds(x), 2) }

// trace draws values that are given at a Result's times.
func (b *benchView) trace(g plot.Graph, times, values []float64, colour fyne.ThemeColorName) {
	g.Curve(func(x float64) float64 { return valueAt(times, values, b.seconds(x)) }, look.RGBA(colour))
}

// valueAt joins the points with lines, and is NaN past the last.
func valueAt(times, values []float64, at float64) float64 {
	i := sort.SearchFloat64s(times, at)
	switch {
	case i >= len(values):
		return math.NaN()
	case i == 0:
		return values[0]
	}
	return values[i-1] + (values[i]-values[i-1])*(at-times[i-1])/(times[i]-times[i-1])
}

func outputChoices(count int) []string {
	choices := []string{"Mean of outputs"}
	for k := range count {
		choices = append(choices, fmt.Sprint("Output ", k+1))
	}
	return choices
}

// notePlate is words in the place of a plot.
func notePlate(words *kit.Paragraph) *fyne.Container {
	return container.NewStack(kit.NewPlate(look.Scope), kit.Pad(3*look.Gap, 0, kit.Middle(words)))
}

func newNote() *kit.Paragraph { return kit.NewParagraph("", theme.SizeNameText, look.Muted) }
