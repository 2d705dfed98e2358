package view

import (
	"fmt"
	"image"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/separator"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

const (
	ticksHeight    = 17
	shareWidth     = 38
	mostNamedLanes = 8
	timeSteps      = 4
)

// timeline shows who spoke when: a lane for each output, under the outputs' scopes.
type timeline struct {
	*View
	object        *fyne.Container
	title         *kit.Text
	scope         *kit.Scope
	touch         *kit.Touch
	names, shares [separator.MaxMics]*kit.Text
	ticks         [timeSteps + 1]*kit.Text
	lanes         int
}

func newTimeline(v *View) *timeline {
	t := &timeline{View: v, title: kit.NewCaption("Turns, and share of the talk")}
	t.scope = kit.NewScope(t.draw)
	t.touch = kit.NewTouch(func(at fyne.Position) { v.desk.Seek(float64(at.X / t.touch.Size().Width)) })
	t.object = container.New(t, t.title, t.scope, t.touch)
	for k := range t.names {
		t.names[k], t.shares[k] = kit.NewCaption(""), kit.NewCaption("")
		t.shares[k].Align = fyne.TextAlignTrailing
		t.object.Objects = append(t.object.Objects, t.names[k], t.shares[k])
	}
	for i := range t.ticks {
		t.ticks[i] = kit.NewCaption("")
		t.ticks[i].Align = fyne.TextAlignCenter
		t.object.Objects = append(t.object.Objects, t.ticks[i])
	}
	t.ticks[0].Align, t.ticks[timeSteps].Align = fyne.TextAlignLeading, fyne.TextAlignTrailing
	return t
}

// laneHeight gives more than mostNamedLanes no more room than those.
func (t *timeline) laneHeight() int {
	return either(t.lanes <= 4, 16, 13*mostNamedLanes/max(t.lanes, mostNamedLanes))
}

// MinSize implements fyne.Layout.
func (t *timeline) MinSize([]fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(0, float32(t.lanes*t.laneHeight()+ticksHeight))
}

// Layout implements fyne.Layout.
func (t *timeline) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	const left, tickWidth = stripEdge + look.Gap, 70
	width, height := size.Width-scopesLeft-meterWidth-3, size.Height-ticksHeight
	kit.Place(t.scope, scopesLeft, 0, width, height)
	kit.Place(t.touch, scopesLeft, 0, width, height)
	kit.Place(t.title, left, height+1, scopesLeft-left-4, ticksHeight)
	for k := range t.lanes {
		y := float32(k*t.laneHeight() + (t.laneHeight()-ticksHeight)/2)
		kit.Place(t.names[k], left, y, scopesLeft-left-shareWidth-4, ticksHeight)
		kit.Place(t.shares[k], scopesLeft-shareWidth-4, y, shareWidth, ticksHeight)
	}
	for i, tick := range t.ticks {
		x := scopesLeft + width*float32(i)/timeSteps - float32(tick.Align)*tickWidth/2
		kit.Place(tick, float32(int(x)), height+1, tickWidth, ticksHeight)
	}
}

func (t *timeline) show(lanes int) {
	t.misplaced = t.misplaced || lanes != t.lanes
	t.lanes = lanes
	t.reveal(lanes > 0, t.object)
	t.reveal(t.desk.CanSeek(), t.touch)
	for k := range t.names {
		t.reveal(k < lanes && lanes <= mostNamedLanes, t.names[k], t.shares[k])
	}
	for k := range lanes {
		t.names[k].SetText(t.desk.Name(k))
		t.names[k].SetColour(t.talkerColour(k))
	}
}

func (t *timeline) read() {
	for k, talker := range t.desk.Talkers[:t.lanes] {
		t.shares[k].SetText(either(talker.Empty, "", fmt.Sprintf("%.0f%%", 100*talker.Share)))
	}
	from, to, _ := t.desk.Timeline()
	for i, tick := range t.ticks {
		at := (to - from) * time.Duration(i) / timeSteps
		if t.desk.Snapshot.Length > 0 {
			tick.SetText(minutes(at))
		} else {
			tick.SetText(secondsAgo((from + at - to).Seconds()))
		}
	}
}

func (t *timeline) draw(img *image.RGBA) {
	d, width, height := t.desk, img.Rect.Dx(), img.Rect.Dy()
	g := plot.Graph{Image: img, X: plot.Axis{Steps: timeSteps}, Y: plot.Axis{Steps: t.lanes}}
	inks := kit.Inks(look.Text)
	g.Clear(inks)
	from, to, now := d.Timeline()
	if to <= from || t.lanes == 0 {
		return
	}
	column := func(at time.Duration) int { return int(float64(width) * float64(at-from) / float64(to-from)) }
	rim := max(height/t.lanes/6, 1)
	for _, turn := range d.Turns {
		if k := turn.Output; turn.End > from {
			left := column(turn.Start)
			bar := image.Rect(left, k*height/t.lanes+rim+1, max(column(turn.End), left+1), (k+1)*height/t.lanes-rim+1)
			plot.Fill(img, bar, look.RGBA(look.Output(k)))
		}
	}
	if d.CanSeek() {
		plot.Fill(img, image.Rect(column(now)-1, 0, column(now)+1, height), inks.Strong)
	}
}
