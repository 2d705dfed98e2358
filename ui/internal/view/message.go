package view

import (
	"cmp"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/settings"
)

// message is the line that shows the desk's notice, or else a hint. It is
// always there, so that a warning does not push the plots about.
type message struct {
	*View
	object          fyne.CanvasObject
	plate           *kit.Plate
	text            *kit.Paragraph
	action, dismiss *kit.Key
	do              func()
	progress        *kit.Scope
	working         fyne.CanvasObject
}

func newMessage(v *View) *message {
	m := &message{View: v, plate: kit.NewPlate(look.Panel), text: kit.NewParagraph("", theme.SizeNameText, look.Muted)}
	m.action = kit.NewKey("", nil, func() { m.do() })
	m.action.SetLit(true)
	m.dismiss = kit.NewKey("", theme.CancelIcon(), v.desk.Dismiss)
	m.progress = kit.NewProgress(m.done)
	m.working = kit.Middle(kit.AtLeast(240, 8, m.progress))
	keys := kit.Middle(kit.Row(look.Gap, m.working, m.action, m.dismiss))
	m.object = container.NewStack(m.plate, kit.AtLeast(0, 46, kit.Pad(look.Gap+2, 3, kit.Row(look.Gap, kit.Grow(kit.Middle(m.text)), keys))))
	return m
}

func (m *message) done() float64 {
	if chore := m.desk.Chore; chore != nil {
		return chore.Done()
	}
	done, _ := m.desk.Progress()
	return done
}

func (m *message) show() {
	notice, count := m.desk.Notice()
	wash, ink := look.Panel, look.Text
	chore := m.desk.Chore
	m.reveal(m.desk.Separating() || chore != nil, m.working)
	switch {
	case chore != nil:
		notice, count = desk.Notice{Text: chore.Title + "…", Action: "Cancel", Do: chore.Cancel}, 0
		m.progress.Refresh()
	case m.desk.Separating():
		done, elapsed := m.desk.Progress()
		notice, count = desk.Notice{Text: fmt.Sprintf("Separating offline: %.0f%% after %s.", 100*done, minutes(elapsed)), Action: "Cancel", Do: m.desk.Stop}, 0
		m.progress.Refresh()
	case count == 0:
		notice.Text, ink = m.hint(), look.Muted
	case notice.Level == desk.Warning:
		wash, ink = look.WarningWash, look.Warning
	case notice.Level == desk.Failure:
		wash, ink = look.DangerWash, look.Danger
	}
	more := either(count > 1, fmt.Sprintf("%d more", count-1), "")
	if notice.Text != m.text.String() || more != m.dismiss.String() {
		m.misplaced = true
	}
	m.plate.SetColour(wash)
	m.text.SetColour(ink)
	m.text.SetText(notice.Text)
	m.do = notice.Do
	m.action.SetLabel(notice.Action)
	m.dismiss.SetLabel(more)
	m.reveal(notice.Action != "", m.action)
	m.reveal(count > 0, m.dismiss)
}

func (m *message) hint() string {
	d := m.desk
	switch {
	case d.Starting() && d.Setup.Source == settings.Files && d.Setup.Files.Sync:
		return "Synchronising " + d.SourceTitle() + "…"
	case d.Starting():
		return "Opening " + d.SourceTitle() + "…"
	case d.Comparing():
		return "You hear the replay of the chosen output. X switches between A and B, and Esc goes back to the sound itself."
	case d.Page == desk.BenchPage:
		return "Every change is replayed on the same sound. K pins a curve, X compares A and B by ear, and B leaves the Bench."
	case d.Page == desk.ReviewPage:
		return "Click to play from there, drag to loop, and turn the wheel to zoom. The key beside a name merges or drops that person."
	case d.Paused():
		return "Paused. Press the space bar to go on."
	case !d.Running():
		return "Press Start, or the space bar. You can also drop sound files on this window." + either(d.Offering(), " Other programs keep their microphone, silent.", "")
	case !d.Audible():
		return "Nothing can be heard. Choose where to listen in the Source panel."
	case d.Listen == pipeline.Mute:
		return "Muted. Press Listen, or an output's number, to hear it." + m.air()
	}
	then := either(d.Snapshot.Loudspeaker.Heard, " The loudspeaker is being cancelled.", "") + either(d.Separated(), " It was separated offline.", "") + m.air()
	if d.Listen == pipeline.Mixture {
		return fmt.Sprintf("You hear the mixture, as loud as %s. Press F to flip back.%s", m.who(d.Group), then)
	}
	return fmt.Sprintf("You hear %s. Press F to flip to the mixture, or another output's number.%s", m.who(d.Group), then)
}

func (m *message) air() string {
	return either(m.desk.Offering(), " On air: "+m.who(m.desk.Air)+".", "")
}

func (m *message) who(outputs separator.MicSet) string {
	var names []string
	for k := range separator.MaxMics {
		if outputs.Has(k) {
			names = append(names, cmp.Or(m.desk.GivenName(k), fmt.Sprint("output ", k+1)))
		}
	}
	switch {
	case outputs == pipeline.Everyone:
		return "everyone"
	case len(names) > 3:
		return fmt.Sprint(len(names), " people")
	}
	return cmp.Or(strings.Join(names, " and "), "nobody")
}
