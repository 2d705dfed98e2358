package paper

import (
	"bytes"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"unbraid/separator"
)

func invoke(words ...string) (string, error) {
	var (
		c   Command
		out bytes.Buffer
	)
	if _, err := kong.Must(&c).Parse(words); err != nil {
		return "", err
	}
	err := c.run(&out)
	return out.String(), err
}

func results(t *testing.T, words ...string) report {
	t.Helper()
	out, err := invoke(append(words, "--json")...)
	if err != nil {
		t.Fatal(err)
	}
	var r report
	if err := json.Unmarshal([]byte(out), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReproducesThePaper(t *testing.T) {
	path := filepath.Join(t.TempDir(), "paper.png")
	r := results(t, "--runs=40", "--plot", path)
	if r.FinalIndex < -27 || r.FinalIndex > -22 || r.FirstSource != 40 {
		t.Errorf("%d of 40 runs extract s0, at %.1f dB", r.FirstSource, r.FinalIndex)
	}
	for i, want := range published {
		if c := r.Correlations[i]; math.Abs(c.Computed-want) > 5e-5 || math.Abs(c.Measured-want) > 0.015 {
			t.Errorf("source %d has %+v", i, c)
		}
	}

	clean, noisy := r.Sweep[0].Index, r.Sweep[len(r.Sweep)-1].Index
	for method, biased := range map[separator.Method]bool{separator.LP: true, separator.CCA: true, separator.DLP: false, separator.GCCA: false} {
		if clean[method] > -30 || biased && noisy[method] < -20 || !biased && noisy[method] > -28 {
			t.Errorf("%s goes from %.1f dB to %.1f dB in the paper's noise", method, clean[method], noisy[method])
		}
	}

	picture, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if size, err := png.DecodeConfig(bytes.NewReader(picture)); err != nil || size.Width < 1000 {
		t.Errorf("the plot is %+v, %v", size, err)
	}
}

func TestSeedDecidesTheResult(t *testing.T) {
	index := func(seed string) float64 { return results(t, "--runs=4", "--no-sweep", "--seed", seed).FinalIndex }
	if first, again, other := index("7"), index("7"), index("8"); first != again || first == other {
		t.Errorf("seeds 7, 7 and 8 give %g, %g and %g", first, again, other)
	}
}

func TestOtherMethodsLearn(t *testing.T) {
	// The single predictor's rule is poor with the paper's constants.
	for method, want := range map[separator.Method]float64{separator.Direct: -18, separator.LP: -11, separator.GCCA: -25, separator.CCA: -20} {
		r := report{Runs: 6}
		if err := newExperiment(method, 1, 0, 0.01).repeat(&r); err != nil {
			t.Fatal(err)
		}
		if r.meanRun[0] < -11 || r.FinalIndex > want {
			t.Errorf("%s goes from %.1f dB to %.1f dB", method, r.meanRun[0], r.FinalIndex)
		}
	}
}

func TestPlotIsKeptWithoutForce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mine.svg")
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := invoke("--runs=1", "--no-sweep", "--plot", path)
	if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), "--force") || string(kept) != "mine" {
		t.Errorf("the file holds %q after %v", kept, err)
	}
	text, err := invoke("--runs=1", "--no-sweep", "--plot", path, "--force")
	if drawn, _ := os.ReadFile(path); err != nil || !bytes.Contains(drawn, []byte("<svg")) || !strings.Contains(text, "0.2174") {
		t.Errorf("with --force: %v, and the text is %q", err, text)
	}
}

func TestBadFlagsAreNamed(t *testing.T) {
	for flag, word := range map[string]string{
		"--runs=0": "--runs", "--samples=3": "--samples", "--noise=NaN": "--noise", "--method=room": "gcca",
		"--plot=curve.doc": ".png", "--plot=" + filepath.Join(t.TempDir(), "none", "a.png"): "no folder",
	} {
		if _, err := invoke(flag); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%s gives %v, want %q", flag, err, word)
		}
	}
}
