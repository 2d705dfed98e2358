package device

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio"
)

func alsaDevice(info Info) found {
	return found{Info: info, native: &portaudio.DeviceInfo{HostApi: &portaudio.HostApiInfo{Type: portaudio.ALSA}}}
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
	behind := func(positions string) found {
		source := &serverSource{positions: strings.Split(positions, ",")}
		d := alsaDevice(Info{Name: "pulse", Inputs: len(source.positions), Rate: 16000})
		d.source = source
		return d
	}
	for name, c := range map[string]struct {
		device   found
		channels int
		want     plan
		warning  string
	}{
		"large interface": {alsaDevice(Info{Name: "Desk (hw:1,0)", Inputs: 32, Rate: 192000}), 0, plan{format: audio.Format{Rate: 48000, Channels: 16}, open: 16}, ""},
		"unknown server":  {alsaDevice(Info{Name: "pulse", Inputs: 32, Rate: 44100}), 0, plan{format: audio.Format{Rate: 44100, Channels: 2}, open: 2}, "how many channels"},
		"same order":      {behind("front-left,front-right"), 0, plan{format: audio.Format{Rate: 16000, Channels: 2}, open: 2}, ""},
		"USB order": {behind("front-left,front-right,front-center,lfe,rear-left,rear-right"), 5,
			plan{format: audio.Format{Rate: 16000, Channels: 5}, open: 6, places: []int{0, 1, 4, 5, 2}}, ""},
		"numbered": {behind("aux0,aux1"), 0, plan{format: audio.Format{Rate: 16000, Channels: 2}, open: 10, places: []int{8, 9}}, ""},
		"unreachable": {behind("front-left,front-center,front-right,rear-center"), 3,
			plan{format: audio.Format{Rate: 16000, Channels: 3}, open: 4, places: []int{0, 1, 2}}, "mixes the channels"},
	} {
		got, err := planCapture(c.device, audio.Format{Channels: c.channels})
		warnings := strings.Join(got.warnings, "\n")
		if err != nil || got.format != c.want.format || got.open != c.want.open || !slices.Equal(got.places, c.want.places) ||
			!strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestParseSource(t *testing.T) {
	const info = "Default Sink: b\nDefault Source: b\n"
	const sources = "Source #0\n\tName: b.monitor\n\tSample Specification: s16le 2ch 44100Hz\n\tChannel Map: front-left,front-right\n" +
		"Source #1\n\tName: b\n\tDescription: B\n\tSample Specification: s32le 3ch 16000Hz\n\tChannel Map: aux0,aux1,aux2\n"
	if s := parseSource(info, sources, ""); s == nil || s.rate != 16000 || len(s.positions) != 3 {
		t.Errorf("default: %+v", s)
	}
	if s := parseSource(info, sources, "b.monitor"); s == nil || s.rate != 44100 || len(s.positions) != 2 {
		t.Errorf("named: %+v", s)
	}
	if s := parseSource("", sources, ""); s != nil {
		t.Errorf("no default: %+v", s)
	}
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
	c := newCapture(plan{format: audio.Format{Rate: 8000, Channels: 2}, open: 3, places: []int{2, 0}})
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
	if n := testing.AllocsPerRun(10, func() { c.receive(in, when, 0); c.TryRead(dst); _ = c.Err() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
