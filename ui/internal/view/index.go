package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const curveSeconds = 30

var kindHelp = map[pipeline.IndexKind]string{
	pipeline.True:      "From the known sources.",
	pipeline.Measured:  "From each talker's solo take.",
	pipeline.Estimated: "Blind, from the outputs alone.",
}

// index is the performance index: a large number and a curve.
type index struct {
	*View
	object              fyne.CanvasObject
	number, none, whose *kit.Text
	kind, meaning       *kit.Text
	badge               *kit.Plate
	verdict             fyne.CanvasObject
	measure, export     *kit.Key
	chart               *kit.Chart
	guide               *guide

	floor  float64    // of the axis, in dB
	scaled *plot.Bank // of the run that floor was found on
	tags   []kit.Tag
}

func newIndex(v *View) *index {
	x := &index{
		View: v, guide: newGuide(v), badge: kit.NewPlate(look.Accent),
		number: kit.NewText("", look.LargeText, look.Text), whose: kit.NewCaption(""),
		none: kit.NewText("no reading", 1.4*look.LargeText, look.Muted),
		kind: kit.NewText("", look.BodyText, look.OnAccent), meaning: kit.NewCaption(""),
		measure: kit.NewKey("Measure…", nil, v.desk.OpenGuide),
		export:  kit.NewKey("Export CSV", theme.DocumentSaveIcon(), v.exportCurve),
	}
	x.number.Bold, x.number.Elastic = true, true
	x.kind.Bold, x.kind.Align = true, fyne.TextAlignCenter
	x.chart = kit.NewChart(secondsAgo, decibels, x.draw)
	x.chart.Margin = 16
	x.setFloor(-40)
	x.verdict = kit.Column(3, kit.Row(look.Gap, kit.AtLeast(88, 22, kit.Grow(x.badge, x.kind)), kit.Grow(x.whose)), x.meaning)
	header := kit.Row(look.Gap, kit.AtLeast(148, 0, kit.NewHeading("Performance index")),
		kit.Grow(kit.NewCaption("Leakage; lower is better")), x.measure, x.export)
	body := container.New(figureLayout{x.number}, container.NewStack(x.number, x.none), x.verdict, kit.Grow(x.chart.Object, x.guide.object))
	x.object = kit.Panel(kit.Column(6, header, kit.Grow(body)))
	return x
}

// figureLayout puts the number and its verdict beside the curve. The number
// grows with the window, to be read from the back of a hall.
type figureLayout struct{ number *kit.Text }

func (figureLayout) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(560, max(102, objects[2].MinSize().Height))
}

func (l figureLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	const leastWidth, textShare = 180, 0.22
	width := float32(int(max(leastWidth, min(1.4*size.Height, size.Width/4))))
	below := objects[1].MinSize().Height
	l.number.SetTextSize(float32(int(width * textShare)))
	kit.Place(objects[0], 0, 0, width, size.Height-below)
	kit.Place(objects[1], 0, size.Height-below, width, below)
	kit.Place(objects[2], width+look.Gap, 0, size.Width-width-look.Gap, size.Height)
}

func (x *index) setFloor(db float64) {
	x.floor = db
	x.chart.SetAxes(plot.Axis{Min: -curveSeconds, Steps: 6}, plot.Axis{Min: db, Steps: either(db == -40 || db == -80, 2, 3)})
}

func (x *index) show() {
	d := x.desk
	x.reveal(d.CanMeasure() && !d.Guide.Open, x.measure)
	x.reveal(!d.Guide.Open, x.chart.Object)
	x.export.SetEnabled(!d.History.Empty())
	x.guide.show()
}

func (x *index) read() {
	d, kind := x.desk, x.desk.Snapshot.IndexKind
	x.reveal(d.Inputs != nil, x.verdict)
	db, held := d.Reading(d.Chosen)
	x.number.SetText(decibels(db))
	x.number.SetColour(either(held, look.Disabled, look.Output(d.Chosen)))
	x.reveal(!math.IsNaN(db), x.number)
	x.reveal(math.IsNaN(db), x.none)
	x.whose.SetText(fmt.Sprint("for output ", d.Chosen+1))
	x.kind.SetText(desk.KindName(kind))
	x.badge.SetColour(either(kind == pipeline.Estimated, look.Warning, look.Accent))
	meaning := kindHelp[kind]
	switch {
	case !d.Running():
	case d.Talkers[d.Chosen].Empty:
		meaning = "Nobody is in this output yet."
	case held:
		meaning = "From when they last spoke."
	case math.IsNaN(db) && d.Present() == 1:
		meaning = "It takes a second talker."
	case math.IsNaN(db):
		meaning = "Waiting for enough sound."
	}
	x.meaning.SetText(meaning)
	x.fitAxis()
}

