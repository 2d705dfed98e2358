package device

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio/device/internal/server"
)

// PortAudio sees a sound server as one ALSA device, a plug-in that claims any
// channels and rate. The server is asked what lies behind it.

// plugin is the way in which an ALSA device reaches a sound server.
type plugin int

const (
	noPlugin plugin = iota
	pulsePlugin
	pipeWirePlugin
)

// pulseChannels is what the pulse plug-in claims.
const pulseChannels = 32

var pluginNames = map[string]plugin{"pulse": pulsePlugin, "pipewire": pipeWirePlugin}

// stockName matches the devices that ALSA defines on every machine, as other ways to its first card.
var stockName = regexp.MustCompile(`^(sysdefault|front|rear|center_lfe|side|surround\d+|iec958|spdif|hdmi|dmix|dsnoop|lavrate|samplerate|speexrate|speex|upmix|vdownmix|a52|oss)$`)

// pluginOf knows the device "default" for a plug-in by its making the same claims.
func pluginOf(d *portaudio.DeviceInfo, all []*portaudio.DeviceInfo) plugin {
	switch {
	case d.HostApi.Type != portaudio.ALSA:
		return noPlugin
	case d.Name != "default":
		return pluginNames[d.Name]
	case d.MaxOutputChannels == pulseChannels:
		return pulsePlugin
	}
	for _, other := range all {
		if other.MaxInputChannels == d.MaxInputChannels && other.MaxOutputChannels == d.MaxOutputChannels &&
			other.DefaultLowOutputLatency == d.DefaultLowOutputLatency && pluginNames[other.Name] != noPlugin {
			return pluginNames[other.Name]
		}
	}
	return noPlugin
}

func (d found) endpoint(dir direction) *server.Endpoint {
	if dir == input {
		return d.source
	}
	return d.sink
}

// askServer makes the list of devices from PortAudio's and the sound server's.
func (h *host) askServer() {
	h.devices, h.named = slices.Clone(h.natives), userChoice{}
	defer func() { nameApart(h.devices) }()
	if !slices.ContainsFunc(h.natives, func(d found) bool { return d.plugin != noPlugin }) {
		return
	}
	if survey, err := surveyServer(); err == nil {
		h.devices, h.named = withServer(h.natives, survey), readUserChoice(survey)
		return
	}
	for i := range h.devices {
		// The server may have gone since the scan.
		if d := &h.devices[i]; d.plugin != noPlugin && !d.supports(output, 1, d.Rate) && !d.supports(input, 1, d.Rate) {
			d.Inputs, d.Outputs = 0, 0
		}
	}
}

func surveyServer() (server.Survey, error) {
	client, err := server.Connect()
	if err != nil {
		return server.Survey{}, err
	}
	defer client.Close()
	if err := client.ClearLeftovers(); err != nil {
		return server.Survey{}, err
	}
	return client.Survey()
}

// withServer lists a server's sources and sinks, and then PortAudio's devices,
// of which the plug-ins stand for the default source and sink.
func withServer(natives []found, survey server.Survey) []found {
	// PipeWire's own plug-in saves a process and a buffer on the way.
	reaches := func(d found) bool {
		return d.plugin == pulsePlugin || d.plugin == pipeWirePlugin && survey.PipeWire && survey.Local
	}
	ways := slices.DeleteFunc(slices.Clone(natives), func(d found) bool { return !reaches(d) })
	if len(ways) == 0 {
		return slices.Clone(natives)
	}
	way := slices.MaxFunc(ways, func(a, b found) int { return int(a.plugin - b.plugin) })
	named := readUserChoice(survey)
	source, note := notOurs(cmp.Or(named.source, survey.Default(false)), survey)
	sink := cmp.Or(named.sink, survey.Default(true))
	// ALSA's default is the server's, unless the user has set it to something else.
	isDefault := func(dir direction) bool {
		return !slices.ContainsFunc(natives, func(d found) bool { return d.Name == "default" && d.isDefault(dir) && d.plugin == noPlugin })
	}
	var devices []found
	for i := range survey.Endpoints {
		e := &survey.Endpoints[i]
		d := found{
			Info:      Info{Host: survey.Name(), ID: e.ID, Rate: e.Rate, Note: noteOn(e), Monitor: e.MonitorOf != ""},
			shortName: e.Description, native: way.native, plugin: way.plugin, pipeWire: survey.PipeWire, private: e.Ours,
		}
		if e.IsSink {
			d.sink, d.Outputs, d.DefaultOutput = e, len(e.Positions), e == sink && isDefault(output)
		} else {
			d.source, d.Inputs, d.DefaultInput = e, len(e.Positions), e == source && isDefault(input)
		}
		if e == source {
			d.Note = cmp.Or(note, d.Note)
		}
		devices = append(devices, d)
	}
	for _, d := range natives {
		d.DefaultInput = d.DefaultInput && (!isDefault(input) || source == nil && !reaches(d))
		d.DefaultOutput = d.DefaultOutput && (!isDefault(output) || sink == nil)
		d.Alias = reaches(d) || d.isALSA() && stockName.MatchString(d.Name)
		if reaches(d) {
			d.native, d.plugin, d.pipeWire, d.source, d.Inputs = way.native, way.plugin, survey.PipeWire, source, 0
			if source != nil {
				d.Inputs, d.Rate, d.Note = len(source.Positions), source.Rate, cmp.Or(note, noteOn(source))
			}
		}
		devices = append(devices, d)
	}
	return devices
}

func noteOn(e *server.Endpoint) string {
	if e.Muted {
		return "it is muted: unmute it in the system's sound settings"
	}
	return e.Hidden
}

// notOurs finds a stand-in for a default source that is Unbraid's own
// microphone, which users make the default for their calls.
func notOurs(ours *server.Endpoint, survey server.Survey) (source *server.Endpoint, note string) {
	if ours == nil || !ours.Ours {
		return ours, ""
	}
	for i, e := range survey.Endpoints {
		isMicrophone := !e.IsSink && !e.Ours && e.MonitorOf == ""
		if isMicrophone && (source == nil || len(e.Positions) > len(source.Positions)) {
			source = &survey.Endpoints[i]
		}
	}
	return source, fmt.Sprintf("the system's default input is %q, which Unbraid feeds, so the input with the most channels stands in: choose a device by name to be sure", ours.Description)
}

// byID finds a source or sink, also one of Unbraid's own.
func (h *host) byID(id string, dir direction) (found, error) {
	for _, d := range h.devices {
		if d.ID == id && d.channels(dir) > 0 {
			return d, nil
		}
	}
	return found{}, fmt.Errorf("%w has an %s%s", ErrNoDevice, dir, named(id))
}
