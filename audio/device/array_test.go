package device

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"unbraid/audio"
	"unbraid/audio/device/devicetest"
)

const patience = 20 * time.Second

var quad = audio.Format{Rate: 48000, Channels: 4}

func TestMain(m *testing.M) {
	switch os.Getenv("UNBRAID_TEST_CHILD") {
	case "list":
		if _, err := List(); err != nil {
			fmt.Fprintln(os.Stderr, err)
		}
		fmt.Fprint(os.Stderr, "ours")
	case "microphone":
		_, err := OpenVirtualMic(16000)
		fmt.Println(err)
		_, _ = os.Stdin.Read(make([]byte, 1))
	default:
		goleak.VerifyTestMain(m, goleak.IgnoreTopFunction("unbraid/audio/device.serveHostThread"))
	}
}

func child(task string, env ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(append(os.Environ(), "UNBRAID_TEST_CHILD="+task, "GORACE=atexit_sleep_ms=0"), env...)
	return cmd
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func mustCapture(t *testing.T, name string, want audio.Format) *Capture {
	t.Helper()
	c, err := OpenCapture(name, want)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	eventually(t, "input flows", func() bool { return c.queue.Len() > 0 })
	return c
}

func mustPlayback(t *testing.T, name string, rate int) *Playback {
	t.Helper()
	p, err := OpenPlayback(name, rate)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

// checkExact plays noise into the array and wants c's channels of it back, bit
// for bit. A busy machine makes PipeWire itself skip cycles, so it has some tries.
func checkExact(t *testing.T, array *devicetest.Array, played audio.Format, c *Capture) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	noise := make([]float32, played.Rate/4*played.Channels)
	for i := range noise {
		noise[i] = 0.1 + random.Float32()/2
	}
	var want, got []float32
	for frame := range slices.Chunk(noise, played.Channels) {
		want = append(want, frame[:c.Format().Channels]...)
	}
	block := make([]float32, 1000*c.Format().Channels)
	for range 8 {
		array.Play(noise)()
		got = got[:0]
		for end := time.Now().Add(2 * time.Second); len(got) < len(want) && time.Now().Before(end); {
			frames, _ := c.TryRead(block)
			if c.Err() != nil {
				t.Fatal(c.Err())
			}
			for _, v := range block[:frames*c.Format().Channels] {
				if v != 0 || len(got) > 0 {
					got = append(got, v)
				}
			}
			if frames == 0 {
				time.Sleep(period)
			}
		}
		if len(got) >= len(want) && slices.Equal(got[:len(want)], want) {
			return
		}
	}
	t.Errorf("captured %v..., played %v...", got[:min(8, len(got))], want[:8])
}

func TestChannelsArriveRawForEveryMap(t *testing.T) {
	six := audio.Format{Rate: 48000, Channels: 6}
	devicetest.Each(t, six, func(t *testing.T, array *devicetest.Array) {
		for _, positions := range []string{
			"front-left,front-right,front-center,lfe,rear-left,rear-right",
			"aux0,aux1,aux2,aux3,aux4,aux5",
			"front-left,front-left-of-center,front-center,front-right,front-right-of-center,rear-center",
			"side-left,top-center,front-right,front-left,rear-left,lfe",
		} {
			array.Unplug()
			array.Plug(positions)
			capture := mustCapture(t, devicetest.ArrayName, audio.Format{Channels: 5})
			if capture.Format() != (audio.Format{Rate: 48000, Channels: 5}) || len(capture.Warnings()) > 0 {
				t.Fatalf("%s: opened %v with warnings %q", positions, capture.Format(), capture.Warnings())
			}
			t.Log(positions)
			checkExact(t, array, six, capture)
			_ = capture.Close()
		}
		eventually(t, "nothing is left", func() bool { return !strings.Contains(array.Pactl("list", "short", "modules"), "unbraid") })
	})
}

func TestCaptureIsSampleExactInEveryFormat(t *testing.T) {
	for _, format := range []audio.Format{quad, {Rate: 8000, Channels: 3}, {Rate: 16000, Channels: 6}, {Rate: 96000, Channels: 16}} {
		t.Run(fmt.Sprint(format), func(t *testing.T) {
			array := devicetest.Start(t, format)
			capture := mustCapture(t, devicetest.Name, audio.Format{})
			if capture.Format() != format {
				t.Fatalf("opened %v", capture.Format())
			}
			checkExact(t, array, format, capture)
		})
	}
}

func TestEveryNameOpensTheArray(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		list, err := List()
		if err != nil {
			t.Fatal(err)
		}
		host := list[0].Host
		for _, want := range []Info{
			{Name: devicetest.ArrayName, ID: "array", Host: host, Inputs: 4, Rate: 48000, DefaultInput: true},
			{Name: devicetest.SpeakerName, ID: "speaker", Host: host, Outputs: 2, Rate: 48000, DefaultOutput: true},
		} {
			if !slices.Contains(list, want) || !strings.Contains(t.Name(), host) {
				t.Errorf("%+v is not among %+v", want, list)
			}
		}
		for _, name := range []string{"", "default", "pulse", "array", "room.monitor"} {
			capture := mustCapture(t, name, audio.Format{})
			t.Log(name)
			checkExact(t, array, quad, capture)
			_ = capture.Close()
		}
		array.Pactl("set-default-source", "laptop")
		capture, err := OpenBufferedCapture("test arr", audio.Format{})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = capture.Close() }()
		checkExact(t, array, quad, capture)
	})
}

