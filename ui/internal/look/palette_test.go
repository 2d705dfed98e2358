package look

import (
	"image/color"
	"math"
	"testing"

	"fyne.io/fyne/v2"
)

type triple = [3]float64

func linear(c color.Color) (rgb triple) {
	r, g, b, _ := c.RGBA()
	for i, v := range []uint32{r, g, b} {
		rgb[i] = math.Pow((float64(v)/0xffff+0.055)/1.055, 2.4)
	}
	return rgb
}

func apply(m [3]triple, v triple) (out triple) {
	for i, row := range m {
		out[i] = max(row[0]*v[0]+row[1]*v[1]+row[2]*v[2], 0)
	}
	return out
}

var toXYZ = [3]triple{{0.4339, 0.3762, 0.1899}, {0.2126, 0.7152, 0.0722}, {0.0177, 0.1095, 0.8728}} // over the white point

func lab(rgb triple) triple {
	xyz := apply(toXYZ, rgb)
	x, y, z := math.Cbrt(xyz[0]), math.Cbrt(xyz[1]), math.Cbrt(xyz[2])
	return triple{116*y - 16, 500 * (x - y), 200 * (y - z)}
}

// visions are the full-severity matrices of Machado, Oliveira and Fernandes (2009).
var visions = map[string][3]triple{
	"typical":      {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
	"protanopia":   {{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
	"deuteranopia": {{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
	"tritanopia":   {{1.256, -0.077, -0.179}, {-0.078, 0.931, 0.148}, {0.005, 0.691, 0.304}},
}

func TestColourBlindPeopleCanTellOutputsApart(t *testing.T) {
	const plain, visible = 20, 8 // CIE76 distances: within the first four, and within all
	for _, dark := range []bool{true, false} {
		colours := palette(dark)
		for vision, matrix := range visions {
			for i := range outputNames {
				for j := range i {
					a := lab(apply(matrix, linear(colours[Output(i)])))
					b := lab(apply(matrix, linear(colours[Output(j)])))
					distance := math.Hypot(a[0]-b[0], math.Hypot(a[1]-b[1], a[2]-b[2]))
					if distance < visible || i < 4 && distance < plain {
						t.Errorf("dark %v, %s: outputs %d and %d are %.0f apart", dark, vision, j+1, i+1, distance)
					}
				}
			}
		}
	}
}

func TestTextHasContrast(t *testing.T) {
	const least = 4.5 // WCAG level AA
	pairs := [][2]fyne.ThemeColorName{
		{Text, Key}, {Text, Selected}, {Muted, Panel}, {Muted, Window}, {OnAccent, Accent}, {OnAccent, Danger},
		{Warning, WarningWash}, {Danger, DangerWash}, {OnAccent, Warning},
	}
	for _, name := range outputNames {
		pairs = append(pairs, [2]fyne.ThemeColorName{OnAccent, name}, [2]fyne.ThemeColorName{name, Scope})
	}
	for _, dark := range []bool{true, false} {
		colours := palette(dark)
		for _, pair := range pairs {
			a := apply(toXYZ, linear(colours[pair[0]]))[1] + 0.05
			b := apply(toXYZ, linear(colours[pair[1]]))[1] + 0.05
			if ratio := max(a/b, b/a); ratio < least {
				t.Errorf("dark %v: %s on %s has contrast %.1f", dark, pair[0], pair[1], ratio)
			}
		}
	}
}
