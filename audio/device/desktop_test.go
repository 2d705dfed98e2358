package device

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gordonklaus/portaudio"

	"unbraid/audio"
	"unbraid/audio/device/devicetest"
)

func TestLongArgumentsAndPropertiesAreRead(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		long := strings.Repeat("x", 3000)
		array.Pactl("load-module", "module-null-sink", "sink_name=equaliser", "sink_properties=device.description="+long)
		eventually(t, "it is listed", func() bool {
			list, err := List()
			return err == nil && slices.ContainsFunc(list, func(d Info) bool { return d.ID == "equaliser" })
		})
	})
}

// muteStreams mutes every stream of Unbraid's of one kind: sink-input or source-output.
func muteStreams(t *testing.T, array *devicetest.Array, kind, mute string) {
	t.Helper()
	t.Setenv("LC_ALL", "C")
	eventually(t, "the stream is listed", func() (found bool) {
		for _, entry := range strings.Split(array.Pactl("list", kind+"s"), " #")[1:] {
			if strings.Contains(entry, "unbraid.stream") {
				array.Pactl("set-"+kind+"-mute", strings.Fields(entry)[0], mute)
				found = true
			}
		}
		return found
	})
}

func TestMutesAreSeenAndStayWithTheirStream(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		capture, playback := mustCapture(t, "", audio.Format{}), mustPlayback(t, "", 16000)
		if capture.Muted() || playback.Muted() {
			t.Fatal("muted from the start")
		}
		muteStreams(t, array, "source-output", "1")
		muteStreams(t, array, "sink-input", "1")
		eventually(t, "both are muted", func() bool { return capture.Muted() && playback.Muted() })
		muteStreams(t, array, "source-output", "0")
		eventually(t, "the input is unmuted", func() bool { return !capture.Muted() })
		_ = playback.Close()

		v := mustVirtualMic(t)
		heard := array.Record("unbraid")
		playTone(v.Play, time.Second)
		if checkTone(t, heard()); v.Muted() {
			t.Error("the virtual microphone took over the mute")
		}
		array.Pactl("set-source-mute", "unbraid", "1")
		eventually(t, "the virtual microphone is muted", v.Muted)
	})
}

func TestVirtualMicStaysThroughASilenceAndANewRate(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		v, err := OpenVirtualMic(44100)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = v.Close() }()
		heard := array.Record("unbraid") // it would end, or be moved, if the source went
		if err := v.SetRate(16000); err != nil || !listed(t) {
			t.Fatal(err)
		}
		playTone(v.Play, time.Second)
		checkTone(t, heard())
		if err := errors.Join(v.Err(), v.Close()); err != nil || !errors.Is(v.SetRate(8000), ErrLost) {
			t.Errorf("%v, or it took a rate after Close", err)
		}
	})
}

func TestTheEnvironmentNamesTheInputOrIsRefused(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		var laptop string
		for line := range strings.Lines(array.Pactl("list", "short", "sources")) {
			if words := strings.Fields(line); words[1] == "laptop" {
				laptop = words[0]
			}
		}
		variables := []string{"PULSE_SOURCE"}
		if strings.Contains(array.Pactl("info"), "PipeWire") {
			variables = append(variables, "PIPEWIRE_NODE")
		}
		for _, variable := range variables {
			for value, want := range map[string]string{"@DEFAULT_SOURCE@": devicetest.ArrayName, laptop: "Built-in Audio", "laptop": "Built-in Audio"} {
				t.Setenv(variable, value)
				c := mustCapture(t, "", audio.Format{})
				if _ = c.Close(); c.Name() != want {
					t.Errorf("%s=%s opened %q", variable, value, c.Name())
				}
			}
			t.Setenv(variable, "aray")
			for _, name := range []string{"", "pulse"} {
				if _, err := OpenCapture(name, audio.Format{}); !errors.Is(err, ErrNoDevice) || !strings.Contains(err.Error(), `"aray", as `+variable) {
					t.Errorf("%s=aray and the device %q: %v", variable, name, err)
				}
			}
			_ = mustCapture(t, devicetest.ArrayName, audio.Format{}).Close()
			t.Setenv(variable, "")
		}
		t.Setenv("PULSE_SINK", "speeker")
		if _, err := OpenPlayback("", 16000); !errors.Is(err, ErrNoDevice) {
			t.Errorf("a mistyped sink: %v", err)
		}
	})
}

func TestTheListMarksAliasesAndFindsTheArray(t *testing.T) {
	devicetest.Start(t, quad)
	list, err := List()
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range list {
		if d.Alias != (d.ID == "") || d.Monitor != strings.HasSuffix(d.ID, ".monitor") {
			t.Errorf("%+v", d)
		}
	}
	array, exists := LikelierArray(list, Info{Inputs: 2})
	if _, again := LikelierArray(list, array); !exists || again || array.Name != devicetest.ArrayName {
		t.Errorf("suggested %q, and beside that another: %v", array.Name, again)
	}
}

func TestACardIsAskedForNoMorePeriodsThanItHas(t *testing.T) {
	s := stream{dir: input, rate: 48000, period: period}
	buffer := s.parametersOn(hostDevice(portaudio.ALSA, Info{Name: "HDA Intel PCH: ALC257 Analog (hw:0,0)"}), 2).Input.Latency
	if got := int(buffer/period) + 1; got != 32 {
		t.Errorf("%d periods", got)
	}
}
