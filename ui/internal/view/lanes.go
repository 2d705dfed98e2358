package view

import (
	"image"
	"image/color"
	"math"
	"time"

	"fyne.io/fyne/v2"

	"unbraid/separator"
	"unbraid/ui/internal/desk"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
	"unbraid/ui/internal/result"
)

const closestZoom = 3 * time.Second

// lanes is a stretch of each person's waveform, under an overview of the whole take.
type lanes struct {
	*View
	scope, overview   *kit.Scope
	surface, scroller *kit.Surface
	playhead          *kit.Plate

	span, dragged desk.Span
	length        time.Duration
	position      time.Duration // at the last frame
	drawn         lanesLook
}

// lanesLook is all that the pictures depend on. They are too large to be drawn on every frame.
type lanesLook struct {
	span, marked desk.Span
	outlines     [separator.MaxMics]*result.Outline
	light, whole bool
}

func newLanes(v *View) *lanes {
	l := &lanes{View: v, surface: kit.NewSurface(), scroller: kit.NewSurface(), playhead: kit.NewPlate(look.Text)}
	l.scope, l.overview = kit.NewScope(l.draw), kit.NewScope(l.drawOverview)
	l.surface.OnTap = func(at fyne.Position) { v.desk.SeekTime(l.timeAt(at.X)) }
	l.surface.OnDrag, l.surface.OnScroll = l.mark, l.scrolled
	l.scroller.OnTap = func(at fyne.Position) { l.look(time.Duration(float64(at.X)*float64(l.length)), 0.5, l.width()) }
	l.scroller.OnDrag = func(_, to fyne.Position, _ bool) { l.scroller.OnTap(to) }
	return l
}

func (l *lanes) objects() []fyne.CanvasObject {
	return []fyne.CanvasObject{l.overview, l.scroller, l.scope, l.playhead, l.surface}
}

func (l *lanes) place(left, width, height float32) {
	kit.Place(l.overview, left, 0, width, overviewRoom-4)
	kit.Place(l.scroller, left, 0, width, overviewRoom-4)
	kit.Place(l.scope, left, overviewRoom, width, height)
	kit.Place(l.surface, left, overviewRoom, width, height)
	l.placePlayhead()
}

func (l *lanes) width() time.Duration { return l.span.To - l.span.From }

func (l *lanes) timeAt(share float32) time.Duration {
	return l.span.From + time.Duration(float64(share)*float64(l.width()))
}

func (l *lanes) shareOf(at time.Duration) float32 {
	return float32(float64(at-l.span.From) / float64(max(l.width(), 1)))
}

// look shows so much, with a moment at a share of the way across.
func (l *lanes) look(at time.Duration, share float32, width time.Duration) {
	width = min(max(width, closestZoom), l.length)
	from := min(max(at-time.Duration(float64(share)*float64(width)), 0), l.length-width)
	l.span = desk.Span{From: from, To: from + width}
	l.desk.Changed()
}

// zoomBy halves what is on show, or with -1 doubles it, about the playhead if that is in sight.
func (l *lanes) zoomBy(steps int) {
	share := l.shareOf(l.position)
	l.zoom(float64(steps), either(share >= 0 && share <= 1, share, 0.5))
}

func (l *lanes) zoom(steps float64, about float32) {
	l.look(l.timeAt(about), about, time.Duration(float64(l.width())*math.Exp2(-min(max(steps, -4), 4))))
}

func (l *lanes) scrolled(at fyne.Position, by fyne.Delta) {
	const perDoubling, perWidth = 50, 250 // of the wheel's travel
	if across := either(kit.ShiftHeld(), by.DX+by.DY, by.DX); across != 0 {
		l.look(l.timeAt(-across/perWidth), 0, l.width())
	} else {
		l.zoom(float64(by.DY/perDoubling), at.X)
	}
}

func (l *lanes) mark(from, to fyne.Position, ended bool) {
	if l.dragged = (desk.Span{From: l.timeAt(min(from.X, to.X)), To: l.timeAt(max(from.X, to.X))}); ended {
		l.desk.SetRegion(l.dragged)
		l.dragged = desk.Span{}
	}
	l.desk.Changed()
}

func (l *lanes) animate() {
	d := l.desk
	if length := d.Result().Take.Duration(); length != l.length {
		l.length, l.span = length, desk.Span{To: length}
	}
	l.follow(d.Position())
	now := lanesLook{span: l.span, marked: either(l.dragged != desk.Span{}, l.dragged, d.Region), light: d.Setup.Light, whole: !d.Outlining()}
	for k := range d.Result().People {
		now.outlines[k] = d.Outline(k)
	}
	if now != l.drawn || !now.whole {
		l.drawn = now
		l.scope.Refresh()
		l.overview.Refresh()
	}
	l.placePlayhead()
}

