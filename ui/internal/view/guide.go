package view

import (
	"cmp"
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"

	"unbraid/separator/pipeline"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
)

// guide takes the curve's place during the solo takes, so that the meters stay in sight.
type guide struct {
	*View
	object   fyne.CanvasObject
	title    *kit.Text
	advice   *kit.Paragraph
	progress *kit.Scope
	take     *kit.Key
}

func newGuide(v *View) *guide {
	g := &guide{
		View: v, title: kit.NewText("", look.LargeText, look.Text),
		advice: kit.NewParagraph("", theme.SizeNameText, look.Muted),
		take:   kit.NewKey("Start take", theme.MediaRecordIcon(), v.desk.BeginTake),
	}
	g.title.Bold, g.title.Elastic = true, true
	g.take.SetLit(true)
	g.progress = kit.NewProgress(func() float64 { return v.desk.Guide.Progress })
	keys := kit.Row(look.Gap, kit.Grow(kit.Middle(kit.AtLeast(0, 8, g.progress))), g.take, kit.NewKey("Cancel", nil, v.desk.CancelGuide))
	g.object = container.NewStack(kit.NewPlate(look.Scope), kit.Pad(12, 6, kit.Column(4, g.title, kit.Grow(g.advice), keys)))
	return g
}

func (g *guide) show() {
	state := g.desk.Guide
	g.reveal(state.Open, g.object)
	if !state.Open {
		return
	}
	who := either(state.Talker == pipeline.Background, "everyone stays quiet", fmt.Sprintf("talker %d speaks alone", state.Talker+1))
	g.title.SetText(fmt.Sprintf("Take %d of %d: %s", state.Talker+2, state.Talkers+1, who))
	advice := fmt.Sprintf("Press Start take, or Return. It lasts %.0f s. ", state.Seconds()) +
		either(state.Talker == pipeline.Background, "This one tells the room's own noise from the talkers.", "Speak without pausing, from your usual seat.")
	g.advice.SetText(cmp.Or(state.Problem, either(state.Taking, "Taking…", advice)))
	g.advice.SetColour(either(state.Problem != "", look.Warning, look.Muted))
	g.take.SetEnabled(!state.Taking)
}

func (g *guide) animate() {
	if g.desk.Guide.Open {
		g.progress.Refresh()
	}
}
