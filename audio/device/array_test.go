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
	if os.Getenv("UNBRAID_TEST_LIST") != "" {
		if _, err := List(); err != nil {
			fmt.Fprintln(os.Stderr, err)
		}
		fmt.Fprint(os.Stderr, "ours")
		return
	}
	goleak.VerifyTestMain(m)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func mustCapture(t *testing.T, want audio.Format) *Capture {
	t.Helper()
	c, err := OpenCapture(devicetest.Name, want)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	eventually(t, "input flows", func() bool { return c.queue.Len() > 0 })
	return c
}

func mustPlayback(t *testing.T, rate int) *Playback {
	t.Helper()
	p, err := OpenPlayback(devicetest.Name, rate)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	return p
}

// checkExact plays noise into the array and wants c's channels of it back, bit for bit.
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
	array.Play(noise)()
	block := make([]float32, 1000*c.Format().Channels)
	eventually(t, "the sound is captured", func() bool {
		frames, gap := c.TryRead(block)
		if gap != 0 || c.Err() != nil {
			t.Fatalf("gap of %d frames, error %v", gap, c.Err())
		}
		for _, v := range block[:frames*c.Format().Channels] {
			if v != 0 || len(got) > 0 {
				got = append(got, v)
			}
		}
		return len(got) >= len(want)
	})
	if !slices.Equal(got[:len(want)], want) {
		t.Errorf("captured %v..., played %v...", got[:8], want[:8])
	}
}

func TestCaptureIsSampleExact(t *testing.T) {
	for _, c := range []struct{ array, want, got audio.Format }{
		{quad, quad, quad},
		{quad, audio.Format{Channels: 3}, audio.Format{Rate: 48000, Channels: 3}},
		{audio.Format{Rate: 8000, Channels: 3}, audio.Format{}, audio.Format{Rate: 8000, Channels: 3}},
		{audio.Format{Rate: 16000, Channels: 6}, audio.Format{Channels: 5}, audio.Format{Rate: 16000, Channels: 5}},
		{audio.Format{Rate: 96000, Channels: 16}, audio.Format{}, audio.Format{Rate: 96000, Channels: 16}},
	} {
		t.Run(fmt.Sprint(c.got, "of", c.array), func(t *testing.T) {
			array := devicetest.Start(t, c.array)
			capture := mustCapture(t, c.want)
			if capture.Format() != c.got || len(capture.Warnings()) > 0 {
				t.Fatalf("opened %v with warnings %q", capture.Format(), capture.Warnings())
			}
			checkExact(t, array, c.array, capture)
			if frames := capture.delay.Load(); frames > 2*c.got.Frames(period) {
				t.Errorf("the deep buffer delays input by %d frames", frames)
			}
		})
	}
}

func TestRefusalsSayWhatIsOffered(t *testing.T) {
	devicetest.Start(t, quad)
	for _, c := range []struct {
		name  string
		want  audio.Format
		words string
	}{
		{devicetest.Name, audio.Format{Channels: 6}, "offers 4 channels"},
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

func TestDeviceVanishesAndReturns(t *testing.T) {
	array := devicetest.Start(t, quad)
	capture, playback := mustCapture(t, quad), mustPlayback(t, 16000)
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
	checkExact(t, array, quad, mustCapture(t, quad))
}

func TestAHungDeviceHangsNoCaller(t *testing.T) {
	array := devicetest.Start(t, quad)
	capture := mustCapture(t, quad)
	eventually(t, "the array is awake", func() bool { return capture.beats.Load() >= startBeats })
	array.Freeze()
	eventually(t, "it is lost", func() bool { return errors.Is(capture.Err(), ErrLost) })
	if err := capture.Close(); err != nil {
		t.Error(err)
	}
	select {
	case <-capture.ended:
		t.Fatal("PortAudio stopped, so Close was not put to the test")
	default:
	}
	array.Restart()
	checkExact(t, array, quad, mustCapture(t, quad))
}

// playTone feeds p a tone in real time.
func playTone(p *Playback, rate int, hertz float64, length time.Duration) {
	format, sent := audio.Format{Rate: rate, Channels: 1}, int64(0)
	for start := time.Now(); sent < format.Frames(length); time.Sleep(period) {
		for due := format.Frames(time.Since(start)); sent < due; sent++ {
			p.Play([]float32{float32(0.5 * math.Sin(2*math.Pi*hertz*float64(sent)/float64(rate)))})
		}
	}
}

func TestPlaybackKeepsPitchAndLevelAfterARescan(t *testing.T) {
	array := devicetest.Start(t, quad)
	p := mustPlayback(t, 16000)
	if !listed(t) {
		t.Error("the array is not listed")
	}
	heard := array.Listen()
	playTone(p, 16000, 1000, time.Second)
	sound := heard()
	// The median is blind to the breaks that a loaded machine causes.
	var cycles []int
	last := 0
	for i := 1; i < len(sound); i++ {
		if sound[i-1] < 0.25 && sound[i] >= 0.25 {
			cycles, last = append(cycles, i-last), i
		}
	}
	slices.Sort(cycles)
	if len(cycles) < 100 || cycles[len(cycles)/2] != devicetest.SpeakerRate/1000 {
		t.Fatalf("heard cycles of %v frames", cycles)
	}
	if peak := slices.Max(sound); math.Abs(float64(peak)-0.5) > 0.01 || p.Err() != nil {
		t.Errorf("peak %v, error %v", peak, p.Err())
	}
	if p.Latency() < outputDepth/2 {
		t.Errorf("a latency of %v leaves out the device's buffer", p.Latency())
	}
}

func TestLibrariesAreQuietAndOurErrorsAreNot(t *testing.T) {
	devicetest.Start(t, quad)
	stderr := func(debug string) string {
		child := exec.Command(os.Args[0])
		child.Env = append(os.Environ(), "UNBRAID_TEST_LIST=1", "UNBRAID_AUDIO_DEBUG="+debug, "GORACE=atexit_sleep_ms=0")
		out, err := child.CombinedOutput()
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
