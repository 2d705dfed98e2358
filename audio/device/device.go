// Package device captures and plays sound through PortAudio.
//
// A device is named as List names it, or by a part of that name that no other
// device has; the empty name is the default device. The functions may be
// called from any goroutine, and none waits for ever on a device that is gone.
package device

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/gordonklaus/portaudio"
)

var (
	// ErrNoDevice is wrapped by the error for a device that is not there.
	ErrNoDevice = errors.New("no sound device")
	// ErrLost is wrapped by the error of a stream whose device stopped.
	ErrLost = errors.New("lost the sound device")
)

// Info describes a device.
type Info struct {
	Name            string
	Host            string // the sound system, such as ALSA
	Inputs, Outputs int    // channels
	Rate            int    // the device's own, in Hz

	DefaultInput, DefaultOutput bool
}

// found is a device of the present scan.
type found struct {
	Info
	native *portaudio.DeviceInfo
	source *serverSource // what lies behind a sound server's input, if known
}

type direction string

const (
	input  direction = "input"
	output direction = "output"
)

func (d found) channels(dir direction) int {
	if dir == input {
		return d.Inputs
	}
	return d.Outputs
}

// List looks for devices afresh, for which any Playback pauses a moment.
// While a Capture is open it finds no new ones, since that would lose input.
func List() ([]Info, error) {
	return call(func() ([]Info, error) {
		if err := system.rescan(); err != nil {
			return nil, err
		}
		var list []Info
		for _, d := range system.devices {
			if d.Inputs+d.Outputs > 0 {
				list = append(list, d.Info)
			}
		}
		return list, nil
	}, nil)
}

// cardNumber ends an ALSA name, and may change when a device is plugged in again.
var cardNumber = regexp.MustCompile(` \(hw:\d+,\d+\)$`)

// pick finds the device that name means.
func pick(devices []found, name string, dir direction) (found, error) {
	var all, alike []found
	part := strings.ToLower(cardNumber.ReplaceAllString(name, ""))
	for _, d := range devices {
		isDefault := dir == input && d.DefaultInput || dir == output && d.DefaultOutput
		switch {
		case d.channels(dir) == 0:
			continue
		case d.Name == name, name == "" && isDefault:
			return d, nil
		case strings.Contains(strings.ToLower(d.Name), part):
			alike = append(alike, d)
		}
		all = append(all, d)
	}
	switch {
	case len(alike) == 1, len(alike) > 1 && name == "":
		return alike[0], nil
	case len(alike) > 1:
		return found{}, fmt.Errorf("%q fits more than one %s device: choose one of %s", name, dir, describe(alike, dir))
	case len(all) == 0:
		return found{}, fmt.Errorf("%w has an %s%s: plug one in or start the sound server, and close any program that holds it", ErrNoDevice, dir, named(name))
	}
	return found{}, fmt.Errorf("%w has an %s%s: choose one of %s; a device that another program holds is not listed", ErrNoDevice, dir, named(name), describe(all, dir))
}

func named(name string) string {
	if name == "" {
		return ""
	}
	return fmt.Sprintf(" and the name %q", name)
}

func describe(devices []found, dir direction) string {
	words := make([]string, len(devices))
	for i, d := range devices {
		words[i] = fmt.Sprintf("%q (%s)", d.Name, countChannels(d.channels(dir)))
	}
	return strings.Join(words, ", ")
}

func countChannels(n int) string {
	if n == 1 {
		return "1 channel"
	}
	return strconv.Itoa(n) + " channels"
}
