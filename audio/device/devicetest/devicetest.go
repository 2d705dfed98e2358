// Package devicetest gives a test a virtual microphone array and speaker on a
// private PulseAudio or PipeWire server, with a laptop's microphones beside them.
package devicetest

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"unbraid/audio"
)

const (
	// Name is the device that is both the array and the speaker.
	Name = "pulse"
	// ArrayName is the array's own name; its ID is "array".
	ArrayName = "Test Array"
	// SpeakerName is the speaker's own name; its ID is "speaker".
	SpeakerName = "Test Speaker"
	// SpeakerRate is the rate of what Listen and Record hear.
	SpeakerRate = 48000

	patience = 30 * time.Second
)

// Array is a running server. Its methods belong to the test's goroutine.
type Array struct {
	t         testing.TB
	format    audio.Format
	positions string
	kind      kind
	dir       string
	servers   []*exec.Cmd
	stops     []func()
	module    string // that makes the array
}

// Start starts an array that lasts as long as the test, on PulseAudio or else on
// PipeWire. It points this process and its children at it through the
// environment, so the test cannot be parallel. With neither, the test is skipped.
func Start(t testing.TB, format audio.Format) *Array {
	t.Helper()
	return start(t, kinds[max(0, slices.IndexFunc(kinds, func(k kind) bool { return k.missing() == "" }))], format)
}

// Each runs test as with Start three times: on PulseAudio, on PipeWire, and on
// PipeWire without its own ALSA plug-in.
func Each(t *testing.T, format audio.Format, test func(*testing.T, *Array)) {
	t.Helper()
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) { test(t, start(t, k, format)) })
	}
}