func TestTheSourceIsNeverSwapped(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		capture := mustCapture(t, "", quad)
		array.Pactl("set-default-source", "laptop")
		checkExact(t, array, quad, capture)
		array.Unplug()
		eventually(t, "it is lost", func() bool { return capture.Err() != nil })
		if err := capture.Err(); !errors.Is(err, ErrLost) || !strings.Contains(err.Error(), "unplugged") {
			t.Errorf("got %v", err)
		}
		if _, err := OpenCapture(devicetest.ArrayName, quad); !errors.Is(err, ErrNoDevice) {
			t.Errorf("opening the unplugged array: %v", err)
		}
		array.Plug("aux0,aux1,aux2,aux3")
		checkExact(t, array, quad, mustCapture(t, devicetest.ArrayName, quad))
	})
}

func TestADeviceCapturesAtItsInputsRate(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, _ *devicetest.Array) {
		path := os.Getenv("ALSA_CONFIG_PATH")
		config, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(string(config), "type pipewire") {
			return // only that plug-in can be held to a rate
		}
		const headset = "pcm.headset { type asym capture.pcm { type pipewire rate 16000 channels 2 } playback.pcm { type pipewire rate 48000 } }"
		if err := os.WriteFile(path, append(config, headset...), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := List(); err != nil { // ALSA rereads its settings only as it opens a device
			t.Fatal(err)
		}
		if got := mustCapture(t, "headset", audio.Format{}).Format(); got.Rate != 16000 {
			t.Errorf("opened %v", got)
		}
	})
}

func TestRefusalsSayWhatIsOffered(t *testing.T) {
	devicetest.Start(t, quad)
	for _, c := range []struct {
		name  string
		want  audio.Format
		words string
	}{
		{devicetest.Name, audio.Format{Channels: 6}, "offers 4 channels"},
		{"laptop", audio.Format{Channels: 4}, `"Test Array" (4 channels)`},
		{devicetest.Name, audio.Format{Rate: 192000}, "44100, 48000"},
		{"no such array", audio.Format{}, `"pulse" (4 channels)`},
	} {
		if _, err := OpenCapture(c.name, c.want); err == nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s %v: got %v, want %q", c.name, c.want, err, c.words)
		}
	}
	if rates, err := Rates(devicetest.Name, 4); err != nil || !slices.Equal(rates, usualRates) {
		t.Errorf("rates %v, %v", rates, err)
	}
}

func listed(t *testing.T) bool {
	t.Helper()
	list, err := List()
	if err != nil {
		t.Fatal(err)
	}
	return slices.ContainsFunc(list, func(d Info) bool { return d.Name == devicetest.Name && d.Inputs == quad.Channels })
}

