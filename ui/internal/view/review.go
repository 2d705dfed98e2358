package view

import (
	"fmt"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"unbraid/separator"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/result"
)

const (
	laneHead     = 196
	overviewRoom = 26
	reviewSteps  = 6
)

// review is the page on which an offline result is checked, mended and exported.
type review struct {
	*View
	object         fyne.CanvasObject
	sheet          *fyne.Container
	lanes          *lanes
	heads          [separator.MaxMics]laneHeader
	ticks          [reviewSteps + 1]*kit.Text
	everyone, loop *kit.Key
	undo, export   *kit.Key
	people         int
	exporting      result.Export // as last chosen
}

type laneHeader struct {
	object       fyne.CanvasObject
	listen, more *kit.Key
	name, share  *kit.Text
}

func newReview(v *View) *review {
	d := v.desk
	r := &review{View: v, lanes: newLanes(v), exporting: defaultExport}
	r.everyone, r.loop = kit.NewKey("Everyone", nil, d.ToggleEveryone), kit.NewChoice("Loop turn", d.ToggleRegion)
	r.undo, r.export = kit.NewKey("Undo", theme.ContentUndoIcon(), d.Undo), kit.NewKey("Export…", nil, r.askExport)
	r.sheet = container.New(r, r.lanes.objects()...)
	for k := range r.heads {
		r.heads[k] = r.newHead(k)
		r.sheet.Objects = append(r.sheet.Objects, r.heads[k].object)
	}
	for i := range r.ticks {
		r.ticks[i] = kit.NewCaption("")
		r.ticks[i].Align = either(i == 0, fyne.TextAlignLeading, either(i == reviewSteps, fyne.TextAlignTrailing, fyne.TextAlignCenter))
		r.sheet.Objects = append(r.sheet.Objects, r.ticks[i])
	}
	pair := func(name string, back, on fyne.Resource, step func(by int)) fyne.CanvasObject {
		return kit.Row(3, kit.Pad(3, 0, kit.NewText(name, look.SmallText, look.Muted)),
			kit.NewKey("", back, func() { step(-1) }).Narrow(), kit.NewKey("", on, func() { step(1) }).Narrow())
	}
	header := kit.Row(look.Gap, kit.NewHeading("Review"), r.everyone, kit.Grow(),
		pair("Turn", theme.NavigateBackIcon(), theme.NavigateNextIcon(), d.SkipTurn),
		pair("Overlap", theme.NavigateBackIcon(), theme.NavigateNextIcon(), d.SkipOverlap),
		pair("Zoom", theme.ZoomOutIcon(), theme.ZoomInIcon(), r.lanes.zoomBy),
		kit.AtLeast(84, 0, r.loop), kit.Grow(), r.undo, r.export)
	r.object = kit.Panel(kit.Column(6, header, kit.Grow(r.sheet)))
	return r
}

func (r *review) newHead(k int) laneHeader {
	h := laneHeader{name: kit.NewHeading(""), share: kit.NewCaption("")}
	h.listen = kit.NewKey("", theme.VolumeUpIcon(), func() { r.pressListen(k) }).Narrow()
	h.more = kit.NewKey("", theme.MoreVerticalIcon(), func() {
		widget.ShowPopUpMenuAtRelativePosition(r.menu(k), r.window.Canvas(), fyne.NewPos(0, look.KeyHeight), r.heads[k].more)
	}).Narrow()
	h.listen.SetColour(look.Output(k))
	h.name.Elastic, h.share.Align = true, fyne.TextAlignTrailing
	h.name.SetColour(look.Output(k))
	h.object = kit.Row(4, h.listen, kit.Grow(h.name, kit.NewTouch(func(fyne.Position) { r.askName(k) })), kit.AtLeast(30, 0, h.share), h.more)
	return h
}

// menu is what can be done with a person.
func (r *review) menu(k int) *fyne.Menu {
	d := r.desk
	items := []*fyne.MenuItem{fyne.NewMenuItem("Name…", func() { r.askName(k) })}
	for into := range r.people {
		if into != k {
			items = append(items, fyne.NewMenuItem("Merge into "+d.Name(into), func() { d.Merge(k, into) }))
		}
	}
	return fyne.NewMenu("", append(items, fyne.NewMenuItem("Drop: this is nobody", func() { d.Drop(k) }))...)
}

// MinSize implements fyne.Layout.
func (*review) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(laneHead+300, 300) }

// Layout implements fyne.Layout.
func (r *review) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	const tickWidth = 80
	width, height := size.Width-laneHead, size.Height-overviewRoom-ticksHeight
	r.lanes.place(laneHead, width, height)
	for k, h := range r.heads[:r.people] {
		lane := height / float32(r.people)
		tall := min(look.KeyHeight, lane-2)
		kit.Place(h.object, 0, float32(int(overviewRoom+(float32(k)+0.5)*lane-tall/2)), laneHead-look.Gap, tall)
	}
	for i, tick := range r.ticks {
		kit.Place(tick, float32(int(laneHead+width*float32(i)/reviewSteps-float32(tick.Align)*tickWidth/2)), size.Height-ticksHeight+1, tickWidth, ticksHeight)
	}
}

func (r *review) show() {
	d := r.desk
	people := len(d.Result().People)
	r.misplaced = r.misplaced || people != r.people
	r.people = people
	for k, h := range r.heads {
		if r.reveal(k < people, h.object); k < people {
			h.name.SetText(r.numberedName(k))
			h.share.SetText(fmt.Sprintf("%.0f%%", 100*d.Talkers[k].Share))
			h.listen.SetLit(d.Hears(k))
			h.listen.SetEnabled(d.Running())
			h.more.SetEnabled(d.Chore == nil)
		}
	}
	looping := d.Region != desk.Span{}
	r.loop.SetLit(looping)
	r.loop.SetLabel(either(looping, "End loop", "Loop turn"))
	r.everyone.SetLit(d.HearsEveryone())
	r.everyone.SetEnabled(d.Running())
	r.undo.SetEnabled(d.CanUndo())
	r.export.SetEnabled(d.Chore == nil)
}

func (r *review) animate() {
	r.lanes.animate()
	span := r.lanes.span
	for i, tick := range r.ticks {
		at := span.From + (span.To-span.From)*time.Duration(i)/reviewSteps
		tick.SetText(minutes(at) + either(span.To-span.From < time.Minute, fmt.Sprintf(".%d", at%time.Second/(time.Second/10)), ""))
	}
}

func (r *review) typedRune(key rune) {
	switch key {
	case 'z':
		r.lanes.zoomBy(1)
	case 'x':
		r.lanes.zoomBy(-1)
	case 'l':
		r.desk.ToggleRegion()
	case 'u':
		r.desk.Undo()
	}
}
