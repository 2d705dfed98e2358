package desk

import (
	"fmt"
	"slices"
	"strings"

	"unbraid/audio/device"
	"unbraid/audio/scene"
	"unbraid/separator/array"
	"unbraid/ui/internal/settings"
)

// misfitSeconds is how long the geometry must fail most talkers before the
// user is told. A talker's first delays are often rough.
const misfitSeconds = 4

// ChooseArray says where the source's microphones are, by an array's name, a
// shape or a file of positions; "" is not known.
func (d *Desk) ChooseArray(spec string) bool {
	if spec = strings.TrimSpace(spec); spec != "" {
		if _, err := array.Load(spec); !d.Report(err) {
			return false
		}
	}
	*d.Setup.Array() = spec
	if !d.Running() || !d.changeArray() {
		d.sourceChanged()
	}
	return true
}

// changeArray keeps what the run has learnt, if neither array picks channels.
func (d *Desk) changeArray() (done bool) {
	chosen, geometry, err := chosenMics(d.Setup, d.run.demo)
	next := run{channels: chosen, array: geometry}
	if err != nil || geometry.Channels != nil || !slices.Equal(chosen, d.run.channels) || next.pick(slices.Max(d.Channels)+1) != nil {
		return false
	}
	d.Array, d.run.fitted = next.array, d.History.Now()
	d.unsay(aboutAction, aboutArray)
	return true
}

// Mapped reports whether it is known where the inputs are.
func (d *Desk) Mapped() bool { return d.Array.Mics != nil }

// orAll spells out a list of channels.
func orAll(channels []int, width int) []int {
	if channels == nil {
		for c := range width {
			channels = append(channels, c)
		}
	}
	return channels
}

func demoArray(info scene.Info) (a array.Array) {
	for _, p := range info.Array {
		a.Mics = append(a.Mics, array.Position{X: p[0], Y: p[1], Z: p[2]})
	}
	return a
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

// suggestArray offers the array that the input device's name gives away.
func (d *Desk) suggestArray() {
	info, found := d.InputDevice()
	if !found || d.Setup.Source != settings.Device || d.Setup.Device.Array != "" || info.Name == d.suggestedFor {
		return
	}
	if a, ok := array.Suggest(info.Name, info.Inputs); ok {
		d.suggestedFor = info.Name
		d.say(Notice{
			topic: aboutArray, lasting: true,
			Text:   fmt.Sprintf("This input looks like a %s. Naming the array picks its raw channels and shows the map.", a.Title),
			Action: "Use this array", Do: func() { d.ChooseArray(a.Name) },
		})
	}
}

func (d *Desk) tellMisfit() {
	var located, fitting int
	for _, t := range d.Talkers {
		if t.Located {
			located++
			if t.Direction.Fits {
				fitting++
			}
		}
	}
	if 2*fitting >= located {
		d.run.fitted = d.History.Now()
	}
	d.tell(aboutMisfit, d.History.Now()-d.run.fitted > misfitSeconds, func() Notice {
		return Notice{Text: "The array's geometry does not fit the delays that its microphones hear, so the map may be wrong. Check the array, its size and the order of the channels. Separation does not depend on it."}
	})
}
