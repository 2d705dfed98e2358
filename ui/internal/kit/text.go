package kit

import (
	"sort"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"unbraid/ui/internal/look"
)

// Text is one line. Set its exported fields before it is shown.
type Text struct {
	widget.BaseWidget
	Bold  bool
	Align fyne.TextAlign
	// Elastic text asks for no width, and ends in an ellipsis if it gets too little.
	Elastic bool

	text   string
	size   float32
	colour fyne.ThemeColorName
}

// NewText returns a line of a size and colour.
func NewText(text string, size float32, colour fyne.ThemeColorName) *Text {
	t := &Text{text: text, size: size, colour: colour}
	t.ExtendBaseWidget(t)
	return t
}

// NewHeading returns the name of a panel or of a group of controls.
func NewHeading(text string) *Text {
	t := NewText(text, look.BodyText, look.Text)
	t.Bold = true
	return t
}

// NewCaption returns small, quiet, elastic text.
func NewCaption(text string) *Text {
	t := NewText(text, look.SmallText, look.Muted)
	t.Elastic = true
	return t
}

func (t *Text) String() string { return t.text }

// SetText changes the words.
func (t *Text) SetText(text string) { set(t, &t.text, text) }

// Fits reports whether words would be shown whole.
func (t *Text) Fits(text string) bool {
	room := t.Size().Width
	if !t.Elastic {
		room++ // it is never shortened, and layouts round its width
	}
	return fyne.MeasureText(text, t.size, fyne.TextStyle{Bold: t.Bold}).Width <= room
}

// SetColour changes the colour.
func (t *Text) SetColour(colour fyne.ThemeColorName) { set(t, &t.colour, colour) }

// SetTextSize changes the size of the letters.
func (t *Text) SetTextSize(size float32) { set(t, &t.size, size) }

// CreateRenderer implements fyne.Widget.
func (t *Text) CreateRenderer() fyne.WidgetRenderer {
	line := &canvas.Text{Alignment: t.Align, TextStyle: fyne.TextStyle{Bold: t.Bold}}
	minSize := func() fyne.Size {
		if t.Elastic {
			return fyne.NewSize(0, fyne.MeasureText("M", t.size, line.TextStyle).Height)
		}
		return fyne.MeasureText(t.text, t.size, line.TextStyle)
	}
	return newRenderer(t, minSize, func(size fyne.Size) {
		line.Text, line.TextSize, line.Color = t.text, t.size, theme.Color(t.colour)
		if t.Elastic {
			line.Text = shorten(t.text, t.size, line.TextStyle, size.Width)
		}
		line.Resize(size)
	}, line)
}

func shorten(text string, size float32, style fyne.TextStyle, width float32) string {
	if width <= 0 {
		return ""
	}
	if fyne.MeasureText(text, size, style).Width <= width {
		return text
	}
	runes := []rune(text)
	tooMany := sort.Search(len(runes), func(n int) bool {
		return fyne.MeasureText(string(runes[:n])+"…", size, style).Width > width
	})
	return string(runes[:max(tooMany-1, 0)]) + "…"
}

// Paragraph is text that wraps.
type Paragraph struct {
	widget.BaseWidget
	rich    *widget.RichText
	segment widget.TextSegment
}

// NewParagraph returns wrapping text of a size and colour.
func NewParagraph(text string, size fyne.ThemeSizeName, colour fyne.ThemeColorName) *Paragraph {
	p := &Paragraph{segment: widget.TextSegment{Text: text, Style: widget.RichTextStyle{SizeName: size, ColorName: colour, Inline: true}}}
	p.rich = widget.NewRichText(&p.segment)
	p.rich.Wrapping = fyne.TextWrapWord
	p.ExtendBaseWidget(p)
	return p
}

// NewHelp returns a control's line of help.
func NewHelp(text string) *Paragraph {
	return NewParagraph(text, theme.SizeNameCaptionText, look.Muted)
}

func (p *Paragraph) String() string { return p.segment.Text }

// SetText changes the words.
func (p *Paragraph) SetText(text string) { set(p, &p.segment.Text, text) }

// SetColour changes the colour.
func (p *Paragraph) SetColour(colour fyne.ThemeColorName) { set(p, &p.segment.Style.ColorName, colour) }

// CreateRenderer implements fyne.Widget.
func (p *Paragraph) CreateRenderer() fyne.WidgetRenderer {
	inset := theme.InnerPadding() // taken back, so that the text lines up with its neighbours
	return widget.NewSimpleRenderer(Pad(-inset, -inset, p.rich))
}
