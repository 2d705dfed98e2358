package view

import (
	"fmt"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/preset"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// predictors is the editor for b and d.
type predictors struct {
	*View
	object         fyne.CanvasObject
	editor, absent fyne.CanvasObject
	which          desk.Predictor
	pickB, pickD   *kit.Key
	length         *kit.Text
	faders         *kit.Faders
	list           *kit.Field
	fromData       *kit.Key
	follow         *kit.Switch
	followGroup    fyne.CanvasObject
	response       *kit.Chart
	b, d           []float64 // as drawn
	correlations   *fyne.Container
	verdict        *kit.Paragraph
	cells          [separator.MaxMics]*kit.Text
}

func newPredictors(v *View) *predictors {
	d := v.desk
	p := &predictors{View: v, which: desk.B, verdict: kit.NewHelp("")}
	p.response = kit.NewChart(func(hz float64) string { return kilohertz(rounded(hz, 3)) }, decibels, p.drawResponses)
	p.correlations = container.NewGridWithColumns(3)
	for i := range p.cells {
		p.cells[i] = kit.NewText("", look.BodyText, look.Output(i))
		p.cells[i].Bold, p.cells[i].Elastic = true, true
		p.correlations.Add(p.cells[i])
	}
	p.editor = kit.Column(controlGap, p.coefficients(), rule(),
		kit.Column(4, kit.NewHeading("Frequency response of the errors"), kit.AtLeast(0, 144, p.response.Object)),
		kit.Column(2, kit.NewHeading("Normalised correlation"), p.correlations, p.verdict),
	)
	p.absent = kit.Column(controlGap,
		kit.NewParagraph("This method has no predictors. The dual linear predictor has two, b and d; direct and lp have b.", theme.SizeNameText, look.Muted),
		kit.NewKey("Switch to dlp", nil, func() { d.SetMethod(separator.DLP) }))
	p.object = kit.Column(0, p.editor, p.absent)
	return p
}

func (p *predictors) coefficients() fyne.CanvasObject {
	d := p.desk
	pick := func(which desk.Predictor) *kit.Key {
		return kit.NewChoice(string(which), func() { p.which = which; d.Changed() })
	}
	p.pickB, p.pickD = pick(desk.B), pick(desk.D)
	p.length = kit.NewText("", look.BodyText, look.Text)
	p.length.Align, p.length.Elastic = fyne.TextAlignCenter, true
	p.faders = kit.NewFaders(func(i int, value float64) { d.SetCoefficient(p.which, i, value) })
	p.list = kit.NewField(typed(p.View, preset.ParseCoefficients, func(coefs []float64) bool { return d.SetPredictor(p.which, coefs) }))
	p.list.PlaceHolder = "chosen once sound runs"
	p.fromData = kit.NewKey("From the data", nil, d.ChooseB)
	p.follow = kit.NewSwitch("Keep choosing b from the data", func(on bool) {
		if b := d.Predictor(desk.B); !on {
			d.SetPredictor(desk.B, either(len(b) > 0, b, desk.B.Paper()))
		} else {
			d.SetPredictor(desk.B, nil)
		}
	})
	p.followGroup = helped(p.follow, "Editing b fixes it, and turns this off.")
	head := kit.Row(4, kit.AtLeast(56, 0, p.pickB), kit.AtLeast(56, 0, p.pickD), kit.Grow(),
		kit.NewKey("", theme.ContentRemoveIcon(), func() { d.Lengthen(p.which, -1) }), kit.AtLeast(76, 0, p.length),
		kit.NewKey("", theme.ContentAddIcon(), func() { d.Lengthen(p.which, 1) }))
	actions := kit.Row(4,
		kit.Grow(kit.NewKey("Random", nil, func() { d.Randomise(p.which) })),
		kit.Grow(kit.NewKey("Paper's", nil, func() { d.SetPredictor(p.which, p.which.Paper()) })), p.fromData)
	return kit.Column(6, head, p.faders, helped(p.list, "Drag a slider, or type or paste a list."), actions, p.followGroup)
}

func (p *predictors) show() {
	d, params := p.desk, p.desk.Params()
	controls := params.Controls()
	p.reveal(controls.B, p.editor)
	p.reveal(!controls.B, p.absent)
	if !controls.D {
		p.which = desk.B
	}
	p.pickB.SetLit(p.which == desk.B)
	p.pickD.SetLit(p.which == desk.D)
	p.pickD.SetEnabled(controls.D)
	coefs := d.Predictor(p.which)
	p.length.SetText(fmt.Sprint("Length ", len(coefs)))
	p.faders.SetValues(coefs)
	p.list.SetValue(listOf(coefs))
	p.reveal(p.which == desk.B, p.fromData)
	p.reveal(p.which == desk.B && !params.PaperRule, p.followGroup)
	p.follow.SetOn(d.FollowsData())
	p.showResponses(controls.D)
}

var responseAxis = plot.Axis{Min: -20, Max: 20, Steps: 4}

func (p *predictors) showResponses(hasD bool) {
	top := float64(p.desk.Rate()) / 2
	p.response.SetAxes(plot.Axis{Max: top, Steps: 4}, responseAxis)
	b, d := p.desk.Predictor(desk.B), either(hasD, p.desk.Predictor(desk.D), nil)
	if !slices.Equal(b, p.b) || !slices.Equal(d, p.d) {
		p.b, p.d = slices.Clone(b), slices.Clone(d)
		p.response.Scope.Refresh()
	}
	var tags []kit.Tag
	tag := func(name string, coefs, other []float64, share float64, colour fyne.ThemeColorName) {
		if len(coefs) > 0 { // on the side away from the other curve
			y := plot.ErrorGainDB(coefs, share/2)
			y += either(y < plot.ErrorGainDB(other, share/2), -5.0, 5.0)
			tags = append(tags, kit.Tag{X: share * top, Y: y, Text: name, Colour: colour, Align: fyne.TextAlignCenter})
		}
	}
	tag("b", b, d, 0.8, look.Text)
	tag("d", d, b, 0.2, look.Muted)
	p.response.SetTags(tags)
}

func (p *predictors) drawResponses(g plot.Graph) {
	curve := func(coefs []float64, colour fyne.ThemeColorName) {
		if len(coefs) > 0 {
			g.Curve(func(hz float64) float64 { return plot.ErrorGainDB(coefs, hz/g.X.Max/2) }, look.RGBA(colour))
		}
	}
	curve(p.b, look.Text)
	g.Pen /= 2
	curve(p.d, look.Muted)
}

func (p *predictors) read() {
	s := &p.desk.Snapshot
	for i, cell := range p.cells {
		p.reveal(p.desk.Running() && i < s.Sources, cell)
		cell.SetText(fmt.Sprintf("%d:  %s", i+1, signed(s.Status.Correlation[i], 3)))
	}
	verdict := p.judge()
	p.misplaced = p.misplaced || verdict != p.verdict.String()
	p.verdict.SetText(verdict)
}

// judge goes by the index: how far apart is enough depends on the noise and the memory.
func (p *predictors) judge() string {
	const partedDB = -15
	d, worst := p.desk, math.Inf(-1)
	for k := range d.Snapshot.Sources {
		worst = max(worst, d.Index(k))
	}
	switch {
	case !d.Running() || d.Snapshot.Sources < 2 || math.IsNaN(worst):
		return "One for each output. The sources' must differ."
	case worst < partedDB:
		return "They differ enough: every output is separated."
	case d.Snapshot.Status.TooAlike:
		return "Two are too close to be parted. Try another b."
	}
	return "An output is still mixed, so its figure is a blend."
}
