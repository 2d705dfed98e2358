package desk

import (
	"errors"
	"fmt"
	"slices"

	"unbraid/audio/device"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/ui/internal/settings"
)

// Rescan looks for devices, and for the rates of the chosen input.
func (d *Desk) Rescan() {
	hardware, setup, live := d.hardware, d.Setup, d.Live()
	d.background(func() func() {
		devices, err := hardware.List()
		var rates []int
		if err == nil && setup.Source == settings.Device && !live {
			rates, _ = hardware.Rates(setup.Device.Name, separator.MinMics) // Start says what is wrong with the device
		}
		return func() { d.scanned(devices, rates, err) }
	})
}

func (d *Desk) scanned(devices []device.Info, rates []int, err error) {
	d.Devices = devices
	if rates != nil {
		d.Rates = rates
	}
	d.suggestArray()
	if d.Setup.Source != settings.Device || d.Running() || d.Starting() {
		return
	}
	if err == nil && len(d.InputDevices()) == 0 {
		err = errors.New("no device with two or more microphones was found: plug in an array or a stereo interface, then press Rescan")
	}
	if err != nil {
		d.cannotStart(err)
	} else {
		d.unsay(aboutSource)
	}
}

// InputDevices are those with enough channels to separate, the real microphones first.
func (d *Desk) InputDevices() []device.Info {
	inputs := func(monitors bool) []device.Info {
		return slices.DeleteFunc(slices.Clone(d.Devices), func(i device.Info) bool {
			return i.Inputs < separator.MinMics || i.Alias || i.Monitor != monitors
		})
	}
	return append(inputs(false), inputs(true)...)
}

// OutputDevices are those that can play.
func (d *Desk) OutputDevices() []device.Info {
	return slices.DeleteFunc(slices.Clone(d.Devices), func(i device.Info) bool { return i.Outputs == 0 || i.Alias })
}

// InputDevice describes the chosen input device, if the last scan found it.
func (d *Desk) InputDevice() (device.Info, bool) {
	name := d.Setup.Device.Name
	i := slices.IndexFunc(d.Devices, func(info device.Info) bool {
		return info.Inputs > 0 && (name == "" && info.DefaultInput || name != "" && (info.Name == name || info.ID == name))
	})
	if i < 0 {
		return device.Info{}, false
	}
	return d.Devices[i], true
}

// suggestArray offers a likelier input than the default one, or the array that
// the input's name gives away. It says each thing once.
func (d *Desk) suggestArray() {
	info, found := d.InputDevice()
	chosen := d.Setup.Device
	about := fmt.Sprint(info.Name, chosen.Array, len(d.Devices))
	if !found || d.Setup.Source != settings.Device || about == d.suggestedFor {
		return
	}
	d.suggestedFor = about
	n := Notice{topic: aboutArray, lasting: true, cause: true, Action: "Use this array"}
	if better, ok := device.LikelierArray(d.InputDevices(), info); ok && chosen.Name == "" {
		n.Text = fmt.Sprintf("The default input is %s. %s has %d channels, and is more likely your array.", info.Name, better.Name, better.Inputs)
		n.Action, n.Do = "Use that input", func() { d.ChooseDevice(better.Name) }
	} else if a, ok := array.Suggest(info.Name, info.Inputs); ok && chosen.Array == "" {
		n.Text = fmt.Sprintf("This input looks like a %s. Naming the array picks its raw channels and shows the map.", a.Title)
		n.Do = func() { d.ChooseArray(a.Name) }
	} else if a, ok := (array.Array{Name: chosen.Array}).Contradicted(info.Name); ok {
		n.Level, n.Text = Warning, fmt.Sprintf("This input looks like a %s, not the array that is chosen, so the channels and the map may be wrong.", a.Title)
		n.Do = func() { d.ChooseArray(a.Name) }
	} else {
		return
	}
	d.say(n)
}
