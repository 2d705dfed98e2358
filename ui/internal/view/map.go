package view

import (
	"fmt"
	"image"
	"math"
	"strconv"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/kit"
	"unbraid/ui/internal/look"
	"unbraid/ui/internal/plot"
)

// Sizes on the map, as shares of the radius of the circle that the talkers sit on.
const (
	talkerSize = 0.16
	glowSize   = 0.42
	arraySize  = 0.2
	micSize    = 0.035
)

// talkerMap shows the array from above, and the talkers round it. Only their
// directions are known, so all are drawn equally far away.
type talkerMap struct {
	*View
	object fyne.CanvasObject
	sheet  *fyne.Container
	scope  *kit.Scope
	touch  *kit.Touch
	note   *kit.Text
	points [4]*kit.Text // of the compass
	labels []spotLabel  // reused from frame to frame
	spots  []spot
	large  bool // for an audience: with everyone named, and also without a geometry
}

// spot is a place where a talker is drawn. On a line array each has two.
type spot struct {
	output  int
	azimuth float64
}

type spotLabel struct{ number, name *kit.Text }

func newTalkerMap(v *View, large bool) *talkerMap {
	m := &talkerMap{View: v, large: large, note: kit.NewCaption("")}
	m.note.Align = fyne.TextAlignTrailing
	m.scope, m.touch = kit.NewScope(m.draw), kit.NewTouch(m.tapped)
	m.sheet = container.New(m, m.scope)
	for i := range m.points {
		m.points[i] = kit.NewText(fmt.Sprint(90*i, "°"), look.SmallText, look.Disabled)
		m.points[i].Align = fyne.TextAlignCenter
		m.sheet.Objects = append(m.sheet.Objects, m.points[i])
	}
	if large {
		m.object = container.NewStack(m.sheet, m.touch)
		return m
	}
	m.object = kit.Panel(kit.Column(6, kit.Row(look.Gap, kit.NewHeading("Map"), kit.Grow(m.note)), kit.Grow(m.sheet, m.touch)))
	return m
}

// radius is that of the circle that the talkers sit on.
func (m *talkerMap) radius() float32 {
	size := m.scope.Size()
	if m.large {
		return min(0.26*size.Width, 0.34*size.Height)
	}
	return max(min(size.Width, size.Height)/2-ticksHeight, 1) / (1 + talkerSize)
}

// at is the point in a direction from the array, at a share of that radius.
func (m *talkerMap) at(azimuth, share float64) fyne.Position {
	size, distance := m.scope.Size(), share*float64(m.radius())
	sin, cos := math.Sincos(azimuth * math.Pi / 180)
	return fyne.NewPos(size.Width/2+float32(distance*cos), size.Height/2-float32(distance*sin))
}

// MinSize implements fyne.Layout.
func (*talkerMap) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(200, 150) }

// Layout implements fyne.Layout.
func (m *talkerMap) Layout(_ []fyne.CanvasObject, size fyne.Size) {
	const nameWidth = 96
	m.scope.Resize(size)
	put := func(text *kit.Text, at fyne.Position, width float32) {
		left := min(max(at.X-width/2, 0), size.Width-width)
		kit.Place(text, float32(int(left+0.5)), float32(int(at.Y-ticksHeight/2.0+0.5)), width, ticksHeight)
	}
	if m.large {
		m.layOutLarge(size)
		return
	}
	for i, point := range m.points {
		put(point, m.at(90*float64(i), either(i%2 == 0, 0.62, 0.68)), 36)
	}
	for i, s := range m.spots {
		at := m.at(s.azimuth, 1)
		put(m.labels[i].number, at, 24)
		away := 1.2*talkerSize*m.radius() + ticksHeight/2 + 1
		room := max(2*min(at.X, size.Width-at.X), 64)
		put(m.labels[i].name, at.AddXY(0, either(at.Y < size.Height/2, -away, away)), min(room, nameWidth*m.radius()/80))
	}
}

// layOutLarge sets each name outside the circle, where neighbours' do not meet.
func (m *talkerMap) layOutLarge(size fyne.Size) {
	height := float32(int(m.radius() / 5))
	put := func(text *kit.Text, left, middle, width, share float32) {
		text.SetTextSize(float32(int(share * height)))
		kit.Place(text, float32(int(left)), float32(int(middle-height/2)), width, height)
	}
	for i, point := range m.points {
		at := m.at(90*float64(i), 0.62)
		point.Hidden = !m.desk.Mapped()
		put(point, at.X-height, at.Y, 2*height, 0.45)
	}
	for i, s := range m.spots {
		l, at, out := m.labels[i], m.at(s.azimuth, 1), m.at(s.azimuth, 1+1.4*talkerSize)
		put(l.number, at.X-height, at.Y, 2*height, 0.8)
		sin, cos := math.Sincos(s.azimuth * math.Pi / 180)
		// The name slides from above the talker to beside them, and a long one is set smaller.
		before := (1 - float32(min(max(3*cos, -1), 1))) / 2
		const margin, usual, least = 4, 0.8, 0.5
		room := min((out.X-margin)/before, (size.Width-out.X-margin)/(1-before), size.Width/3)
		widthAt := func(share float32) float32 {
			return fyne.MeasureText(l.name.String(), float32(int(share*height)), fyne.TextStyle{Bold: true}).Width + 2
		}
		share := min(max(usual*room/widthAt(usual), least), usual)
		width := min(widthAt(share), room)
		put(l.name, out.X-before*width, out.Y-float32(sin)*height/2, width, share)
	}
}

