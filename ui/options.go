package ui

import (
	"cmp"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"unbraid/audio/scene"
	"unbraid/separator/preset"
	"unbraid/ui/internal/result"
	"unbraid/ui/internal/settings"
)

// Options override the last set-up; a zero field leaves it as it was. With
// Files, Device or Demo the window opens running.
type Options struct {
	Files      []string // the microphones of one take, or the folder of a result
	References []string // its true sources
	Device     string
	Demo       string
	Output     string // the device to listen on
	Rate       int    // of Device
	Channels   []int  // the source's microphones, counted from 0
	Tuning     *preset.Preset
	Version    string // shown with the keys
	Array      string // where the microphones are: an array's name, shape or file
	Sync       bool   // Files come from different recorders
	Join       bool   // Files follow one another
	// DenoiseRooms has the denoiser on for rooms alone, whatever Tuning says.
	DenoiseRooms bool
}

// apply changes setup, and reports whether a source was named.
func (o Options) apply(setup *settings.Setup) (named bool, err error) {
	switch {
	case len(o.Files) > 0:
		setup.Use(settings.Files)
		setup.Files = settings.FileSource{Paths: absolute(o.Files), References: absolute(o.References), Sync: o.Sync, Join: o.Join}
		if dir, is := result.Named(setup.Files.Paths[0]); is && len(o.Files) == 1 {
			setup.Files = settings.FileSource{Result: dir}
		}
	case o.Device != "":
		setup.Use(settings.Device)
		setup.Device = settings.DeviceSource{Name: o.Device}
	case o.Demo != "":
		setup.UseDemo(o.Demo)
		_, err = scene.Open(o.Demo)
	}
	if o.Channels != nil {
		*setup.Channels() = channelList(o.Channels)
	}
	if o.Array != "" {
		*setup.Array() = o.Array
		if _, err := os.Stat(o.Array); err == nil {
			*setup.Array() = absolute([]string{o.Array})[0]
		}
	}
	if o.Tuning != nil {
		setup.Tuning, setup.DenoiseRooms = *o.Tuning, o.DenoiseRooms
	}
	setup.Device.Rate = cmp.Or(o.Rate, setup.Device.Rate)
	setup.Output = cmp.Or(o.Output, setup.Output)
	return len(o.Files) > 0 || o.Device != "" || o.Demo != "", err
}

// absolute lets files be found again by a start from another folder.
func absolute(paths []string) (found []string) {
	for _, path := range paths {
		if full, err := filepath.Abs(path); err == nil && path != "-" {
			path = full
		}
		found = append(found, path)
	}
	return found
}

func channelList(channels []int) string {
	numbers := make([]string, len(channels))
	for i, c := range channels {
		numbers[i] = strconv.Itoa(c + 1)
	}
	return strings.Join(numbers, ",")
}
