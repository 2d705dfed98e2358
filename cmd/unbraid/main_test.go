package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/audio/scene"
	"unbraid/separator/metric"
)

const asProgram = "UNBRAID_TEST_AS_PROGRAM"

// TestMain lets the test binary stand in for the program, so that tests see
// real exit codes and signals.
func TestMain(m *testing.M) {
	if os.Getenv(asProgram) == "" {
		os.Exit(m.Run())
	}
	main()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// program is one run of unbraid.
type program struct {
	*exec.Cmd
	t      *testing.T
	stdout bytes.Buffer
	stderr transcript
}

// transcript can be read while it is written.
type transcript struct {
	mu   sync.Mutex
	text []byte
}

func (w *transcript) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.text = append(w.text, p...)
	return len(p), nil
}

func (w *transcript) String() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return string(w.text)
}

// unbraid readies a run in the current folder, with no display.
func unbraid(t *testing.T, words string) *program {
	self, err := os.Executable()
	must(t, err)
	p := &program{t: t, Cmd: exec.CommandContext(t.Context(), self, strings.Fields(words)...)}
	p.Env = append(os.Environ(), asProgram+"=1", "DISPLAY=", "WAYLAND_DISPLAY=", "GORACE=atexit_sleep_ms=0")
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p
}

func (p *program) start() *program {
	must(p.t, p.Start())
	return p
}

// ends waits for the exit code, and checks that standard error says these things.
func (p *program) ends(code int, says ...string) *program {
	p.t.Helper()
	if p.Process == nil {
		p.start()
	}
	if err := p.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		p.t.Fatal(err)
	}
	ok := p.ProcessState.ExitCode() == code && !strings.Contains(p.stderr.String(), "goroutine ")
	for _, words := range says {
		ok = ok && strings.Contains(p.stderr.String(), words)
	}
	if !ok {
		p.t.Fatalf("%v: exit %d, want %d and %q:\n%s", p.Args[1:], p.ProcessState.ExitCode(), code, says, &p.stderr)
	}
	return p
}

// printed decodes standard output by its documented keys.
func (p *program) printed() (r printed) {
	p.t.Helper()
	must(p.t, json.Unmarshal(p.stdout.Bytes(), &r))
	return r
}

type printed struct {
	Rate, Channels, Frames, Sources int
	Method                          string
	RMS, Peak                       []float64
	Files                           []string
	Dead                            []int `json:"dead_channels"`
	Static                          []int `json:"static_channels"`
	Mono, Silent                    bool
	Talkers                         []struct {
		Output  int
		Name    string
		Index   float64 `json:"index_db"`
		Azimuth float64 `json:"azimuth_deg"`
	}
	Sync []struct {
		Offset float64 `json:"offset_seconds"`
		Drift  float64 `json:"drift_ppm"`
	}
	Dropped *int    `json:"dropped_frames"`
	Latency float64 `json:"latency_ms"`
	Scores  []struct {
		Reference int
		Index     float64 `json:"final_index_db"`
		Gain      float64 `json:"si_sdr_gain_db"`
	}
}

func (p *program) until(what string, holds func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s:\n%s", what, &p.stderr)
		}
	}
}

// untilWritten waits until a file holds about so many samples.
func (p *program) untilWritten(path string, samples int) {
	p.t.Helper()
	p.until(path, func() bool {
		info, err := os.Stat(path)
		return err == nil && info.Size() > 4*int64(samples)
	})
}

const testRate = 16000

// talkers is speech mixed without delays, and moves the test to a folder of its own.
func talkers(t *testing.T, mics, sources int, length time.Duration) *scene.Mixture {
	t.Chdir(t.TempDir())
	m, err := scene.Build(scene.Spec{Rate: testRate, Mics: mics, Sources: sources, Duration: length, Seed: 2, Noise: 1e-4})
	must(t, err)
	return m
}

func writeSound(t *testing.T, path string, channels int, samples []float32) {
	w, err := file.Create(path, audio.Format{Rate: testRate, Channels: channels})
	must(t, err)
	must(t, errors.Join(w.Write(samples), w.Close()))
}

// readSound also returns the reader's warnings, of which a complete file has none.
func readSound(t *testing.T, path string) (samples []float32, warnings []string) {
	t.Helper()
	r, err := file.Open(path)
	must(t, err)
	for chunk := make([]float32, 4096*r.Format().Channels); ; {
		frames, err := r.Read(chunk)
		if errors.Is(err, io.EOF) {
			must(t, r.Close())
			return samples, r.Warnings()
		}
		must(t, err)
		samples = append(samples, chunk[:frames*r.Format().Channels]...)
	}
}

// wholeOutputs reads a folder's outputs, which must be complete and of that length.
func wholeOutputs(t *testing.T, dir string, sources, frames int) (outputs [][]float32) {
	t.Helper()
	for k := range sources {
		y, warnings := readSound(t, filepath.Join(dir, fmt.Sprintf("source-%d.wav", k+1)))
		if len(y) != frames || len(warnings) > 0 {
			t.Fatalf("output %d has %d frames for %d: %v", k+1, len(y), frames, warnings)
		}
		outputs = append(outputs, y)
	}
	return outputs
}

// checkSeparated wants each source in the second half of one of the outputs,
// in which the mixture starts at frame offset.
func checkSeparated(t *testing.T, outputs [][]float32, m *scene.Mixture, offset int) {
	t.Helper()
	half := m.Frames() / 2
	for k, source := range m.Sources {
		best := metric.Floor
		for _, y := range outputs {
			best = max(best, metric.SISDR(y[offset+half:], source[half:]))
		}
		if best < 15 {
			t.Errorf("source %d comes out at an SI-SDR of %.1f dB", k+1, best)
		}
	}
}

func TestVersionAndHelp(t *testing.T) {
	for words, want := range map[string]string{"--version": "unbraid ", "--help": "separate", "help live": "--listen", "window --help": "voices"} {
		if got := unbraid(t, words).ends(0).stdout.String(); !strings.Contains(got, want) {
			t.Errorf("%s prints %s", words, got)
		}
	}
}

func TestTheWindowWithNoDisplayPointsElsewhere(t *testing.T) {
	unbraid(t, "").ends(exitFailure, "unbraid separate")
}

func TestWrongWordsAreNamed(t *testing.T) {
	for words, says := range map[string]string{
		"seperate a.wav -o out":                "the commands are",
		"separate a.wav":                       "--out",
		"separate -o out":                      "nothing to separate",
		"separate a.wav --demo voices -o out":  "not both",
		"separate --demo choir -o out":         "voices",
		"separate a.wav -o out --method ica":   `"ica"`,
		"separate a.wav -o out --beta 1.5":     "beta is 1.5",
		"separate a.wav -o out --mu 0":         "--mu",
		"separate a.wav -o out --sources 0":    "--sources",
		"separate a.wav -o out --b=0,5":        "ambiguous",
		"separate a.wav -o out --lookahead 32": "unit",
		"separate a.wav -o out --channels 0-3": "from 1",
		"separate a.wav -o out --encoding mp3": "pcm16",
		"separate a.wav -o out --raw s16le":    "CHANNELS,RATE",
		"separate a.wav --labels a.srt":        ".rttm",
		"separate a.wav -o out --array ring":   "respeaker-usb",
		"separate a.wav b.wav -o out --sync":   "--offline",
		"live --listen=-1":                     "no output -1",
		"live --rate 4000":                     "8000 to 96000",
		"live --duration 30":                   "unit",
		"--demo voices --device mine":          "one input",
	} {
		unbraid(t, words).ends(exitUsage, says)
	}
}
