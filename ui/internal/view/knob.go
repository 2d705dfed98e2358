package view

import (
	"math"
	"strings"

	"fyne.io/fyne/v2"

	"unbraid/separator"
	"unbraid/separator/preset"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

// logScale spreads positive values over a slider by their logarithm.
type logScale struct{ from, to float64 }

func (s logScale) position(v float64) float64 { return math.Log(v/s.from) / math.Log(s.to/s.from) }

func (s logScale) value(position float64) float64 {
	return rounded(s.from*math.Pow(s.to/s.from, position), 2)
}

// knob is a number with a slider, a field for its exact value, and help.
type knob struct {
	object *fyne.Container
	note   *kit.Text // what the value amounts to
	field  *kit.Field
	slider *kit.Slider
}

func newKnob(name, help string, slide func(position float64), typed func(text string) bool) *knob {
	k := &knob{note: kit.NewCaption(""), field: kit.NewField(typed), slider: kit.NewSlider(slide)}
	k.note.Align = fyne.TextAlignTrailing
	head := kit.Row(look.Gap, kit.NewText(name, look.BodyText, look.Text), kit.Grow(k.note), kit.AtLeast(104, 0, k.field))
	k.object = kit.Column(0, head, k.slider, kit.NewHelp(help))
	return k
}

func (k *knob) show(position float64, text, note string) {
	k.slider.SetPosition(position)
	k.field.SetValue(text)
	k.note.SetText(note)
}

// enable greys the knob out unless the method reads it, and returns read.
func (k *knob) enable(read bool, method separator.Method) bool {
	k.slider.SetEnabled(read)
	k.field.SetEnabled(read)
	if !read {
		k.slider.SetMark(math.NaN())
		k.show(0, "", string(method)+" has none")
	}
	return read
}

// typed makes a field's action from a parser and a setter. An empty field
// sets the zero value, which stands for the default.
func typed[T any](v *View, parse func(string) (T, error), set func(T) bool) func(string) bool {
	return func(text string) bool {
		var value T
		var err error
		if strings.TrimSpace(text) != "" {
			value, err = parse(text)
		}
		return v.desk.Report(err) && set(value)
	}
}

func (v *View) typedNumber(set func(float64) bool) func(string) bool {
	return typed(v, preset.ParseNumber, set)
}
