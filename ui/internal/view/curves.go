package view

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
	"unbraid/ui/internal/bench"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
	"unbraid/ui/internal/settings"
)

const legendWidth = 262

// curves is the learning curves of the present tuning and the pinned ones.
type curves struct {
	*benchView
	object      fyne.CanvasObject
	kind        *kit.Text
	which       *kit.Picker
	scale, hear *kit.Key
	chart       *kit.Chart
	note        *kit.Paragraph
	noted       fyne.CanvasObject
	rows        [1 + bench.MostPins]legendRow

	shown []shownCurve // the present one first
	floor float64      // of the axis, in dB
	sound *sweep.Sound // that floor was found on
}

type shownCurve struct {
	*bench.Curve
	sweep.Output
}

type legendRow struct {
	object       fyne.CanvasObject
	name, figure *kit.Text
}

func newCurves(b *benchView) *curves {
	d := b.desk
	c := &curves{
		benchView: b, kind: kit.NewCaption(""), note: newNote(),
		which: kit.NewPicker("", func(i int) { b.picked = i; d.Changed() }),
		scale: kit.NewChoice("Log time", func() { b.flipped = !b.flipped; d.Changed() }),
		hear:  kit.NewKey("Hear A, B", theme.VolumeUpIcon(), d.SwitchSides),
	}
	c.chart = kit.NewChart(b.timeLabel, decibels, c.draw)
	c.chart.Surface.OnHover = func() { d.Changed() }
	c.noted = notePlate(c.note)
	legend := kit.Column(3)
	for i := range c.rows {
		c.rows[i] = c.newRow(i)
		legend.Add(c.rows[i].object)
	}
	header := kit.Row(4, kit.NewHeading("Learning curves"), kit.Grow(kit.Pad(look.Gap, 0, c.kind)),
		kit.AtLeast(156, 0, c.which), c.scale, kit.NewKey("Pin", nil, d.Pin), kit.AtLeast(112, 0, c.hear))
	c.object = kit.Panel(kit.Column(6, header, kit.Grow(kit.Row(look.Gap, kit.Grow(c.chart.Object, c.noted), kit.AtLeast(legendWidth, 0, legend)))))
	return c
}

func curveColour(row int) fyne.ThemeColorName {
	return either(row == 0, look.Text, look.Output(max(row-1, 0)))
}

func (c *curves) newRow(i int) legendRow {
	d := c.desk
	row := legendRow{name: kit.NewCaption(""), figure: kit.NewCaption("")}
	row.name.Bold = true
	row.name.SetColour(curveColour(i))
	words := kit.Grow(kit.Column(0, row.name, row.figure))
	line := kit.Row(4, kit.AtLeast(stripEdge, 0, kit.NewPlate(curveColour(i))), words)
	if i > 0 {
		onPin := func(do func(*bench.Curve)) func() {
			return func() {
				if i <= len(d.Bench.Pins) {
					do(d.Bench.Pins[i-1])
				}
			}
		}
		words.Add(kit.NewTouch(func(fyne.Position) { onPin(d.CompareWith)() }))
		line.Add(kit.Middle(kit.NewKey("", theme.ContentUndoIcon(), onPin(d.Restore)).Narrow()))
		line.Add(kit.Middle(kit.NewKey("", theme.CancelIcon(), onPin(d.Unpin)).Narrow()))
	}
	row.object = line
	return row
}

func (c *curves) show() {
	d, b := c.desk, &c.desk.Bench
	c.shown = c.shown[:0]
	for _, curve := range append([]*bench.Curve{&b.B}, b.Pins...) {
		c.shown = append(c.shown, shownCurve{curve, curve.Result.Output(c.output())})
	}
	choices := outputChoices(len(b.B.Result.Outputs))
	c.which.SetChoices(choices, choices[min(c.output()+1, len(choices)-1)])
	c.scale.SetLit(!c.linear)
	c.kind.SetText(c.about())
	c.showComparison()
	problem := c.problem()
	c.note.SetText(problem)
	c.reveal(problem != "", c.noted)
	c.reveal(problem == "", c.chart.Object)
	c.fitAxes()
	at, over := c.pointed()
	for i, row := range c.rows {
		if c.reveal(i < len(c.shown) && b.Sound != nil, row.object); i < len(c.shown) && b.Sound != nil {
			s := c.shown[i]
			row.name.SetText(either(i == 0, "B  ", either(s.Curve == b.A, "A  ", "")) + c.describe(s.Curve))
			row.figure.SetText(s.figures(at, over, d.BenchOptions.Mean))
		}
	}
	c.chart.Scope.Refresh()
}

func (c *curves) showComparison() {
	label := "Hear A, B"
	if c.desk.Comparing() {
		side, _ := c.desk.Compared()
		label = either(side == desk.SideA, "Hearing A", "Hearing B")
	}
	c.hear.SetLabel(label)
	c.hear.SetLit(c.desk.Comparing())
}

