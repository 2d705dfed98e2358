package look

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
)

// Sizes, in Fyne's units.
const (
	SmallText = 12
	BodyText  = 14
	LargeText = 20
	Gap       = 8
	Radius    = 6
	KeyHeight = 30
)

var sizes = map[fyne.ThemeSizeName]float32{
	theme.SizeNameText:            BodyText,
	theme.SizeNameCaptionText:     SmallText,
	theme.SizeNameInnerPadding:    6,
	theme.SizeNamePadding:         4,
	theme.SizeNameLineSpacing:     1,
	theme.SizeNameInlineIcon:      18,
	theme.SizeNameInputRadius:     Radius,
	theme.SizeNameSelectionRadius: Radius,
	theme.SizeNameScrollBar:       8,
	theme.SizeNameScrollBarSmall:  4,
}

type deskTheme struct {
	fyne.Theme
	variant fyne.ThemeVariant
	colours map[fyne.ThemeColorName]color.Color
}

var (
	darkTheme  = &deskTheme{Theme: theme.DefaultTheme(), variant: theme.VariantDark, colours: palette(true)}
	lightTheme = &deskTheme{Theme: theme.DefaultTheme(), variant: theme.VariantLight, colours: palette(false)}
)

// Use gives the application the light or the dark theme, whatever the system
// prefers: which one reads better depends on the projector.
func Use(light bool) {
	wanted := darkTheme
	if light {
		wanted = lightTheme
	}
	// Setting a theme, even the same one, makes Fyne load its fonts again.
	if settings := fyne.CurrentApp().Settings(); settings.Theme() != wanted {
		settings.SetTheme(wanted)
	}
}

func (t *deskTheme) Color(name fyne.ThemeColorName, _ fyne.ThemeVariant) color.Color {
	if c, ok := t.colours[name]; ok {
		return c
	}
	return t.Theme.Color(name, t.variant)
}

func (t *deskTheme) Size(name fyne.ThemeSizeName) float32 {
	if size, ok := sizes[name]; ok {
		return size
	}
	return t.Theme.Size(name)
}
