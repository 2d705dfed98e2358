package device

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gordonklaus/portaudio"
)

// hardwareName is ALSA's name for a device of a card. The card's number may
// change when it is plugged in again; the device's does not.
var hardwareName = regexp.MustCompile(`^(.* \((?:plug)?hw:)\d+(,\d+\))$`)

func withoutCardNumber(name string) string { return hardwareName.ReplaceAllString(name, "$1$2") }

// pick finds the device that name means.
func pick(devices []found, name string, dir direction) (found, error) {
	all := slices.DeleteFunc(slices.Clone(devices), func(d found) bool { return d.channels(dir) == 0 || d.private })
	if len(all) == 0 {
		return found{}, fmt.Errorf("%w has an %s%s: plug one in or start the sound server, and close any program that holds it", ErrNoDevice, dir, named(name))
	}
	if name == "" {
		return all[max(0, slices.IndexFunc(all, func(d found) bool { return d.isDefault(dir) }))], nil
	}
	part := strings.ToLower(name)
	for _, fits := range []func(found) bool{
		func(d found) bool { return d.Name == name },
		func(d found) bool { return d.ID == name || d.longName() == name || d.shortName == name },
		func(d found) bool { return withoutCardNumber(d.Name) == withoutCardNumber(name) },
		func(d found) bool { return strings.Contains(strings.ToLower(d.Name), part) },
	} {
		switch alike := preferred(all, fits); len(alike) {
		case 0:
		case 1:
			return alike[0], nil
		default:
			return found{}, fmt.Errorf("%q fits more than one %s device: choose one of %s", name, dir, describe(alike, dir))
		}
	}
	return found{}, fmt.Errorf("%w has an %s%s: choose one of %s; a device that another program holds is not listed", ErrNoDevice, dir, named(name), describe(all, dir))
}

// preferred returns the devices that fit, of the best rank among them.
func preferred(devices []found, fits func(found) bool) []found {
	alike := slices.DeleteFunc(slices.Clone(devices), func(d found) bool { return !fits(d) })
	if len(alike) == 0 {
		return nil
	}
	best := slices.MinFunc(alike, func(a, b found) int { return a.rank() - b.rank() }).rank()
	return slices.DeleteFunc(alike, func(d found) bool { return d.rank() != best })
}

// hostOrder lists the sound systems that show the same devices, the best first.
var hostOrder = []portaudio.HostApiType{portaudio.WASAPI, portaudio.DirectSound, portaudio.MME, portaudio.WDMkS, portaudio.ASIO}

// rank decides between entries that one name fits; the lowest wins. PortAudio's
// own come before the sound server's, so that a part of a name keeps its meaning.
func (d found) rank() int {
	switch {
	case d.ID == "":
		return slices.Index(hostOrder, d.native.HostApi.Type)
	case d.source != nil && d.source.MonitorOf != "":
		return len(hostOrder) + 1
	}
	return len(hostOrder)
}

// longName tells d from others of the same short name.
func (d found) longName() string { return fmt.Sprintf("%s [%s]", d.shortName, cmp.Or(d.ID, d.Host)) }

// nameApart gives their long names to devices that would share a name. Windows
// lists each device once per sound system, and two arrays may be of one make.
func nameApart(devices []found) {
	for i := range devices {
		d := &devices[i]
		d.Name = d.shortName
		for j, other := range devices {
			sameWay := d.Inputs > 0 && other.Inputs > 0 || d.Outputs > 0 && other.Outputs > 0
			if j != i && sameWay && other.shortName == d.shortName && other.longName() != d.longName() {
				d.Name = d.longName()
			}
		}
	}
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