// follow turns the page when the playhead leaves it or jumps, but not when the user has scrolled away.
func (l *lanes) follow(position time.Duration) {
	inSight := func(at time.Duration) bool { return at >= l.span.From && at <= l.span.To }
	const jump = time.Second / 2
	if !inSight(position) && (inSight(l.position) || (position-l.position).Abs() > jump) {
		l.look(position, 0.1, l.width())
	}
	l.position = position
}

func (l *lanes) placePlayhead() {
	share, size := l.shareOf(l.position), l.scope.Size()
	at := l.scope.Position().AddXY(float32(int(min(max(share, 0), 1)*size.Width))-1, 0)
	kit.Place(l.playhead, at.X, at.Y, either[float32](share >= 0 && share <= 1, 2, 0), size.Height)
}

// columns is the pixels of a span, in a picture of another.
func columns(img *image.RGBA, whole, part desk.Span, top, bottom int) image.Rectangle {
	column := func(at time.Duration) int {
		return int(float64(img.Rect.Dx()) * min(max(float64(at-whole.From)/float64(max(whole.To-whole.From, 1)), -1), 2))
	}
	return image.Rect(column(part.From), top, max(column(part.To), column(part.From)+1), bottom)
}

// drawTurns paints each turn in the share of its lane from top to bottom.
func (l *lanes) drawTurns(img *image.RGBA, span desk.Span, top, bottom float32, ink func(person int) color.RGBA) {
	lane := float32(img.Rect.Dy()) / float32(len(l.desk.Result().People))
	for _, turn := range l.desk.Turns {
		if k := float32(turn.Output); turn.End > span.From && turn.Start < span.To {
			plot.Fill(img, columns(img, span, desk.Span{From: turn.Start, To: turn.End}, int((k+top)*lane), int((k+bottom)*lane)), ink(turn.Output))
		}
	}
}

func (l *lanes) draw(img *image.RGBA) {
	inks, height := kit.Inks(look.Text), img.Rect.Dy()
	if !l.desk.Separated() {
		plot.Fill(img, img.Rect, inks.Paper)
		return
	}
	outlines := l.drawn.outlines[:len(l.desk.Result().People)]
	plot.Graph{Image: img, X: plot.Axis{Steps: reviewSteps}, Y: plot.Axis{Steps: len(outlines)}}.Clear(inks)
	if marked := l.drawn.marked; marked != (desk.Span{}) {
		plot.Fill(img, columns(img, l.span, marked, 0, height), plot.Mix(inks.Paper, look.RGBA(look.Selected), 0.6))
	}
	var colours [separator.MaxMics]color.RGBA
	var loudest float32
	for k, o := range outlines {
		if colours[k] = look.RGBA(look.Output(k)); o != nil {
			loudest = max(loudest, o.Top())
		}
	}
	l.drawTurns(img, l.span, 0.92, 0.98, func(k int) color.RGBA { return plot.Mix(inks.Paper, colours[k], 0.5) })
	// Columns are tied to the take's time, so that a peak keeps its shape as it scrolls.
	step := max(l.width()/time.Duration(img.Rect.Dx()), 1)
	from, lane := l.span.From/step*step, float32(height)/float32(len(outlines))
	for k, o := range outlines {
		if o == nil {
			continue
		}
		fullScale := max(0.8*o.Top()+0.2*loudest, 1e-4) // a faint output looks faint
		plot.Envelope(img, (float32(k)+0.46)*lane, 0.43*lane/fullScale, colours[k], func(x int) float32 {
			return o.Peak(from+time.Duration(x)*step, from+time.Duration(x+1)*step)
		})
	}
}

func (l *lanes) drawOverview(img *image.RGBA) {
	inks, whole := kit.Inks(look.Text), desk.Span{To: l.length}
	if plot.Fill(img, img.Rect, inks.Paper); !l.desk.Separated() {
		return
	}
	shown := columns(img, whole, l.span, 0, img.Rect.Dy())
	plot.Fill(img, shown, inks.Grid)
	l.drawTurns(img, whole, 0, 1, func(k int) color.RGBA { return plot.Mix(inks.Paper, look.RGBA(look.Output(k)), 0.7) })
	plot.Frame(img, shown, 2, inks.Strong)
}
