// Package devicetest gives a test a virtual microphone array and speaker: a
// private PulseAudio server, which PortAudio reaches as the device Name.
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
	"strings"
	"sync"
	"testing"
	"time"

	"unbraid/audio"
)

const (
	// Name is the device that is both the array and the speaker.
	Name = "pulse"
	// SpeakerRate is the rate of what Listen hears.
	SpeakerRate = 48000

	patience = 30 * time.Second
)

// Array is a running server. Its methods belong to the test's goroutine.
type Array struct {
	t      testing.TB
	format audio.Format
	dir    string
	server *exec.Cmd
	stop   func() // nil while stopped
}

// Start starts an array that lasts as long as the test. It points this process
// and its children at it through the environment, so the test cannot be
// parallel. Without PulseAudio installed, the test is skipped.
func Start(t testing.TB, format audio.Format) *Array {
	t.Helper()
	for _, program := range []string{"pulseaudio", "pactl", "pacat"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed; `make test` installs it", program)
		}
	}
	dir, err := os.MkdirTemp("", "array") // t.TempDir can be too long for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	a := &Array{t: t, format: format, dir: dir}
	t.Cleanup(func() {
		a.Stop()
		if err := os.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	t.Setenv("PULSE_SERVER", "unix:"+a.path("socket"))
	t.Setenv("PULSE_COOKIE", a.path("cookie"))
	t.Setenv("PULSE_SOURCE", "array.monitor")
	t.Setenv("PULSE_SINK", "speaker")
	t.Setenv("JACK_DEFAULT_SERVER", filepath.Base(dir)) // keeps the scan off the user's own
	a.Restart()
	return a
}

func (a *Array) path(name string) string { return filepath.Join(a.dir, name) }

// channelMap is the order that USB arrays have, which is not ALSA's own.
func (a *Array) channelMap() string {
	positions := []string{"front-left", "front-right", "front-center", "lfe", "rear-left", "rear-right", "side-left", "side-right"}
	switch n := a.format.Channels; {
	case n == 1:
		return "mono"
	case n == 4:
		return "front-left,front-right,rear-left,rear-right"
	case n > len(positions):
		positions = nil
		for aux := range n {
			positions = append(positions, fmt.Sprint("aux", aux))
		}
	}
	return strings.Join(positions[:a.format.Channels], ",")
}

// Stop kills the server, as if the device were unplugged.
func (a *Array) Stop() {
	if a.stop != nil {
		a.stop()
		a.stop = nil
	}
}

// Freeze makes the server hang, as a driver can when its device is pulled out.
func (a *Array) Freeze() {
	a.t.Helper()
	if err := suspend(a.server.Process); err != nil {
		a.t.Fatal(err)
	}
}

// Restart brings the array back, and returns when it can be opened.
func (a *Array) Restart() {
	a.t.Helper()
	a.Stop()
	// Without norewinds an idle sink sleeps for 2 s, and takes back sound that its monitor has sent.
	const sink = "module-null-sink format=float32le norewinds=1 "
	server := exec.Command("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
		"--realtime=no", "--high-priority=no", "--disable-shm=yes",
		"-L", sink+fmt.Sprintf("sink_name=array rate=%d channels=%d channel_map=%s", a.format.Rate, a.format.Channels, a.channelMap()),
		"-L", sink+fmt.Sprintf("sink_name=speaker rate=%d", SpeakerRate),
		"-L", "module-native-protocol-unix auth-anonymous=1 socket="+a.path("socket"))
	noBus := "unix:path=" + a.path("no-bus")
	server.Env = []string{"HOME=" + a.dir, "XDG_RUNTIME_DIR=" + a.dir, "DBUS_SESSION_BUS_ADDRESS=" + noBus, "DBUS_SYSTEM_BUS_ADDRESS=" + noBus}
	var log bytes.Buffer
	server.Stderr = &log
	a.server, a.stop = server, a.launch(server)
	for deadline := time.Now().Add(patience); exec.Command("pactl", "info").Run() != nil; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			a.Stop()
			a.t.Fatalf("PulseAudio did not start:\n%s", &log)
		}
	}
}

// launch starts cmd and returns what kills it, which the end of the test also does.
func (a *Array) launch(cmd *exec.Cmd) (kill func()) {
	a.t.Helper()
	dieWithParent(cmd)
	if err := cmd.Start(); err != nil {
		a.t.Fatal(err)
	}
	kill = sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // it may have ended, and Wait would only report the signal
		_ = cmd.Wait()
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
	player := pacat("--playback", "--device=array", "--channel-map="+a.channelMap(),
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
	recorder := pacat("--record", "--device=speaker.monitor", "--latency-msec=20", "--channels=2", fmt.Sprint("--rate=", SpeakerRate))
	out := &recording{started: make(chan struct{})}
	recorder.Stdout = out
	kill := a.launch(recorder)
	select {
	case <-out.started:
	case <-time.After(patience):
		a.t.Fatal("the speaker cannot be recorded")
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
