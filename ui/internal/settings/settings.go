// Package settings keeps the window's last set-up between runs.
package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"unbraid/separator/preset"
)

// Version 2 added keys and changed none, so a file of version 1 reads as it is.
const version = 2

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
	Source     Kind   `toml:"source"`
	Output     string `toml:"output"`     // "" is the default device
	Recordings string `toml:"recordings"` // "" is the default folder
	Loop       bool   `toml:"loop"`
	Light      bool   `toml:"light"`
	VirtualMic bool   `toml:"virtual_mic"` // offer the chosen output as a microphone
	Labels     string `toml:"labels"`      // the extension of label files; "" is the default one

	Demo   DemoSource   `toml:"demo"`
	Files  FileSource   `toml:"files"`
	Device DeviceSource `toml:"device"`

	Tuning preset.Preset `toml:"-"`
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
	Sync       bool     `toml:"sync"` // the files come from different recorders
}

// DeviceSource is an input device; zero values are the default one as it comes.
type DeviceSource struct {
	Name     string `toml:"name"`
	Rate     int    `toml:"rate"`
	Channels string `toml:"channels"`
	Array    string `toml:"array"`
}

// Default is the set-up of a first start.
func Default() Setup { return Setup{Source: Demo, Loop: true} }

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
	Version int    `toml:"version"`
	Preset  string `toml:"preset"`
	Setup
}

func marshal(s Setup) ([]byte, error) {
	if slices.Contains(s.Files.Paths, "-") || slices.Contains(s.Files.References, "-") {
		s.Files = FileSource{} // standard input will not be there next time
	}
	return toml.Marshal(document{Version: version, Preset: string(s.Tuning.Marshal()), Setup: s})
}

func parse(text []byte) (Setup, error) {
	// The version is read alone: a newer file's other keys may not decode.
	var header struct{ Version int }
	if _, err := toml.Decode(string(text), &header); err == nil && header.Version > version {
		return Setup{}, errors.New("it was written by a newer Unbraid")
	}
	doc := document{Setup: Default()}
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
	}
	if doc.Preset != "" {
		doc.Tuning, err = preset.Parse([]byte(doc.Preset))
	}
	return doc.Setup, err
}
