// Package look is the window's theme: its colours, in light and dark, and sizes.
package look

import (
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
)

// The colours of the desk, by role.
const (
	Window   = theme.ColorNameBackground
	Text     = theme.ColorNameForeground
	Muted    = theme.ColorNamePlaceHolder
	Disabled = theme.ColorNameDisabled
	Key      = theme.ColorNameButton
	Accent   = theme.ColorNamePrimary
	OnAccent = theme.ColorNameForegroundOnPrimary // text on a lit key
	Warning  = theme.ColorNameWarning
	Danger   = theme.ColorNameError

	Panel       fyne.ThemeColorName = "panel"
	Scope       fyne.ThemeColorName = "scope"
	Grid        fyne.ThemeColorName = "grid"
	Selected    fyne.ThemeColorName = "selected" // a key that shows a choice, with Text on it
	Input       fyne.ThemeColorName = "input"
	WarningWash fyne.ThemeColorName = "warningWash"
	DangerWash  fyne.ThemeColorName = "dangerWash"
)

var outputNames = [...]fyne.ThemeColorName{"output1", "output2", "output3", "output4", "output5", "output6", "output7", "output8"}

// Output is the colour of an output, counted from 0. Colours repeat after
// eight, so an output always shows its number too.
func Output(i int) fyne.ThemeColorName { return outputNames[i%len(outputNames)] }

// The output colours start from Okabe and Ito's set for colour-blind readers.
// They differ in lightness as well as hue, and keep contrast with the scopes.
var (
	darkOutputs  = [len(outputNames)]uint32{0xf5a623, 0x56b4e9, 0xd9609a, 0xb8f2d0, 0xf0e442, 0x8f7dff, 0x1fa67d, 0xe8703a}
	lightOutputs = [len(outputNames)]uint32{0xa66700, 0x0a70c6, 0xa62e6f, 0x145d34, 0x746821, 0x4b2fb0, 0x3a8086, 0x8c1c08}
)

// shades gives each role's dark and light value, as 0xRRGGBBAA.
var shades = map[fyne.ThemeColorName][2]uint32{
	Window:      {0x0f1217ff, 0xe0e4ebff},
	Panel:       {0x1a1f27ff, 0xf1f3f7ff},
	Scope:       {0x0b0e12ff, 0xffffffff},
	Grid:        {0x272e39ff, 0xdde1e8ff},
	Text:        {0xe9edf2ff, 0x171c24ff},
	Muted:       {0x9ba6b5ff, 0x535e6dff},
	Disabled:    {0x5d6776ff, 0x9aa3b0ff},
	Key:         {0x2b333fff, 0xd3d9e3ff},
	Accent:      {0xd5deeaff, 0x2a3545ff},
	OnAccent:    {0x0f1217ff, 0xffffffff},
	Selected:    {0x4b5b72ff, 0xa3b5ceff},
	Input:       {0x9fb0c5ff, 0x56677dff},
	Warning:     {0xffcf5cff, 0x805500ff},
	Danger:      {0xff7a70ff, 0xbb2420ff},
	WarningWash: {0x3a3015ff, 0xfff0c4ff},
	DangerWash:  {0x43201fff, 0xffdedbff},

	theme.ColorNameDisabledButton:      {0x20262fff, 0xe8ebf0ff},
	theme.ColorNameFocus:               {0x8fa3bd55, 0x2a354533},
	theme.ColorNameSelection:           {0x56b4e955, 0x0a72c440},
	theme.ColorNameHover:               {0x8fa3bd30, 0x66758a28},
	theme.ColorNameHyperlink:           {0x56b4e9ff, 0x0a72c4ff},
	theme.ColorNameInputBackground:     {0x2b333fff, 0xffffffff},
	theme.ColorNameInputBorder:         {0x3a4452ff, 0xc5ccd6ff},
	theme.ColorNameMenuBackground:      {0x242b35ff, 0xffffffff},
	theme.ColorNameOverlayBackground:   {0x1a1f27ff, 0xf8f9fbff},
	theme.ColorNameScrollBar:           {0x8fa3bd88, 0x2a354566},
	theme.ColorNameScrollBarBackground: {0, 0},
	theme.ColorNameSeparator:           {0x2b333fff, 0xd5dae2ff},
}

func palette(dark bool) map[fyne.ThemeColorName]color.Color {
	side, outputs := 1, lightOutputs
	if dark {
		side, outputs = 0, darkOutputs
	}
	colours := make(map[fyne.ThemeColorName]color.Color)
	for name, pair := range shades {
		colours[name] = unpack(pair[side])
	}
	for i, rgb := range outputs {
		colours[outputNames[i]] = unpack(rgb<<8 | 0xff)
	}
	return colours
}

func unpack(v uint32) color.NRGBA {
	return color.NRGBA{R: uint8(v >> 24), G: uint8(v >> 16), B: uint8(v >> 8), A: uint8(v)}
}

// RGBA is an opaque colour of the theme in use.
func RGBA(name fyne.ThemeColorName) color.RGBA {
	r, g, b, _ := theme.Color(name).RGBA()
	return color.RGBA{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8), A: 0xff}
}
