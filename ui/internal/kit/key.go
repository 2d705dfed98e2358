package kit

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/theme"

	"unbraid/ui/internal/look"
)

const (
	keyIconSize = 18
	keyMargin   = 10
	keyIconGap  = 5
)

// Key is a button that can be lit, like those of a mixing desk.
type Key struct {
	pressable
	label  string
	icon   fyne.Resource
	colour fyne.ThemeColorName
	lit    bool
	margin float32
}

// NewKey returns an unlit key. It may lack the label or the icon.
func NewKey(label string, icon fyne.Resource, action func()) *Key {
	k := &Key{label: label, icon: icon, colour: look.Accent, margin: keyMargin}
	k.extend(k, action)
	return k
}

// NewChoice returns a key that lights quietly, to show what is chosen.
func NewChoice(label string, action func()) *Key {
	k := NewKey(label, nil, action)
	k.colour = look.Selected
	return k
}

// Narrow makes the key hardly wider than what is on it, and returns it.
func (k *Key) Narrow() *Key {
	k.margin = 3
	return k
}

func (k *Key) String() string { return k.label }

// SetLabel changes the words.
func (k *Key) SetLabel(label string) { set(k, &k.label, label) }

// SetIcon changes the icon.
func (k *Key) SetIcon(icon fyne.Resource) { set(k, &k.icon, icon) }

// SetColour changes the colour that the key has when lit.
func (k *Key) SetColour(colour fyne.ThemeColorName) { set(k, &k.colour, colour) }

// SetLit turns the key's light on or off.
func (k *Key) SetLit(lit bool) { set(k, &k.lit, lit) }

func (k *Key) colours() (fill, ink fyne.ThemeColorName) {
	switch {
	case k.Disabled():
		return look.Key, look.Disabled
	case k.lit && k.colour == look.Selected:
		return k.colour, look.Text
	case k.lit:
		return k.colour, look.OnAccent
	}
	return look.Key, look.Text
}

// contentWidth is the width of icon and label together.
func (k *Key) contentWidth() float32 {
	width := fyne.MeasureText(k.label, look.BodyText, fyne.TextStyle{}).Width
	if k.icon == nil {
		return width
	}
	if k.label == "" {
		return keyIconSize
	}
	return keyIconSize + keyIconGap + width
}

// CreateRenderer implements fyne.Widget.
func (k *Key) CreateRenderer() fyne.WidgetRenderer {
	face := &canvas.Rectangle{CornerRadius: look.Radius}
	icon := &canvas.Image{FillMode: canvas.ImageFillContain}
	label := &canvas.Text{TextSize: look.BodyText, Alignment: fyne.TextAlignTrailing}
	minSize := func() fyne.Size { return fyne.NewSize(k.contentWidth()+2*k.margin, look.KeyHeight) }
	return newRenderer(k, minSize, func(size fyne.Size) {
		fill, ink := k.colours()
		k.paint(face, fill)
		face.Resize(size)
		label.Text, label.Color = k.label, theme.Color(ink)
		width := k.contentWidth()
		if k.icon != nil && width > size.Width { // the icon speaks for a key that is squeezed
			label.Text, width = "", keyIconSize
		}
		left := float32(int(size.Width-width) / 2)
		Place(label, left, 0, width, size.Height)
		icon.Hidden = k.icon == nil
		if k.icon != nil {
			icon.Resource = theme.NewColoredResource(k.icon, ink)
			Place(icon, left, (size.Height-keyIconSize)/2, keyIconSize, keyIconSize)
			icon.Refresh()
		}
	}, face, icon, label)
}
