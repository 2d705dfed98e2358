package kit

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"unbraid/ui/internal/look"
)

const (
	sliderHeight = 22
	capWidth     = 12
	capHeight    = 18
	trackHeight  = 4
	markReach    = 4 // within which the mouse lands on the mark
	arrowStep    = 0.01
)

// Slider is a level fader. Its position runs from 0 to 1. It is redrawn only
// by SetPosition, so that dragging does not add to the window's frame rate.
type Slider struct {
	pressable
	// OnMove hears every position that the user passes through, and OnRelease
	// the last, unless it is nil.
	OnMove, OnRelease func(position float64)

	position, shown float64
	held, marked    bool
	mark            float64
}

// NewSlider returns a slider at 0.
func NewSlider(onMove func(position float64)) *Slider {
	s := &Slider{OnMove: onMove}
	s.extend(s, func() {})
	return s
}

// SetPosition moves the slider, unless the user is holding it.
func (s *Slider) SetPosition(position float64) {
	if !s.held && !math.IsNaN(position) {
		s.position = min(max(position, 0), 1)
	}
	set(s, &s.shown, s.position)
}

// SetMark marks a position, which the mouse then finds exactly; NaN is none.
func (s *Slider) SetMark(position float64) {
	if set(s, &s.marked, position >= 0 && position <= 1); s.marked {
		set(s, &s.mark, position)
	}
}

// OnMark reports whether the user has put the slider on its mark.
func (s *Slider) OnMark() bool { return s.marked && s.position == s.mark }

// Held is the position that the user is holding the slider at, if any.
func (s *Slider) Held() (position float64, held bool) { return s.position, s.held }

// Dragged implements fyne.Draggable.
func (s *Slider) Dragged(e *fyne.DragEvent) {
	if !s.held {
		unfocus(s)
	}
	travel := float64(s.Size().Width - capWidth)
	position := float64(e.Position.X-capWidth/2) / travel
	if s.marked && math.Abs(position-s.mark)*travel <= markReach {
		position = s.mark
	}
	s.move(position)
}

// DragEnd implements fyne.Draggable.
func (s *Slider) DragEnd() {
	if s.held && s.OnRelease != nil {
		s.OnRelease(s.position)
	}
	s.held = false
}

// Tapped implements fyne.Tappable.
func (s *Slider) Tapped(e *fyne.PointEvent) {
	s.Dragged(&fyne.DragEvent{PointEvent: *e})
	s.DragEnd()
}

// TypedKey implements fyne.Focusable.
func (s *Slider) TypedKey(e *fyne.KeyEvent) {
	switch e.Name {
	case fyne.KeyLeft:
		s.move(s.position - arrowStep)
	case fyne.KeyRight:
		s.move(s.position + arrowStep)
	}
	s.DragEnd()
}

func (s *Slider) move(position float64) {
	if s.Disabled() {
		return
	}
	s.held = true
	s.position = min(max(position, 0), 1)
	s.OnMove(s.position)
}

// CreateRenderer implements fyne.Widget.
func (s *Slider) CreateRenderer() fyne.WidgetRenderer {
	track, passed := &canvas.Rectangle{CornerRadius: trackHeight / 2}, &canvas.Rectangle{CornerRadius: trackHeight / 2}
	knob, mark := &canvas.Rectangle{CornerRadius: 3}, &canvas.Rectangle{}
	return newRenderer(s, fixed(4*capWidth, sliderHeight), func(size fyne.Size) {
		track.FillColor, passed.FillColor = theme.Color(theme.ColorNameInputBorder), theme.Color(look.Input)
		s.paint(knob, look.Accent)
		left, middle := float32(s.shown)*(size.Width-capWidth), float32(int(size.Height/2))
		Place(track, 0, middle-trackHeight/2, size.Width, trackHeight)
		Place(passed, 0, middle-trackHeight/2, left+capWidth/2, trackHeight)
		Place(knob, left, middle-capHeight/2, capWidth, capHeight)
		mark.FillColor, mark.Hidden = theme.Color(look.Muted), !s.marked
		Place(mark, float32(int(float32(s.mark)*(size.Width-capWidth)))+capWidth/2-1, 0, 2, size.Height)
	}, mark, track, passed, knob)
}
