package desk

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/preset"
	"unbraid/ui/internal/settings"
)

func demoName(setup settings.Setup) string { return cmp.Or(setup.Demo.Name, scene.Demos()[0].Name) }

// Demo describes the chosen demo.
func (d *Desk) Demo() scene.Info {
	name := demoName(d.Setup)
	for _, info := range scene.Demos() {
		if info.Name == name {
			return info
		}
	}
	return scene.Info{Name: name, Title: name}
}

// ChooseKind turns to the demo, files or device that was last chosen.
func (d *Desk) ChooseKind(kind settings.Kind) {
	if kind != d.Setup.Source {
		d.Setup.Use(kind)
		d.sourceChanged()
	}
}

// ChooseDemo picks a demo by name, with its own tuning; "" is the first.
func (d *Desk) ChooseDemo(name string) {
	d.Setup.UseDemo(name)
	d.sourceChanged()
}

// OpenFiles plays sound files as the microphones of one take.
func (d *Desk) OpenFiles(paths []string) {
	d.Setup.Use(settings.Files)
	d.Setup.Files = settings.FileSource{Paths: paths}
	d.forgetSource()
	d.Start()
	d.offerResult()
}

// AddFile adds more microphones, or a part, to the take.
func (d *Desk) AddFile(path string) {
	d.Setup.Files.Paths = append(slices.Clone(d.Setup.Files.Paths), path)
	d.Setup.Files.Result = ""
	d.forgetSource()
	d.Start()
}

// SetReferences names the files that hold the take's true sources.
func (d *Desk) SetReferences(paths []string) {
	d.Setup.Files.References = paths
	d.takeChanged()
}

// ChooseDevice picks an input device; "" is the default one.
func (d *Desk) ChooseDevice(name string) {
	if name != d.Setup.Device.Name {
		d.Setup.Device, d.Rates = settings.DeviceSource{Name: name}, nil
	}
	d.Setup.Use(settings.Device)
	d.sourceChanged()
}

// ChooseRate picks the input device's sample rate; 0 is its own.
func (d *Desk) ChooseRate(rate int) {
	d.Setup.Device.Rate = rate
	d.sourceChanged()
}

// ChooseChannels picks the source's microphones from text such as "2-5"; "" is all.
func (d *Desk) ChooseChannels(text string) bool {
	if text = strings.TrimSpace(text); strings.EqualFold(text, "all") {
		text = ""
	}
	if text != "" {
		channels, err := preset.ParseChannels(text)
		if n := len(channels); err == nil && (n < separator.MinMics || n > separator.MaxMics) {
			err = fmt.Errorf("choose %d to %d channels, not %d", separator.MinMics, separator.MaxMics, n)
		}
		if !d.Report(err) {
			return false
		}
	}
	*d.Setup.Channels() = text
	d.takeChanged()
	return true
}

// takeChanged is sourceChanged for a change that an offline result does not have.
func (d *Desk) takeChanged() {
	if d.Setup.Source == settings.Files {
		d.Setup.Files.Result = ""
	}
	d.sourceChanged()
}

// sourceChanged clears the old source's plots, and carries on with the new one if sound was running.
func (d *Desk) sourceChanged() {
	wasOn := d.Running() || d.Starting()
	d.forgetSource()
	switch {
	case wasOn && (d.Setup.Source != settings.Files || len(d.Setup.Files.Paths) > 0):
		d.Start()
	case d.Setup.Source == settings.Device:
		d.Rescan()
	}
}

// forgetSource stops, and drops all that was found in the old source.
func (d *Desk) forgetSource() {
	d.Stop()
	d.starts++
	d.unsay(aboutAction, aboutSource, aboutInput, aboutArray, aboutSeparation)
	d.Inputs, d.Outputs, d.History = nil, nil, History{}
	d.Array, d.Turns, d.Alignments = array.Array{}, nil, ""
	d.leaveResult()
	clear(d.Talkers[:])
	clear(d.names[:])
	d.forgetBench()
	d.remixes = 0
}

// SourceTitle names the chosen source.
func (d *Desk) SourceTitle() string {
	switch d.Setup.Source {
	case settings.Files:
		return cmp.Or(FileNames(d.Setup.Files.Paths), "No file")
	case settings.Device:
		return cmp.Or(d.Setup.Device.Name, "Default input")
	}
	return d.Demo().Title
}

// FileNames lists files without their folders.
func FileNames(paths []string) string {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = filepath.Base(path)
	}
	return strings.Join(names, ", ")
}
