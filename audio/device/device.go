// Package device captures and plays sound through PortAudio.
//
// A device is named as List names it, by its ID, or by a part of its name that
// no other device has; the empty name is the default device. The functions may
// be called from any goroutine, and none waits for ever on a device that is gone.
package device

import (
	"errors"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/device/internal/server"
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
	Host            string // the sound system, such as PipeWire or ALSA
	Inputs, Outputs int    // channels
	Rate            int    // the device's own, in Hz

	DefaultInput, DefaultOutput bool

	ID   string // the sound server's name for one of its sources or sinks
	Note string // what the user should know before choosing it, if anything

	// Alias marks ALSA's other names for what the sound server lists, such as
	// pulse and default. They can be opened, but a list for people leaves them out.
	Alias bool
	// Monitor marks an input that repeats an output, and is no microphone.
	Monitor bool
}

// LikelierArray returns the input of a list that looks more like a microphone
// array than the one in use: that with the most channels, if it has more than two
// and the one in use has not.
func LikelierArray(list []Info, inUse Info) (array Info, exists bool) {
	for _, d := range list {
		// Software devices claim any number of channels.
		hardware := d.ID != "" && !d.Monitor || d.Host != "ALSA" && d.ID == "" || hardwareName.MatchString(d.Name)
		if hardware && d.Inputs > max(2, array.Inputs) && inUse.Inputs <= 2 {
			array, exists = d, true
		}
	}
	return array, exists
}

// found is a device of the present scan.
type found struct {
	Info
	shortName string
	native    *portaudio.DeviceInfo // for a source or sink, the plug-in that reaches it
	plugin    plugin
	// What lies behind the plug-in, if the server has said.
	source, sink *server.Endpoint
	pipeWire     bool // the server is PipeWire
	private      bool // made by Unbraid, so neither listed nor picked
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

func (d found) isDefault(dir direction) bool {
	return dir == input && d.DefaultInput || dir == output && d.DefaultOutput
}

func (d found) isALSA() bool { return d.native.HostApi.Type == portaudio.ALSA }

// List looks for devices afresh, for which any Playback pauses a moment. While
// a Capture is open it finds only the sound server's new ones, since a full
// search would lose input. The server's sources and sinks come first.
func List() ([]Info, error) {
	return call(func() ([]Info, error) {
		if err := system.rescan(); err != nil {
			return nil, err
		}
		var list []Info
		for _, d := range system.devices {
			if d.Inputs+d.Outputs > 0 && !d.private {
				list = append(list, d.Info)
			}
		}
		return list, nil
	}, nil)
}
