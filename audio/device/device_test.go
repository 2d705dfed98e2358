package device

import (
	"errors"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio"
	"unbraid/audio/device/internal/server"
	"unbraid/audio/device/internal/wake"
	"unbraid/audio/internal/drift"
)

func hostDevice(host portaudio.HostApiType, info Info) found {
	info.Host = host.String()
	return found{Info: info, shortName: info.Name, native: &portaudio.DeviceInfo{HostApi: &portaudio.HostApiInfo{Type: host}}}
}

func alsaDevice(info Info) found { return hostDevice(portaudio.ALSA, info) }

func checkPicks(t *testing.T, devices []found, wants map[string]string) {
	t.Helper()
	nameApart(devices)
	for name, want := range wants {
		if d, err := pick(devices, name, input); d.Name != want || (err != nil) != (want == "") {
			t.Errorf("%q picked %q, %v; want %q", name, d.Name, err, want)
		}
	}
}

func TestOnlyTheCardNumberMayVary(t *testing.T) {
	checkPicks(t, []found{alsaDevice(Info{Name: "sof-hda-dsp: - (hw:0,0)", Inputs: 2})}, map[string]string{
		"sof-hda-dsp: - (hw:0,6)": "", "sof-hda-dsp: - (hw:1,6)": "", "dsp: - (hw:1,0)": "",
		"sof-hda-dsp: - (hw:1,0)": "sof-hda-dsp: - (hw:0,0)",
	})
}

func TestWindowsListsADeviceOncePerSoundSystem(t *testing.T) {
	const name = "Microphone Array (ReSpeaker 4 Mic Array)"
	checkPicks(t, []found{
		hostDevice(portaudio.MME, Info{Name: name[:31], Inputs: 2, DefaultInput: true}),
		hostDevice(portaudio.DirectSound, Info{Name: name, Inputs: 2}),
		hostDevice(portaudio.WASAPI, Info{Name: name, Inputs: 6}),
	}, map[string]string{
		name: name + " [WASAPI]", "array": name + " [WASAPI]", name + " [DirectSound]": name + " [DirectSound]", "": name[:31],
	})
}

func TestOtherSystemsChooseTheirBuffer(t *testing.T) {
	d := hostDevice(portaudio.MME, Info{})
	d.native.DefaultLowOutputLatency = 90 * time.Millisecond
	s := stream{dir: output, rate: 48000, period: period}
	if got := s.parametersOn(d, 2).Output.Latency; got != 90*time.Millisecond {
		t.Errorf("a buffer of %v", got)
	}
}

func TestServerDevicesAreNamedApart(t *testing.T) {
	pulse := alsaDevice(Info{Name: "pulse", Inputs: 32, Outputs: 32})
	pulse.plugin = pulsePlugin
	natives, two := []found{alsaDevice(Info{Name: "Desk Mic: Audio (hw:1,0)", Inputs: 2}), pulse}, []string{"aux0", "aux1"}
	survey := server.Survey{Endpoints: []server.Endpoint{
		{ID: "usb-1", Description: "Twin", Positions: two},
		{ID: "usb-2", Description: "Twin", Positions: two},
		{ID: "desk", Description: "Desk Mic Stereo", Positions: two},
		{ID: "ring", Description: "Ring 6", Positions: slices.Repeat(two, 3)},
		{ID: "ring-out", Description: "Ring 6", Positions: two, IsSink: true},
		{ID: "ring-out.monitor", Description: "Monitor of Ring 6", Positions: two, MonitorOf: "ring-out"},
		{ID: "unbraid", Description: "Unbraid", Positions: two, Ours: true, Default: true},
	}}
	checkPicks(t, withServer(natives, survey), map[string]string{
		"Twin": "", "usb-2": "Twin [usb-2]", "Twin [usb-1]": "Twin [usb-1]", "rin": "Ring 6", "monitor": "Monitor of Ring 6",
		"Desk": "Desk Mic: Audio (hw:1,0)", "unbraid": "", "Unbraid": "", "": "Ring 6",
	})
	survey.Endpoints = survey.Endpoints[1:]
	checkPicks(t, withServer(natives, survey), map[string]string{"Twin [usb-2]": "Twin", "Twin [usb-1]": ""})
}

