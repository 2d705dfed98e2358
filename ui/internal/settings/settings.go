// Package settings keeps the window's last set-up between runs.
package settings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"unbraid/separator"
	"unbraid/separator/preset"
)

// Each version added keys and changed none, so an older file reads as it is.
const version = 3

// Kind says where sound comes from.
type Kind string

// The kinds of source.
const (
	Demo   Kind = "demo"
	Files  Kind = "files"
	Device Kind = "device"
)

// Setup is all that returns at the next start. Each kind of source keeps its
// own choices, so that trying a demo does not lose the array's channels.
type Setup struct {
	Source     Kind    `toml:"source"`
	Output     string  `toml:"output"`     // "" is the default device
	Recordings string  `toml:"recordings"` // "" is the default folder
	Loop       bool    `toml:"loop"`
	Light      bool    `toml:"light"`
	VirtualMic bool    `toml:"virtual_mic"` // offer a microphone to other programs
	Labels     string  `toml:"labels"`      // the extension of label files; "" is the default one
	Volume     float64 `toml:"volume"`      // of the speaker, in dB
	KeepLevels bool    `toml:"keep_levels"` // do not bring everyone to one loudness

	Demo   DemoSource   `toml:"demo"`
	Files  FileSource   `toml:"files"`
	Device DeviceSource `toml:"device"`

	Tuning preset.Preset `toml:"-"`
	// DenoiseRooms lets the method in use decide Tuning's Denoise.
	DenoiseRooms bool `toml:"denoise_rooms"`
	// Own is the tuning of files and microphones, kept while a demo has its own.
	Own *OwnTuning `toml:"-"`
}

// OwnTuning is Setup's Tuning and DenoiseRooms.
type OwnTuning struct {
	Tuning       preset.Preset
	DenoiseRooms bool
}

// DemoSource is a demo by name; "" is the first.
type DemoSource struct {
	Name     string `toml:"name"`
	Channels string `toml:"-"`
	Array    string `toml:"-"` // "" is the demo's own
}

// FileSource is the microphones of one take, and its true sources if known.
type FileSource struct {
	Paths      []string `toml:"paths"`
	References []string `toml:"references"`
	Channels   string   `toml:"channels"`
	Array      string   `toml:"array"`
	Sync       bool     `toml:"sync"`   // the files come from different recorders
	Join       bool     `toml:"join"`   // they follow one another
	Result     string   `toml:"result"` // the folder of the offline result on show, if any
}

// DeviceSource is an input device; zero values are the default one as it comes.
type DeviceSource struct {
	Name     string `toml:"name"`
	Rate     int    `toml:"rate"`
	Channels string `toml:"channels"`
	Array    string `toml:"array"`
}

// Default is the set-up of a first start.
func Default() Setup { return Setup{Source: Demo, Loop: true, DenoiseRooms: true} }

// Use turns to the last source of a kind, and to its tuning.
func (s *Setup) Use(kind Kind) {
	if s.Source = kind; kind == Demo {
		s.UseDemo(s.Demo.Name)
	} else if s.Own != nil {
		s.Tuning, s.DenoiseRooms, s.Own = s.Own.Tuning, s.Own.DenoiseRooms, nil
	}
}

// UseDemo turns to a demo, with the tuning that shows it best.
func (s *Setup) UseDemo(name string) {
	if s.Own == nil {
		s.Own = &OwnTuning{s.Tuning, s.DenoiseRooms}
	}
	s.Source, s.Demo, s.Tuning, s.DenoiseRooms = Demo, DemoSource{Name: name}, preset.Preset{}, true
	if name == "paper" {
		s.Tuning.Params = separator.Paper()
	}
}

// Channels points at the chosen source's channels as typed, such as "2-5"; "" is all.
func (s *Setup) Channels() *string {
	switch s.Source {
	case Files:
		return &s.Files.Channels
	case Device:
		return &s.Device.Channels
	}
	return &s.Demo.Channels
}

// Array points at the name, shape or file of the chosen source's array; "" is none.
func (s *Setup) Array() *string {
	switch s.Source {
	case Files:
		return &s.Files.Array
	case Device:
		return &s.Device.Array
	}
	return &s.Demo.Array
}

// document is the file. The tuning is the text of a preset, which has its own version.
type document struct {
	Version         int    `toml:"version"`
	Preset          string `toml:"preset"`
	OwnPreset       string `toml:"own_preset,omitempty"`
	OwnDenoiseRooms bool   `toml:"own_denoise_rooms,omitempty"`
	Setup
}

func marshal(s Setup) ([]byte, error) {
	if slices.Contains(s.Files.Paths, "-") || slices.Contains(s.Files.References, "-") {
		s.Files = FileSource{} // standard input will not be there next time
	}
	doc := document{Version: version, Preset: string(s.Tuning.Marshal()), Setup: s}
	if s.Own != nil {
		doc.OwnPreset, doc.OwnDenoiseRooms = string(s.Own.Tuning.Marshal()), s.Own.DenoiseRooms
	}
	return toml.Marshal(doc)
}

func parse(text []byte) (Setup, error) {
	// The version is read alone: a newer file's other keys may not decode.
	var header struct{ Version int }
	if _, err := toml.Decode(string(text), &header); err == nil && header.Version > version {
		return Setup{}, errors.New("it was written by a newer Unbraid")
	}
	doc := document{Setup: Default()}
	doc.DenoiseRooms = false // a stored tuning keeps its Denoise
	meta, err := toml.Decode(string(text), &doc)
	switch {
	case err != nil:
		return Setup{}, errors.New(strings.TrimPrefix(err.Error(), "toml: "))
	case doc.Version < 1:
		return Setup{}, errors.New("it has no version")
	case len(meta.Undecoded()) > 0:
		return Setup{}, fmt.Errorf("it has an unknown key, %s", meta.Undecoded()[0])
	case doc.Source != Demo && doc.Source != Files && doc.Source != Device:
		return Setup{}, fmt.Errorf("it has an unknown source, %q", doc.Source)
	case math.IsNaN(doc.Volume) || math.IsInf(doc.Volume, 0):
		return Setup{}, fmt.Errorf("it has a volume of %g", doc.Volume)
	}
	if doc.Preset != "" {
		doc.Tuning, err = preset.Parse([]byte(doc.Preset))
	}
	if doc.OwnPreset != "" && err == nil {
		doc.Own = &OwnTuning{DenoiseRooms: doc.OwnDenoiseRooms}
		doc.Own.Tuning, err = preset.Parse([]byte(doc.OwnPreset))
	}
	return doc.Setup, err
}