func start(t testing.TB, k kind, format audio.Format) *Array {
	t.Helper()
	if missing := k.missing(); missing != "" {
		t.Skipf("%s is not installed; `make test` gets it", missing)
	}
	dir, err := os.MkdirTemp("", "array") // t.TempDir can be too long for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	a := &Array{t: t, format: format, positions: usbPositions(format.Channels), kind: k, dir: dir}
	t.Cleanup(func() {
		a.Stop()
		if log, err := os.ReadFile(a.path("log")); err == nil && t.Failed() {
			t.Logf("%s said:\n%s", k.name, log)
		}
		if err := os.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	a.configure()
	for name, value := range map[string]string{
		"PULSE_SERVER": "unix:" + a.path("pulse/native"), "PULSE_COOKIE": a.path("cookie"),
		"PIPEWIRE_RUNTIME_DIR": dir, "PIPEWIRE_REMOTE": "pipewire-0", "PIPEWIRE_CONFIG_DIR": locate("usr/share/pipewire"),
		"ALSA_CONFIG_PATH": a.path("asound.conf"), "DBUS_SESSION_BUS_ADDRESS": a.noBus(), "DBUS_SYSTEM_BUS_ADDRESS": a.noBus(),
		"JACK_DEFAULT_SERVER": filepath.Base(dir), // keeps the scan off the user's own
	} {
		t.Setenv(name, value)
	}
	for _, name := range []string{"PULSE_SOURCE", "PULSE_SINK", "PIPEWIRE_NODE"} {
		t.Setenv(name, "") // so that it is put back
		if err := os.Unsetenv(name); err != nil {
			t.Fatal(err)
		}
	}
	a.Restart()
	return a
}

func (a *Array) path(name string) string { return filepath.Join(a.dir, name) }

// usbPositions is the order that USB arrays have, which is not ALSA's own.
func usbPositions(channels int) string {
	positions := []string{"front-left", "front-right", "front-center", "lfe", "rear-left", "rear-right", "side-left", "side-right"}
	switch {
	case channels == 1:
		return "mono"
	case channels == 4:
		return "front-left,front-right,rear-left,rear-right"
	case channels > len(positions):
		return numberedPositions(channels)
	}
	return strings.Join(positions[:channels], ",")
}

func numberedPositions(channels int) string {
	positions := make([]string, channels)
	for i := range positions {
		positions[i] = fmt.Sprint("aux", i)
	}
	return strings.Join(positions, ",")
}

// Stop kills the server.
func (a *Array) Stop() {
	for _, stop := range a.stops {
		stop()
	}
	a.servers, a.stops = nil, nil
}

// Freeze makes the server hang, as a driver can when its device is pulled out.
func (a *Array) Freeze() {
	a.t.Helper()
	for _, server := range a.servers {
		if err := suspend(server.Process); err != nil {
			a.t.Fatal(err)
		}
	}
}

// Restart brings the array back, and returns when it can be opened.
func (a *Array) Restart() {
	a.t.Helper()
	a.Stop()
	a.startServer()
	sink := []string{"load-module", "module-null-sink", "format=float32le"}
	if !a.kind.pipeWire {
		// Else an idle sink sleeps for 2 s, and takes back sound that its monitor has sent.
		sink = append(sink, "norewinds=1")
	}
	rate := fmt.Sprint("rate=", SpeakerRate)
	a.Pactl(append(sink, "sink_name=speaker", rate, "sink_properties="+described(SpeakerName))...)
	a.Pactl(append(sink, "sink_name=desk", rate)...)
	a.Pactl(append(sink, "sink_name=room", fmt.Sprint("rate=", a.format.Rate), fmt.Sprint("channels=", a.format.Channels),
		"channel_map="+numberedPositions(a.format.Channels))...)
	a.Pactl("load-module", "module-remap-source", "source_name=laptop", "master=desk.monitor", "source_properties="+described("Built-in Audio"))
	a.setDefault("sink", "speaker")
	a.Plug(a.positions)
}

func described(description string) string { return `"device.description='` + description + `'"` }

// Unplug takes the array from the server, which goes on with the laptop's microphones.
func (a *Array) Unplug() {
	a.t.Helper()
	a.Pactl("unload-module", a.module)
	a.until("the array is gone", func() bool { return !strings.Contains(a.Pactl("list", "short", "sources"), "\tarray\t") })
}

// Plug undoes Unplug, and makes the array the default input. positions is its
// channel map, as in "front-left,aux0".
func (a *Array) Plug(positions string) {
	a.t.Helper()
	a.positions = positions
	a.module = a.Pactl("load-module", "module-remap-source", "source_name=array", "master=room.monitor", "remix=no", "format=float32le",
		fmt.Sprint("rate=", a.format.Rate), fmt.Sprint("channels=", a.format.Channels), "source_properties="+described(ArrayName),
		"master_channel_map="+numberedPositions(a.format.Channels), "channel_map="+positions)
	a.setDefault("source", "array")
}

func (a *Array) setDefault(what, id string) {
	a.t.Helper()
	a.until(id+" is the default", func() bool {
		return exec.Command("pactl", "set-default-"+what, id).Run() == nil && a.Pactl("get-default-"+what) == id
	})
}

// Pactl runs that program on the server, and returns what it prints.
func (a *Array) Pactl(args ...string) string {
	a.t.Helper()
	out, err := exec.Command("pactl", args...).CombinedOutput()
	if err != nil {
		a.t.Fatalf("pactl %s: %v: %s", strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

func (a *Array) until(what string, holds func() bool) {
	a.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			a.t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// launch starts cmd and returns what kills it, which the end of the test also does.
func (a *Array) launch(cmd *exec.Cmd) (kill func()) {
	a.t.Helper()
	dieWithParent(cmd)
	started, killed := make(chan error), make(chan struct{})
	go func() {
		runtime.LockOSThread() // the parent is this thread, which must outlive cmd
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		if started <- err; err == nil {
			<-killed
		}
	}()
	if err := <-started; err != nil {
		a.t.Fatal(err)
	}
	kill = sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // it may have ended, and Wait would only report the signal
		_ = cmd.Wait()
		close(killed)
	})
	a.t.Cleanup(kill)
	return kill
}

func pacat(args ...string) *exec.Cmd {
	return exec.Command("pacat", append(args, "--raw", "--format=float32le")...)
}

// Play starts playing interleaved frames into the array, and returns what
// waits until they are played or the server is stopped.
func (a *Array) Play(samples []float32) (wait func()) {
	a.t.Helper()
	raw, err := binary.Append(nil, binary.LittleEndian, samples)
	if err != nil {
		a.t.Fatal(err)
	}
	player := pacat("--playback", "--device=room", "--no-remix", "--channel-map="+numberedPositions(a.format.Channels),
		fmt.Sprint("--rate=", a.format.Rate), fmt.Sprint("--channels=", a.format.Channels))
	player.Stdin = bytes.NewReader(raw)
	ended, err := player.StdoutPipe()
	if err != nil {
		a.t.Fatal(err)
	}
	kill := a.launch(player)
	return func() {
		_, _ = io.Copy(io.Discard, ended) // only its end matters
		kill()
	}
}

// Listen records the speaker from now on. The function that it returns ends
// the recording and gives its left channel.
func (a *Array) Listen() (heard func() []float32) {
	a.t.Helper()
	return a.Record("speaker.monitor")
}

// Record is Listen for the source with an ID.
func (a *Array) Record(id string) (heard func() []float32) {
	a.t.Helper()
	recorder := pacat("--record", "--device="+id, "--latency-msec=20", "--channels=2", fmt.Sprint("--rate=", SpeakerRate))
	out := &recording{started: make(chan struct{})}
	recorder.Stdout = out
	kill := a.launch(recorder)
	select {
	case <-out.started:
	case <-time.After(patience):
		a.t.Fatalf("%s cannot be recorded", id)
	}
	return func() []float32 {
		kill()
		left := make([]float32, len(out.raw)/8)
		for i := range left {
			left[i] = math.Float32frombits(binary.LittleEndian.Uint32(out.raw[8*i:]))
		}
		return left
	}
}

// recording collects a recorder's output and tells when it has begun.
type recording struct {
	raw     []byte
	started chan struct{}
}

func (r *recording) Write(p []byte) (int, error) {
	if len(r.raw) == 0 && len(p) > 0 {
		close(r.started)
	}
	r.raw = append(r.raw, p...)
	return len(p), nil
}