func TestPick(t *testing.T) {
	const array = "USB Array: Audio (hw:2,0)"
	devices := []found{
		alsaDevice(Info{Name: "USB Headset: Audio (hw:1,0)", Inputs: 1, Outputs: 2}),
		alsaDevice(Info{Name: array, Inputs: 6}),
		alsaDevice(Info{Name: "sysdefault", Inputs: 2, Outputs: 2}),
		alsaDevice(Info{Name: "default", Inputs: 2, Outputs: 2, DefaultInput: true, DefaultOutput: true}),
	}
	for name, want := range map[string]string{
		"": "default", "default": "default", "array": array, "hw:2": array, "USB Array: Audio (hw:3,0)": array,
	} {
		if d, err := pick(devices, name, input); err != nil || d.Name != want {
			t.Errorf("%q picked %q, %v", name, d.Name, err)
		}
	}
	if _, err := pick(devices, "usb", input); err == nil || !strings.Contains(err.Error(), `(hw:1,0)" (1 channel), "USB Array`) {
		t.Errorf("a name that fits two: %v", err)
	}
	if _, err := pick(devices, "array", output); !errors.Is(err, ErrNoDevice) {
		t.Errorf("an input as the output: %v", err)
	}
	if _, err := pick(nil, "", input); !errors.Is(err, ErrNoDevice) {
		t.Errorf("no devices: %v", err)
	}
}