func TestServerVanishesAndReturns(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		capture, playback := mustCapture(t, devicetest.Name, quad), mustPlayback(t, devicetest.Name, 16000)
		if !listed(t) {
			t.Error("the array is not listed while it is open")
		}
		array.Stop()
		eventually(t, "both streams are lost", func() bool {
			return errors.Is(capture.Err(), ErrLost) && errors.Is(playback.Err(), ErrLost)
		})
		if frames, _ := capture.TryRead(make([]float32, 64)); frames == 0 {
			t.Error("what was captured before the loss is gone")
		}
		// They are not closed: a lost stream must not stand in the way.
		if list, err := List(); err != nil || slices.ContainsFunc(list, func(d Info) bool { return d.Name == devicetest.Name }) {
			t.Errorf("with the array gone, listed %v, %v", list, err)
		}
		if _, err := OpenCapture(devicetest.Name, quad); !errors.Is(err, ErrNoDevice) {
			t.Errorf("opening the vanished array: %v", err)
		}
		array.Restart()
		checkExact(t, array, quad, mustCapture(t, devicetest.Name, quad))
	})
}

func TestAHungServerHangsNoCaller(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		capture, playback := mustCapture(t, devicetest.Name, quad), mustPlayback(t, devicetest.SpeakerName, 16000)
		eventually(t, "the array is awake", func() bool { return capture.beats.Load() >= startBeats })
		array.Freeze()
		eventually(t, "it is lost", func() bool { return errors.Is(capture.Err(), ErrLost) })
		if err := errors.Join(capture.Close(), playback.Close()); err != nil {
			t.Error(err)
		}
		array.Restart()
		checkExact(t, array, quad, mustCapture(t, devicetest.Name, quad))
	})
}

// playTone feeds play a tone of 1 kHz at a rate of 16 kHz, in real time.
func playTone(play func([]float32), length time.Duration) {
	format, sent := audio.Format{Rate: 16000, Channels: 1}, int64(0)
	for start := time.Now(); sent < format.Frames(length); time.Sleep(period) {
		var block []float32
		for due := format.Frames(time.Since(start)); sent < due; sent++ {
			block = append(block, float32(0.5*math.Sin(2*math.Pi*float64(sent)/16)))
		}
		play(block)
	}
}

func checkTone(t *testing.T, sound []float32) {
	t.Helper()
	// Medians are blind to the breaks that a loaded machine causes.
	var cycles []int
	var peaks []float32
	last := 0
	for i := 1; i < len(sound); i++ {
		if sound[i-1] < 0.25 && sound[i] >= 0.25 {
			cycles, peaks, last = append(cycles, i-last), append(peaks, slices.Max(sound[last:i])), i
		}
	}
	slices.Sort(cycles)
	slices.Sort(peaks)
	if len(cycles) < 100 || cycles[len(cycles)/2] != devicetest.SpeakerRate/1000 {
		t.Fatalf("heard cycles of %v frames", cycles)
	}
	if peak := peaks[len(peaks)/2]; math.Abs(float64(peak)-0.5) > 0.01 {
		t.Errorf("peak %v", peak)
	}
}

func TestPlaybackKeepsSinkPitchAndLevelAfterARescan(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		p := mustPlayback(t, devicetest.SpeakerName, 16000)
		if !listed(t) {
			t.Error("the array is not listed")
		}
		array.Pactl("set-default-sink", "desk")
		heard := array.Listen()
		playTone(p.Play, time.Second)
		checkTone(t, heard())
		if p.Latency() < period || p.Err() != nil {
			t.Errorf("latency %v, error %v", p.Latency(), p.Err())
		}
	})
}

func TestLibrariesAreQuietAndOurErrorsAreNot(t *testing.T) {
	devicetest.Start(t, quad).Stop() // so that they have something to say
	stderr := func(debug string) string {
		out, err := child("list", "UNBRAID_AUDIO_DEBUG="+debug).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return string(out)
	}
	if got := stderr(""); got != "ours" {
		t.Errorf("printed %q", got)
	}
	if got := stderr("1"); !strings.Contains(got, "ALSA") {
		t.Errorf("with UNBRAID_AUDIO_DEBUG printed only %q", got)
	}
}
