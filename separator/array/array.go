// Package array says where microphones are, and from that where talkers are.
// Separation itself needs no geometry.
//
// Seen from above, azimuth runs anticlockwise from +x, and z points up.
package array

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"unbraid/separator"
	"unbraid/separator/internal/typed"
)

// Position is a place in metres.
type Position struct{ X, Y, Z float64 }

// Array is a set of microphones.
type Array struct {
	Name  string // what Load takes
	Title string // for people
	Mics  []Position
	// Channels are those of the input that carry Mics, counted from 0. With nil
	// the input has just these microphones, in this order.
	Channels []int
}

// Load finds an array by its name, its shape or its file.
//
// "circle:6,9.3cm" has six microphones on a circle of that diameter,
// anticlockwise from +x. "line:4,5cm" has four that far apart, along +x. A file
// has x y z in metres for each microphone, a line each.
func Load(spec string) (Array, error) {
	var names []string
	for _, a := range Named() {
		if strings.EqualFold(a.Name, strings.TrimSpace(spec)) {
			return a, nil
		}
		names = append(names, a.Name)
	}
	shape, size, _ := strings.Cut(strings.ToLower(typed.Plain(spec)), ":")
	text, err := typed.ReadFile(spec)
	switch {
	case err != nil && (shape == "circle" || shape == "line"):
		return loadShape(shape, size)
	case errors.Is(err, fs.ErrNotExist):
		return Array{}, fmt.Errorf("no array %q: give a file of positions, circle:COUNT,DIAMETER, line:COUNT,SPACING, or one of %s", spec, strings.Join(names, ", "))
	case err != nil:
		return Array{}, fmt.Errorf("cannot read the array: %w", err)
	}
	mics, err := parsePositions(text)
	if err = cmp.Or(err, check(mics)); err != nil {
		return Array{}, fmt.Errorf("array %s: %w", spec, err)
	}
	return Array{Name: spec, Title: fmt.Sprintf("%d microphones from %s", len(mics), filepath.Base(spec)), Mics: mics}, nil
}

func loadShape(shape, text string) (Array, error) {
	count, length, _ := strings.Cut(text, ",")
	n, countErr := strconv.Atoi(strings.TrimSpace(count))
	size, unit, sizeErr := parseLength(length)
	if countErr != nil || sizeErr != nil || unit == 0 || size <= 0 || n < separator.MinMics || n > separator.MaxMics {
		return Array{}, fmt.Errorf("cannot make a %s of %s: give %d to %d microphones and a size with its unit, as in circle:6,9.3cm (the diameter) or line:4,50mm (the spacing)",
			shape, typed.Quote(text), separator.MinMics, separator.MaxMics)
	}
	size *= unit
	a := Array{Name: shape + ":" + text}
	if shape == "circle" {
		a.Title, a.Mics = fmt.Sprintf("Circle of %d, %.3g cm across", n, 100*size), circle(n, size/2, 0, 1)
		return a, check(a.Mics)
	}
	a.Title = fmt.Sprintf("Line of %d, %.3g cm apart", n, 100*size)
	for m := range n {
		a.Mics = append(a.Mics, Position{X: size * (float64(m) - float64(n-1)/2)})
	}
	return a, check(a.Mics)
}

// circle starts at an azimuth in degrees, and runs anticlockwise for a sense of 1.
func circle(n int, radius, first, sense float64) (mics []Position) {
	for m := range n {
		sin, cos := math.Sincos((first + sense*360*float64(m)/float64(n)) / degreesPerRadian)
		mics = append(mics, Position{X: radius * cos, Y: radius * sin})
	}
	return mics
}

// The narrowest and the widest array, in metres. Past them the unit is wrong.
const narrowest, widest = 0.001, 10

func check(mics []Position) error {
	if len(mics) < separator.MinMics {
		return errors.New("it needs two microphones or more: write x y z in metres for each, a line each")
	}
	var width float64
	for _, p := range mics {
		for _, q := range mics {
			width = max(width, r3.Norm(r3.Sub(r3.Vec(p), r3.Vec(q))))
		}
	}
	if !(width >= narrowest && width <= widest) {
		return fmt.Errorf("its microphones span %.3g m, outside 1 mm to %d m: give metres, or name the unit, as in a first line of x y z (mm)", width, widest)
	}
	return nil
}

// Pick fits the array to an input of width channels, of which the user chose
// some, or with nil none. The result's Channels are those to separate, and its
// Mics their positions.
func (a Array) Pick(chosen []int, width int) (Array, error) {
	wired := a.Channels
	if width == len(a.Mics) {
		// The microphones alone, as in a recording that Unbraid made of them.
		if wired = firstChannels(width); chosen == nil {
			a.Channels = nil
			return a, nil
		}
	}
	switch {
	case chosen == nil && wired != nil && slices.Max(wired) < width:
		return a, nil
	case chosen == nil && wired != nil:
		return Array{}, fmt.Errorf("array %s has its microphones on channels %d to %d, but the input has %d: switch the device to its raw channels, or choose another array",
			a.Name, slices.Min(wired)+1, slices.Max(wired)+1, width)
	case len(chosen) == len(a.Mics) && (a.Channels == nil || !containsAll(wired, chosen)):
		a.Channels = slices.Clone(chosen)
		return a, nil
	case chosen == nil || !containsAll(wired, chosen):
		return Array{}, fmt.Errorf("array %s has %d microphones, but %d channels are in use: choose the channels that are its microphones, in its order",
			a.Name, len(a.Mics), cmp.Or(len(chosen), width))
	}
	picked := Array{Name: a.Name, Title: a.Title, Channels: slices.Clone(chosen)}
	for _, channel := range chosen {
		picked.Mics = append(picked.Mics, a.Mics[slices.Index(wired, channel)])
	}
	return picked, nil
}

func firstChannels(n int) []int {
	channels := make([]int, n)
	for i := range channels {
		channels[i] = i
	}
	return channels
}

func containsAll(all, some []int) bool {
	return !slices.ContainsFunc(some, func(channel int) bool { return !slices.Contains(all, channel) })
}
