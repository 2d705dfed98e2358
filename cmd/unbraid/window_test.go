//go:build linux && !nowindow

package main

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"unbraid/audio"
	"unbraid/audio/device/devicetest"
)

// screen is a private X server whose pixels are in a file.
type screen struct {
	t             *testing.T
	display, file string
}

func startScreen(t *testing.T) screen {
	for _, tool := range []string{"Xvfb", "xdotool"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skipf("%s is not installed", tool)
		}
	}
	dir := t.TempDir()
	server := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset", "-fbdir", dir)
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	out, err := server.StdoutPipe()
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() {
		must(t, server.Process.Signal(syscall.SIGTERM))
		must(t, server.Wait())
	})
	number, err := bufio.NewReader(out).ReadString('\n')
	must(t, err)
	return screen{t: t, display: "DISPLAY=:" + strings.TrimSpace(number), file: filepath.Join(dir, "Xvfb_screen0")}
}

// shows reports whether there is a run of 30 pixels of a colour, as on a lit key.
func (s screen) shows(red, green, blue byte) bool {
	pixels, err := os.ReadFile(s.file)
	must(s.t, err)
	return slices.ContainsFunc([]byte{0, 0xff}, func(padding byte) bool {
		return bytes.Contains(pixels, bytes.Repeat([]byte{blue, green, red, padding}, 30))
	})
}

func (s screen) press(key string) {
	command := exec.Command("xdotool", "search", "--onlyvisible", "--name", "Unbraid", "windowfocus", "--sync", "key", "--window", "0", key)
	command.Env = append(os.Environ(), s.display)
	if said, err := command.CombinedOutput(); err != nil {
		s.t.Fatalf("xdotool: %v: %s", err, said)
	}
}

func TestTheWindowPlaysAndRecordsADemoOnARealScreen(t *testing.T) {
	x, home := startScreen(t), t.TempDir()
	speaker := devicetest.Start(t, audio.Format{Rate: 48000, Channels: 2})
	p := unbraid(t, "--output "+devicetest.Name)
	p.Env = append(p.Env, x.display, "HOME="+home, "XDG_CONFIG_HOME="+home, "LC_ALL=C.UTF-8", "LANGUAGE=")
	p.start().until("the lit Start key", func() bool { return x.shows(0xd5, 0xde, 0xea) })

	heard := speaker.Listen()
	x.press("space")
	p.until("output 1's lit Listen key", func() bool { return x.shows(0xf5, 0xa6, 0x23) })
	x.press("r")
	var inputs []string
	p.until("a recording", func() bool {
		inputs, _ = filepath.Glob(filepath.Join(home, "Unbraid", "*", "input.wav")) // the pattern is valid
		return len(inputs) == 1
	})
	p.untilWritten(inputs[0], 8*testRate)
	must(t, p.Process.Signal(os.Interrupt))
	if said := p.ends(0).stderr.String(); said != "" {
		t.Errorf("standard error has:\n%s", said)
	}

	if !slices.ContainsFunc(heard(), func(v float32) bool { return v > 0.01 }) {
		t.Error("the speaker stayed silent")
	}
	if samples, warnings := readSound(t, inputs[0]); len(samples) == 0 || len(warnings) > 0 {
		t.Errorf("the recording has %d samples: %v", len(samples), warnings)
	}
	_, err := os.Stat(filepath.Join(home, "unbraid", "settings.toml"))
	must(t, err)
}