func TestPlanCapture(t *testing.T) {
	behind := func(way plugin, positions string) found {
		source := &server.Endpoint{Positions: strings.Split(positions, ",")}
		d := alsaDevice(Info{Name: "pulse", Inputs: len(source.Positions), Rate: 16000})
		d.source, d.plugin = source, way
		return d
	}
	unknown := alsaDevice(Info{Name: "pipewire", Inputs: 64, Rate: 44100})
	unknown.plugin = pipeWirePlugin
	noted := behind(pulsePlugin, "front-left,front-right")
	noted.Note = "its profile shows 2"
	garbled := behind(pulsePlugin, "front-left,aux0")
	garbled.pipeWire = true
	for name, c := range map[string]struct {
		device   found
		channels int
		format   audio.Format
		route    route
		warning  string
	}{
		"large interface": {alsaDevice(Info{Name: "Desk (hw:1,0)", Inputs: 32, Rate: 192000}), 0, audio.Format{Rate: 48000, Channels: 16}, route{open: 16}, ""},
		"unknown count":   {unknown, 0, audio.Format{Rate: 44100, Channels: 2}, route{open: 2}, "how many channels"},
		"unknown order":   {unknown, 5, audio.Format{Rate: 44100, Channels: 5}, route{open: 5}, "may mix"},
		"hidden channels": {noted, 0, audio.Format{Rate: 16000, Channels: 2}, route{open: 2}, noted.Note},
		"USB order": {behind(pulsePlugin, "front-left,front-right,front-center,lfe,rear-left,rear-right"), 5,
			audio.Format{Rate: 16000, Channels: 5}, route{open: 6, places: []int{0, 1, 4, 5, 2}}, ""},
		"numbered": {behind(pulsePlugin, "aux0,aux1"), 0, audio.Format{Rate: 16000, Channels: 2}, route{open: 10, places: []int{8, 9}}, ""},
		"unreachable": {behind(pulsePlugin, "front-left,rear-center"), 0,
			audio.Format{Rate: 16000, Channels: 2}, route{open: 2, relabel: []string{"front-left", "front-right"}}, ""},
		"garbled": {garbled, 0,
			audio.Format{Rate: 16000, Channels: 2}, route{open: 2, relabel: []string{"front-left", "front-right"}}, "pipewire-alsa"},
		"PipeWire": {behind(pipeWirePlugin, "front-left,rear-center"), 0, audio.Format{Rate: 16000, Channels: 2}, route{open: 9, places: []int{0, 1}}, ""},
	} {
		got, err := planCapture(c.device, audio.Format{Channels: c.channels})
		warnings := strings.Join(got.warnings, "\n")
		if err != nil || got.format != c.format || !reflect.DeepEqual(got.route, c.route) ||
			!strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	noted.source.Profiles = "run pactl"
	if _, err := planCapture(noted, audio.Format{Channels: 6}); err == nil || !strings.Contains(err.Error(), "run pactl") {
		t.Errorf("too many channels of a card with other profiles: %v", err)
	}
}

func TestCalledBackPlaybackIsWhole(t *testing.T) {
	p := &Playback{stream: stream{rate: 48000}, bridge: drift.New(48000, 48000, drift.Prompt), fresh: wake.NewSignal(), channels: 2}
	callback, in, out := p.newCallback(), slices.Repeat([]float32{0.5}, 480), make([]float32, 2*480)
	step := func() { p.Play(in); callback(out, portaudio.StreamCallbackTimeInfo{}, 0) }
	for i := range 400 {
		if step(); i > 10 && (slices.Min(out) < 0.499 || slices.Max(out) > 0.501) {
			t.Fatalf("callback %d gave from %v to %v", i, slices.Min(out), slices.Max(out))
		}
	}
	if n := testing.AllocsPerRun(10, step); n != 0 || p.Underruns() != 0 {
		t.Errorf("%v allocations, %d underruns", n, p.Underruns())
	}
}

func TestPortAudioIsCalledOnOneThread(t *testing.T) {
	thread := func() string {
		path, _ := call(func() (string, error) { return os.Readlink("/proc/thread-self") }, nil)
		return path
	}
	first := thread()
	if first == "" {
		t.Skip("this system does not name its threads")
	}
	var callers sync.WaitGroup
	for range 20 {
		callers.Go(func() {
			runtime.LockOSThread()
			if got := thread(); got != first {
				t.Errorf("called on %s and on %s", first, got)
			}
		})
	}
	callers.Wait()
}

func TestLossClock(t *testing.T) {
	const rate, frames = 48000, 240
	for name, c := range map[string]struct {
		skew, late, lost float64 // at 100 s, callbacks stop for late, and lost of it is gone
		overflowed       bool
	}{
		"slow clock":         {skew: 0.002},
		"late, nothing lost": {late: 4},
		"overflow":           {skew: 0.0002, late: 0.3, lost: 0.3, overflowed: true},
		"unannounced":        {skew: -0.0002, late: 8, lost: 2.5},
		"short stop":         {late: 0.2, lost: 0.2},
	} {
		clock := newLossClock(rate)
		var now float64
		var lost int64
		for i := range 80000 {
			const at = 100 * rate / frames
			due := float64(i) * frames / rate * (1 + c.skew)
			if i >= at {
				due += c.lost
			}
			if i == at {
				now += c.late
			}
			now = max(now+0.001, due) // a backlog drains at five times real time
			lost += clock.lostBefore(now, frames, c.overflowed && i == at)
		}
		if got := float64(lost) / rate; math.Abs(got-c.lost) > 0.002 || c.lost == 0 && lost != 0 {
			t.Errorf("%s: lost %v s, want %v", name, got, c.lost)
		}
	}
}

func TestCallbackPlacesLossesWithoutAllocating(t *testing.T) {
	c := newCapture(plan{format: audio.Format{Rate: 8000, Channels: 2}, route: route{open: 3, places: []int{2, 0}}})
	var when portaudio.StreamCallbackTimeInfo
	in, dst := slices.Repeat([]float32{1, 2, 3}, 1000), make([]float32, 2*c.queue.Cap())
	for range c.queue.Cap()/1000 + 2 {
		c.receive(in, when, 0)
	}
	if frames, gap := c.TryRead(dst); frames != c.queue.Cap() || gap != 0 || !slices.Equal(dst, slices.Repeat([]float32{3, 1}, frames)) {
		t.Fatalf("read %d frames after a gap of %d: %v...", frames, gap, dst[:4])
	}
	c.receive(in, when, 0)
	if frames, gap := c.TryRead(dst); frames != 1000 || gap != 2000 || c.Dropped() != 2000 {
		t.Errorf("after a full ring: %d frames, gap %d, dropped %d", frames, gap, c.Dropped())
	}
	c.receive(in, when, portaudio.InputOverflow)
	if _, gap := c.TryRead(dst); gap == 0 {
		t.Error("the driver's overflow left no gap")
	}
	if n := testing.AllocsPerRun(10, func() { c.receive(in, when, 0); c.Wait(time.Hour); c.TryRead(dst); _ = c.Err() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
