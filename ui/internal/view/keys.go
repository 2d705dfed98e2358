package view

import (
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

const volumeStep = 3 // dB

// keyHelp is in columns of groups; a line without a key is a heading.
var keyHelp = [][][2]string{{
	{"", "Sound"},
	{"Space", "Pause or resume; start or stop microphones"},
	{"1 to 9", "Listen to that output"},
	{"Up, Down", "Listen to the one before, or the next"},
	{"0, E", "Listen to the mixture, or to everyone"},
	{"Shift", "With a click on Listen or On air: add a person"},
	{"F", "Flip between the mixture and the voices"},
	{"D", "Compare with and without echo and noise"},
	{"M, +, –", "Mute, louder, softer"},
	{"I", "Put those whom you hear on air"},
	{"R", "Start or end a recording"},
	{"N", "Name the chosen output"},
	{"O", "Separate the open files offline"},
}, {
	{"", "Window"},
	{"A, B, V", "Audience view, Bench, Review"},
	{"P, T, F11", "Panel, theme, full screen"},
	{"Esc", "Dismiss the message, or leave a field"},
	{"", "Bench"},
	{"K", "Pin this tuning, as A"},
	{"X", "Hear A, then B, at the same moment"},
	{"G", "Take the best cell of the map"},
	{"", "Review"},
	{"Left, Right", "The turn before, or the next"},
	{", and .", "The overlap before, or the next"},
	{"Z, X", "Zoom in, out"},
	{"L, U", "Loop this turn; undo an edit"},
}}

func (v *View) typedRune(r rune) {
	d := v.desk
	if v.window.Canvas().Overlays().Top() != nil && unicode.ToLower(r) != 'm' {
		return // a dialog is open; only the cure for feedback cannot wait
	}
	switch r = unicode.ToLower(r); r {
	case ' ':
		d.PauseOrToggle()
	case '0':
		d.ListenTo(pipeline.Mixture)
	case '1', '2', '3', '4', '5', '6', '7', '8', '9':
		d.ListenTo(pipeline.Listen(r - '0'))
	case 'f':
		d.Flip()
	case 'm':
		d.ToggleMute()
	case 'r':
		d.ToggleRecording()
	case 'n':
		v.askName(d.Chosen)
	case 'o':
		d.ToggleOffline()
	case 'p':
		v.side.toggle()
	case 't':
		d.SetLight(!d.Setup.Light)
	case 'e':
		d.ToggleEveryone()
	case 'i':
		d.AirChosen()
	case 'd':
		d.ToggleDenoise()
	case '+', '=':
		d.NudgeVolume(volumeStep)
	case '-':
		d.NudgeVolume(-volumeStep)
	case 'a':
		v.audience.toggle()
	case 'b':
		d.TogglePage(desk.BenchPage)
	case 'v':
		d.TogglePage(desk.ReviewPage)
	case ',':
		d.SkipOverlap(-1)
	case '.':
		d.SkipOverlap(1)
	case '?':
		v.showKeys()
	default:
		switch d.Page {
		case desk.BenchPage:
			v.bench.typedRune(r)
		case desk.ReviewPage:
			v.review.typedRune(r)
		}
	}
}

func (b *benchView) typedRune(r rune) {
	switch r {
	case 'k':
		b.desk.Pin()
	case 'x':
		b.desk.SwitchSides()
	case 'g':
		b.grid.takeBest()
	}
}

func (v *View) typedKey(e *fyne.KeyEvent) {
	d := v.desk
	switch inDialog := v.window.Canvas().Overlays().Top() != nil; {
	case e.Name == fyne.KeyF11:
		v.window.SetFullScreen(!v.window.FullScreen())
	case inDialog && e.Name == fyne.KeyEscape && v.dialog != nil:
		v.dialog.Hide()
	case inDialog:
	case e.Name == fyne.KeyReturn || e.Name == fyne.KeyEnter:
		d.BeginTake()
	case e.Name == fyne.KeyUp:
		d.Step(-1)
	case e.Name == fyne.KeyDown:
		d.Step(1)
	case e.Name == fyne.KeyLeft:
		d.SkipTurn(-1)
	case e.Name == fyne.KeyRight:
		d.SkipTurn(1)
	case e.Name != fyne.KeyEscape:
	case d.Page == desk.AudiencePage:
		v.audience.toggle()
	case d.Comparing():
		d.EndComparison()
	default:
		d.Dismiss()
	}
}

func (v *View) showKeys() {
	columns := kit.Row(3 * look.Gap)
	for _, lines := range keyHelp {
		list := kit.Column(6)
		for _, key := range lines {
			if key[0] == "" {
				list.Add(kit.NewCaption(key[1]))
			} else {
				list.Add(kit.Row(look.Gap, kit.AtLeast(84, 0, kit.NewHeading(key[0])), kit.NewText(key[1], look.BodyText, look.Text)))
			}
		}
		columns.Add(list)
	}
	v.open(dialog.NewCustom("Keys", "Close", kit.Pad(look.Gap, look.Gap, kit.Column(look.Gap, columns, kit.NewCaption("Unbraid "+v.version))), v.window))
}
