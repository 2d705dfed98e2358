package array

import (
	"math"
	"slices"
	"strings"
)

// product is an array that is sold, and how its device shows itself.
type product struct {
	Array
	words  []string // of which one is in the device's name
	inputs int
}

// products has the positions and channels that ODAS (github.com/introlab/odas,
// config/odaslive) uses for these devices. The Kinect's were measured by
// Giampiero Salvi ("MS Kinect microphone array geometry", 2013). The XVF3800's
// are what its firmware reports, by Seeed's manual of its control tool, and the
// UMA-16's are Acoular's (github.com/acoular/acoular, minidsp_uma-16.xml).
func products() []product {
	return []product{
		{Array{"respeaker-usb", "ReSpeaker USB Mic Array", circle(4, 0.032, 180, 1), []int{1, 2, 3, 4}}, []string{"respeaker 4 mic array", "respeaker usb", "arrayuac10"}, 6},
		{Array{"respeaker-xvf3800", "reSpeaker XVF3800", circle(4, 0.033*math.Sqrt2, -45, 1), []int{2, 3, 4, 5}}, []string{"xvf3800 4 mic array"}, 6},
		{Array{"respeaker-4", "ReSpeaker 4-Mic board", circle(4, 0.0405, 180, -1), firstChannels(4)}, []string{"seeed 4mic", "seeed4mic"}, 4},
		{Array{"respeaker-6", "ReSpeaker 6-Mic board", circle(6, 0.0463, 120, 1), firstChannels(6)}, []string{"seeed 8mic", "seeed8mic"}, 8},
		{Array{"uma-8", "miniDSP UMA-8", append([]Position{{}}, circle(6, 0.043, 90, -1)...), firstChannels(7)}, []string{"uma 8", "uma8", "micarray raw"}, 8},
		{Array{"uma-16", "miniDSP UMA-16", uma16(), firstChannels(16)}, []string{"uma 16", "uma16"}, 16},
		{Array{"ps-eye", "PlayStation Eye", []Position{{Y: -0.03}, {Y: 0.01}, {Y: -0.01}, {Y: 0.03}}, firstChannels(4)}, []string{"playstation eye", "ps3 eye", "camera b4.0"}, 4},
		{Array{"kinect", "Kinect for Xbox 360", []Position{{X: 0.113}, {X: -0.036}, {X: -0.076}, {X: -0.113}}, firstChannels(4)}, []string{"kinect usb audio", "kinect audio"}, 4},
	}
}

// uma16 is a grid of four by four, wired in pairs: up its right half, then down its left.
func uma16() (mics []Position) {
	const pitch = 0.042
	for m := range 16 {
		column, row := 2+m%2, m/2
		if m >= 8 {
			column, row = m%2, 7-m/2
		}
		mics = append(mics, Position{X: pitch * (float64(column) - 1.5), Y: pitch * (float64(row) - 1.5)})
	}
	return mics
}

// Named lists the arrays that are known by name.
func Named() []Array {
	var arrays []Array
	for _, p := range products() {
		arrays = append(arrays, p.Array)
	}
	return arrays
}

// Suggest finds the array that a device's name and its number of inputs give
// away. With 0 inputs the name alone must do.
func Suggest(device string, inputs int) (Array, bool) {
	name := strings.NewReplacer("-", " ", "_", " ").Replace(strings.ToLower(device))
	for _, p := range products() {
		if (inputs == 0 || inputs == p.inputs) && slices.ContainsFunc(p.words, func(word string) bool { return strings.Contains(name, word) }) {
			return p.Array, true
		}
	}
	return Array{}, false
}

// Contradicted returns the array that a device's name gives away, if a is
// another of those that are known by name.
func (a Array) Contradicted(device string) (Array, bool) {
	known, is := Suggest(device, 0)
	isProduct := slices.ContainsFunc(Named(), func(other Array) bool { return other.Name == a.Name })
	return known, is && isProduct && known.Name != a.Name
}
