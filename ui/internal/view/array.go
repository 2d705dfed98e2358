package view

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"unbraid/separator/array"
	"unbraid/ui/internal/kit"
)

// The lines of the list that are not named arrays.
const (
	noArray     = "Not known: no map"
	circleArray = "A circle…"
	lineArray   = "A line…"
	fileArray   = "A file of positions…"
)

// arrayChoice is the controls that say where the microphones are.
type arrayChoice struct {
	*View
	object  fyne.CanvasObject
	picker  *kit.Picker
	spec    *kit.Field
	help    *kit.Paragraph
	named   []array.Array
	lines   []string
	specRow fyne.CanvasObject
}

func newArrayChoice(v *View) *arrayChoice {
	a := &arrayChoice{View: v, named: array.Named(), lines: []string{noArray}, spec: kit.NewField(v.desk.ChooseArray), help: kit.NewHelp("")}
	for _, named := range a.named {
		a.lines = append(a.lines, named.Title)
	}
	a.lines = append(a.lines, circleArray, lineArray, fileArray)
	a.picker, a.specRow = kit.NewPicker("", a.pick), labelled("", a.spec)
	a.object = kit.Column(2, labelled("Array", a.picker), a.specRow, a.help)
	return a
}

func (a *arrayChoice) pick(line int) {
	d, mics := a.desk, 4
	if d.Inputs != nil {
		mics = len(d.Channels)
	}
	switch a.lines[line] {
	case noArray:
		d.ChooseArray("")
	case circleArray:
		a.startTyping(fmt.Sprintf("circle:%d,10cm", mics))
	case lineArray:
		a.startTyping(fmt.Sprintf("line:%d,5cm", mics))
	case fileArray:
		d.Changed() // the list shows the old choice until there is a new one
		a.openFile("Open a file of microphone positions", func(path string) { d.ChooseArray(path) })
	default:
		d.ChooseArray(a.named[line-1].Name)
	}
}

// startTyping chooses a shape of a likely size, for the user to correct.
func (a *arrayChoice) startTyping(spec string) {
	a.desk.ChooseArray(spec)
	a.show()
	a.window.Canvas().Focus(a.spec)
}

func (a *arrayChoice) show() {
	spec := *a.desk.Setup.Array()
	line, help, typed := fileArray, "A line for each microphone: x y z, in metres.", true
	switch named := slices.IndexFunc(a.named, func(n array.Array) bool { return n.Name == spec }); {
	case spec == "":
		line, help, typed = noArray, "Only the map needs it; separation does not.", false
	case named >= 0:
		line, help, typed = a.named[named].Title, "It picks its raw channels, unless you name some.", false
	case strings.HasPrefix(spec, "circle:"):
		line, help = circleArray, "Count and diameter; anticlockwise from 0°."
	case strings.HasPrefix(spec, "line:"):
		line, help = lineArray, "Count and spacing; in order towards 0°."
	}
	a.picker.SetChoices(a.lines, line)
	a.help.SetText(help)
	a.spec.SetValue(spec)
	a.reveal(typed, a.specRow)
}