// about says which index the curves show, and of what sound.
func (c *curves) about() string {
	d, sound := c.desk, c.desk.Bench.Sound
	if sound == nil {
		return ""
	}
	text := fmt.Sprintf("%s index, on %.0f s", desk.KindName(sound.Kind), sound.Duration().Seconds())
	switch d.Setup.Source {
	case settings.Files:
		return text + " from " + minutes(d.ReplayedFrom())
	case settings.Device:
		return text + " of the microphones"
	}
	return text + " of the demo"
}

// problem says why there is no curve, or is "".
func (c *curves) problem() string {
	d, b := c.desk, &c.desk.Bench
	drawn := slices.ContainsFunc(c.shown, func(s shownCurve) bool { return !math.IsNaN(s.End) })
	switch {
	case b.Err != nil:
		return "The sound cannot be replayed: " + b.Err.Error()
	case drawn:
		return ""
	case b.Busy():
		return "Replaying…"
	case b.B.Err != nil:
		return "This tuning cannot run on this sound: " + b.B.Err.Error()
	case b.Sound == nil && d.Setup.Source == settings.Device:
		return fmt.Sprintf("Start the microphones and talk. The Bench needs %.0f s of sound, and replays up to the last %.0f s.", desk.LeastReplayed.Seconds(), bench.Span.Seconds())
	case b.Sound == nil:
		return "Open a file, or choose a demo or the microphones."
	case b.Sound.Kind == pipeline.Estimated:
		return "There is no index: an estimate needs two sources, and several seconds of each. Take other sound."
	}
	return "This output has no index on this sound."
}

// describe names a tuning by its method, μ and β, and by whatever else sets it apart from the present one.
func (c *curves) describe(curve *bench.Curve) string {
	p, present := curve.Params, c.desk.Bench.B.Params
	controls := p.Controls()
	controls.Mu = controls.Mu && (curve.Stale || curve.Result.Method != separator.GCCA) // which auto may choose
	parts := []string{string(p.Method) + either(p.PaperRule && controls.PaperRule, " exact", "")}
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, text)
		}
	}
	add(controls.Mu, "μ "+plain(p.Mu, 2))
	add(p.BetaY != 0, "β "+memory(p.BetaY, c.desk.Bench.Sound.Format.Rate))
	if p.Method == present.Method {
		add(!slices.Equal(p.B, present.B), "other b")
		add(!slices.Equal(p.D, present.D), "other d")
		add(!slices.Equal(p.Lags, present.Lags), "other lags")
		add(p.Lookahead != present.Lookahead, milliseconds(p.Lookahead)+" ahead")
	}
	return strings.Join(parts, ", ")
}

func (s shownCurve) at(seconds float64) float64 {
	return valueAt(s.Result.Seconds, s.Output.Curve, seconds)
}

func (s shownCurve) figures(at float64, pointed, mean bool) string {
	switch {
	case s.Stale:
		return "replaying…"
	case s.Err != nil:
		return s.Err.Error()
	case pointed:
		db := s.at(at)
		return either(math.IsNaN(db), "no index", signed(db, 1)+" dB") + " at " + timeText(at, 2)
	case math.IsNaN(s.End):
		return "no index"
	}
	starts := either(mean && s.Result.Starts > 1, fmt.Sprintf("; %d starts", s.Result.Starts), "")
	return fmt.Sprintf("%s dB, settles in %s%s", signed(s.End, 1), timeText(s.Settle, 2), starts)
}

// pointed is the time under the mouse.
func (c *curves) pointed() (seconds float64, over bool) {
	at, over := c.chart.Surface.Pointer()
	x := c.timeAxis()
	return c.seconds(x.Min + float64(at.X)*(x.Max-x.Min)), over
}

// fitAxes only ever lengthens the scale on one sound, so that curves stay where they were.
func (c *curves) fitAxes() {
	if sound := c.desk.Bench.Sound; sound != c.sound || c.floor == 0 {
		c.sound, c.floor = sound, -40
	}
	for _, s := range c.shown {
		for !s.Stale && s.End < c.floor+5 && c.floor > -80 {
			c.floor -= 20
		}
	}
	c.chart.SetAxes(c.timeAxis(), plot.Axis{Min: c.floor, Steps: either(c.floor == -60, 6, 4)})
}

func (c *curves) draw(g plot.Graph) {
	d := c.desk
	if s := d.Bench.Sound; s != nil && s.Remixed > 0 {
		g.Mark(c.place(s.Remixed.Seconds()), look.RGBA(look.Muted))
	}
	if at, over := c.pointed(); over {
		g.Mark(c.place(at), look.RGBA(look.Text))
	}
	if d.Comparing() {
		_, at := d.Compared()
		g.Mark(c.place(max(at, 1e-3)), look.RGBA(look.Warning))
	}
	for i, s := range slices.Backward(c.shown) {
		c.trace(g, s.Result.Seconds, s.Output.Curve, either(s.Stale, look.Disabled, curveColour(i)))
	}
}
