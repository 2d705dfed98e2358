package view

import (
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

var keyHelp = [][2]string{
	{"Space", "Start or stop"},
	{"1 to 9", "Listen to that output"},
	{"0", "Listen to the mixture"},
	{"F", "Flip between the mixture and the chosen output"},
	{"M", "Mute"},
	{"R", "Start or end a recording"},
	{"N", "Name the chosen output"},
	{"O", "Separate the open files offline, save and play the result"},
	{"P", "Show or hide the panel"},
	{"T", "Light or dark theme"},
	{"F11", "Full screen"},
	{"Esc", "Dismiss the message, or leave a field"},
}

func (v *View) typedRune(r rune) {
	d := v.desk
	if v.window.Canvas().Overlays().Top() != nil && unicode.ToLower(r) != 'm' {
		return // a dialog is open; only the cure for feedback cannot wait
	}
	switch r = unicode.ToLower(r); r {
	case ' ':
		d.Toggle()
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
	case '?':
		v.showKeys()
	}
}

func (v *View) typedKey(e *fyne.KeyEvent) {
	switch e.Name {
	case fyne.KeyF11:
		v.window.SetFullScreen(!v.window.FullScreen())
	case fyne.KeyReturn, fyne.KeyEnter:
		v.desk.BeginTake()
	case fyne.KeyEscape:
		if v.window.Canvas().Overlays().Top() == nil {
			v.desk.Dismiss()
		} else if v.dialog != nil {
			v.dialog.Hide()
		}
	}
}

func (v *View) showKeys() {
	list := kit.Column(6)
	for _, key := range keyHelp {
		list.Add(kit.Row(look.Gap, kit.AtLeast(64, 0, kit.NewHeading(key[0])), kit.NewText(key[1], look.BodyText, look.Text)))
	}
	list.Add(kit.NewCaption("Unbraid " + v.version))
	v.open(dialog.NewCustom("Keys", "Close", kit.Pad(look.Gap, look.Gap, list), v.window))
}