func (m *talkerMap) show() {
	d := m.desk
	m.reveal(d.Mapped(), m.object)
	note := "Click a talker to listen"
	switch {
	case !d.Running():
		note = "From above"
	case len(m.spots) == 0 && d.Params().Method != separator.Room && d.Params().Method != separator.Auto:
		note = "Directions need the method room"
	case len(m.spots) == 0:
		note = "Waiting for a talker"
	case d.Talkers[m.spots[0].output].Direction.Ambiguous:
		note = "A line cannot tell front from back"
	}
	m.note.SetText(note)
}

func (m *talkerMap) animate() {
	d := m.desk
	m.spots = m.spots[:0]
	switch {
	case m.large && d.Inputs != nil:
		for k, seat := range d.Seats() {
			if !math.IsNaN(seat) {
				m.spots = append(m.spots, spot{k, seat})
			}
		}
	case m.large:
	case !d.Mapped():
		return
	default:
		for k, t := range d.Talkers {
			if t.Located {
				m.spots = append(m.spots, spot{k, t.Direction.Azimuth})
			}
			if t.Located && t.Direction.Ambiguous {
				m.spots = append(m.spots, spot{k, t.Direction.Mirror})
			}
		}
	}
	m.label()
	m.Layout(nil, m.sheet.Size())
	m.scope.Refresh()
}

func (m *talkerMap) label() {
	for len(m.labels) < len(m.spots) {
		l := spotLabel{kit.NewText("", look.SmallText, look.OnAccent), kit.NewCaption("")}
		l.number.Bold, l.number.Align, l.name.Align = true, fyne.TextAlignCenter, fyne.TextAlignCenter
		l.name.Bold = m.large
		m.labels, m.sheet.Objects = append(m.labels, l), append(m.sheet.Objects, l.number, l.name)
	}
	for i, s := range m.spots {
		m.labels[i].number.SetText(strconv.Itoa(s.output + 1))
		m.labels[i].name.SetText(either(m.large, m.publicName(s.output), m.desk.GivenName(s.output)))
		m.labels[i].name.SetColour(look.Text)
	}
	for _, spare := range m.labels[len(m.spots):] {
		spare.number.SetText("")
		spare.name.SetText("")
	}
}

func (m *talkerMap) tapped(at fyne.Position) {
	nearest, reach := -1, float64(glowSize*m.radius())
	for _, s := range m.spots {
		offset := m.at(s.azimuth, 1).Subtract(at)
		if distance := math.Hypot(float64(offset.X), float64(offset.Y)); distance < reach {
			nearest, reach = s.output, distance
		}
	}
	if nearest >= 0 {
		m.desk.ListenTo(pipeline.Listen(nearest + 1))
	}
}

func (m *talkerMap) draw(img *image.RGBA) {
	d, inks := m.desk, kit.Inks(look.Input)
	plot.Fill(img, img.Rect, inks.Paper)
	scale := float32(img.Rect.Dx()) / max(m.scope.Size().Width, 1)
	circle := func(at fyne.Position, share float32) plot.Circle {
		return plot.Circle{X: at.X * scale, Y: at.Y * scale, Radius: share * m.radius() * scale}
	}
	circle(m.at(0, 0), 1).Ring(img, inks.Grid, either[float32](m.large, 4, 1.5)*scale)
	circle(m.at(0, 0), arraySize+3*micSize).Disc(img, inks.Grid)
	for mic := range d.Array.Mics {
		ink := either(!d.MicOn(mic) || d.Snapshot.LeftOut().Has(mic), look.Disabled, either(mic == 0, look.Text, look.Input))
		circle(m.at(micPlace(d.Array.Mics, mic)), either[float32](mic == 0, 1.5*micSize, micSize)).Disc(img, look.RGBA(ink))
	}
	for _, s := range m.spots {
		if glow := float32(d.Talkers[s.output].Glow); glow > 0.02 && d.Running() {
			circle(m.at(s.azimuth, 1), glowSize).Glow(img, look.RGBA(look.Output(s.output)), 0.9*glow)
		}
	}
	for _, s := range m.spots {
		circle(m.at(s.azimuth, 1), talkerSize).Disc(img, look.RGBA(look.Output(s.output)))
		if d.Hears(s.output) && d.Running() {
			circle(m.at(s.azimuth, 1), 1.2*talkerSize).Ring(img, inks.Strong, either[float32](m.large, 4, 2)*scale)
		}
	}
}

// micPlace is where a microphone is drawn: the array is scaled to arraySize.
func micPlace(mics []array.Position, mic int) (azimuth, share float64) {
	var x, y, widest float64
	for _, p := range mics {
		x, y = x+p.X/float64(len(mics)), y+p.Y/float64(len(mics))
	}
	for _, p := range mics {
		widest = max(widest, math.Hypot(p.X-x, p.Y-y), 1e-9)
	}
	x, y = mics[mic].X-x, mics[mic].Y-y
	return math.Atan2(y, x) * 180 / math.Pi, arraySize * math.Hypot(x, y) / widest
}