// fitAxis only ever lengthens the scale during a run, so that the lines stay where they were.
func (x *index) fitAxis() {
	h, lowest := &x.desk.History, x.floor
	if x.scaled != x.desk.Inputs {
		x.scaled, lowest = x.desk.Inputs, 0
	}
	for output := range h.Outputs {
		for ago := 0.0; ago < curveSeconds; ago += 0.25 {
			if db := h.At(output, h.Now()-ago); db < lowest {
				lowest = db
			}
		}
	}
	floors := []float64{-40, -60, -80}
	fits := slices.IndexFunc(floors, func(floor float64) bool { return floor <= lowest })
	x.setFloor(floors[either(fits < 0, len(floors)-1, fits)])
}

func (x *index) draw(g plot.Graph) {
	h := &x.desk.History
	for _, mark := range x.marksOnShow() {
		g.Mark(mark.Seconds-h.Now(), look.RGBA(look.Muted))
	}
	line := func(output int) {
		g.Curve(func(t float64) float64 { return h.At(output, h.Now()+t) }, look.RGBA(look.Output(output)))
	}
	for output := range h.Outputs {
		if output != x.desk.Chosen {
			line(output)
		}
	}
	g.Pen *= 1.6 // the line behind the large number stands out by more than colour
	line(x.desk.Chosen)
}

func (x *index) marksOnShow() []desk.Mark {
	h := &x.desk.History
	first := len(h.Marks)
	for first > 0 && h.Now()-h.Marks[first-1].Seconds < curveSeconds {
		first--
	}
	return h.Marks[first:]
}

func (x *index) animate() {
	x.tags = x.tags[:0]
	x.tagMarks()
	x.tagLines()
	x.chart.SetTags(x.tags)
	x.chart.Scope.Refresh()
	x.guide.animate()
}

// tagMarks names the marks, latest first, on two rows; one that fits neither goes unnamed.
func (x *index) tagMarks() {
	var taken [2]float64 // how far back each row is in use
	for _, mark := range slices.Backward(x.marksOnShow()) {
		t := mark.Seconds - x.desk.History.Now()
		row := slices.IndexFunc(taken[:], func(back float64) bool { return t <= back })
		text := markText(mark)
		labelSeconds := 0.5 + curveSeconds*float64(fyne.MeasureText(text, look.SmallText, fyne.TextStyle{}).Width/max(x.chart.Scope.Size().Width, 1))
		if row >= 0 && t > labelSeconds-curveSeconds {
			taken[row] = t - labelSeconds
			y := x.floor * (0.94 - 0.18*float64(row))
			x.tags = append(x.tags, kit.Tag{X: t - 0.15, Y: y, Text: text, Colour: look.Text, Align: fyne.TextAlignTrailing})
		}
	}
}

// markText has the new value, unless that is long, as a predictor is.
func markText(mark desk.Mark) string {
	const mostLetters = 17
	return either(utf8.RuneCountInString(mark.Detail) <= mostLetters, mark.Detail, mark.Control)
}

// tagLines numbers each line at its end, and moves the numbers apart where they would meet.
func (x *index) tagLines() {
	h, first := &x.desk.History, len(x.tags)
	for output := range h.Outputs {
		if db := h.At(output, h.Now()); !math.IsNaN(db) {
			x.tags = append(x.tags, kit.Tag{X: 0.2, Y: db, Text: strconv.Itoa(output + 1), Colour: look.Output(output)})
		}
	}
	numbers := x.tags[first:]
	slices.SortFunc(numbers, func(a, b kit.Tag) int { return cmp.Compare(b.Y, a.Y) })
	const textHeight = 12
	spacing := -x.floor * min(textHeight/float64(max(x.chart.Scope.Size().Height, 1)), 1/float64(len(numbers)+1))
	above := spacing / 3
	for i := range numbers {
		lowest := x.floor + spacing*(float64(len(numbers)-i)-0.5)
		above = min(max(numbers[i].Y, lowest), above-spacing)
		numbers[i].Y = above
	}
}
