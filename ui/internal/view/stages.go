package view

import (
	"fmt"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/separator/pipeline/sweep"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// stalledDB is the index above which a stage has not found its source.
const stalledDB = -15

// stages shows how one output of a method with predictors learns.
type stages struct {
	*benchView
	object, tools         fyne.CanvasObject
	plots, noted          fyne.CanvasObject
	note, why             *kit.Paragraph
	pick                  *kit.Picker
	cure                  *kit.Key
	weights, cost, global *kit.Chart
	globalPlot            fyne.CanvasObject
	stage                 int
}

func newStages(b *benchView) *stages {
	s := &stages{benchView: b, note: newNote(), why: kit.NewHelp("")}
	s.pick = kit.NewPicker("", func(i int) { s.stage = i; b.desk.Changed() })
	s.cure = kit.NewKey("Use running matrices", nil, func() { b.desk.Pin(); b.desk.SetPaperRule(false) })
	s.tools = kit.Row(4, kit.Grow(), s.cure, kit.AtLeast(190, 0, s.pick))
	titled := func(title string, chart **kit.Chart, draw func(plot.Graph, sweep.Stage)) fyne.CanvasObject {
		label := func(x float64) string { return either(b.linear || int(x+4)%2 == 0, b.timeLabel(x), "") }
		*chart = kit.NewChart(label, func(y float64) string { return signed(y, 2) }, func(g plot.Graph) {
			if all := s.result().Stages; s.stage < len(all) {
				draw(g, all[s.stage])
			}
		})
		(*chart).SetAxes(b.timeAxis(), unitAxis)
		return kit.Column(2, kit.Pad(look.Gap, 0, kit.NewCaption(title)), kit.Grow((*chart).Object))
	}
	s.globalPlot = titled("Global vector: the gain from each source", &s.global, func(g plot.Graph, stage sweep.Stage) { s.traceAll(g, stage.Global) })
	s.plots = kit.Column(4, kit.Grow(container.NewGridWithRows(1,
		titled("Weights: one for each microphone", &s.weights, func(g plot.Graph, stage sweep.Stage) { s.traceAll(g, stage.Weights) }),
		titled("Cost, and each source's correlation", &s.cost, s.drawCost), s.globalPlot,
	)), s.why)
	s.noted = notePlate(s.note)
	s.object = container.NewStack(s.plots, s.noted)
	return s
}

var unitAxis = plot.Axis{Min: -1, Max: 1, Steps: 4}

func (s *stages) result() *sweep.Result { return &s.desk.Bench.B.Result }

func (s *stages) traceAll(g plot.Graph, series [][]float64) {
	g.Pen *= 0.7
	for i, values := range series {
		s.trace(g, s.result().Seconds, values, look.Output(i))
	}
}

func (s *stages) drawCost(g plot.Graph, stage sweep.Stage) {
	g.Pen *= 0.7
	for i, correlation := range s.result().Correlations {
		g.Curve(func(float64) float64 { return correlation }, look.RGBA(look.Output(i)))
	}
	s.trace(g, s.result().Seconds, stage.Cost, look.Text)
}

func (s *stages) show() {
	r := s.result()
	s.reveal(len(r.Stages) > 0, s.plots, s.pick)
	s.reveal(len(r.Stages) == 0, s.noted)
	s.note.SetText(either(s.desk.Params().Controls().B, "There is no replay yet.", "Only the methods with predictors have stages: dlp, direct and lp."))
	stalled := s.stalled()
	if s.reveal(stalled, s.cure); len(r.Stages) == 0 {
		return
	}
	s.stage = min(s.stage, len(r.Stages)-1)
	var names []string
	for k := range r.Stages {
		names = append(names, fmt.Sprintf("Stage %d, ends at %s", k+1, decibels(r.Output(k).End)))
	}
	s.pick.SetChoices(names, names[s.stage])
	why := "A stage has found a source when its cost lies on that source's correlation, and one gain of its global vector is left."
	if stalled {
		why = "The paper's rule is that of one stage. Once a source is taken out, the others' mixing vectors can be almost parallel, and what parts them lies under the noise of its one-sample step. Running matrices average that noise away."
	}
	s.misplaced = s.misplaced || why != s.why.String()
	s.why.SetText(why)
	stage := r.Stages[s.stage]
	s.reveal(len(stage.Global) > 0, s.globalPlot)
	s.weights.SetAxes(s.timeAxis(), unitAxis)
	s.global.SetAxes(s.timeAxis(), unitAxis)
	s.cost.SetAxes(s.timeAxis(), costAxis(stage.Cost, r.Correlations))
	for _, chart := range []*kit.Chart{s.weights, s.cost, s.global} {
		chart.Scope.Refresh()
	}
}

// stalled reports whether the paper's rule finds a first source and not the rest.
func (s *stages) stalled() bool {
	r := s.result()
	return s.desk.Params().PaperRule && len(r.Stages) > 1 && r.Output(0).End < stalledDB &&
		slices.ContainsFunc(r.Outputs[1:], func(o sweep.Output) bool { return o.End > stalledDB })
}

// costAxis holds the correlations and the later costs; the first ones are wild.
func costAxis(costs, correlations []float64) plot.Axis {
	least, most := math.Inf(1), math.Inf(-1)
	for _, v := range slices.Concat(costs[len(costs)*2/3:], correlations) {
		if math.Abs(v) < math.MaxFloat64 {
			least, most = min(least, v), max(most, v)
		}
	}
	if least > most {
		return unitAxis
	}
	margin := max((most-least)/8, 0.01)
	return plot.Axis{Min: least - margin, Max: most + margin, Steps: 4}
}
