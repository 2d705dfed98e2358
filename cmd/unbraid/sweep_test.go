package main

import (
	"encoding/json"
	"image/png"
	"math"
	"os"
	"strings"
	"testing"
)

func TestSweepRunsEveryPairAndDrawsIt(t *testing.T) {
	t.Chdir(t.TempDir())
	const words = "sweep --demo paper --preset paper --duration 5s --mu 0.00015,0.0015 --beta 0.975,5ms"
	var r struct {
		Cells []struct {
			Mu, Beta float64
			Final    []float64 `json:"final_index_db"`
			Settle   []float64 `json:"settle_seconds"`
			Curve    struct {
				Seconds []float64
				Index   [][]float64 `json:"index_db"`
			}
		}
	}
	must(t, json.Unmarshal(unbraid(t, words+" --json").ends(0).stdout.Bytes(), &r))
	if len(r.Cells) != 4 || r.Cells[1].Mu != 0.0015 || math.Abs(r.Cells[3].Beta-0.9875) > 1e-12 {
		t.Fatalf("the cells are %+v", r.Cells)
	}
	if slow, usual := r.Cells[0], r.Cells[1]; usual.Final[0] > -20 || slow.Settle[0] < 2*usual.Settle[0] || len(usual.Curve.Index[2]) != len(usual.Curve.Seconds) {
		t.Errorf("the paper's μ ends at %v dB, and settles in %v s against %v", usual.Final, usual.Settle, slow.Settle)
	}
	if table := unbraid(t, words+" --plot map.png").ends(0).stdout.String(); !strings.Contains(table, "Quickest:  --mu 0.0015 ") {
		t.Errorf("the table is\n%s", table)
	}
	picture, err := os.Open("map.png")
	must(t, err)
	_, err = png.Decode(picture)
	must(t, err)
	must(t, picture.Close())
	unbraid(t, words+" --plot map.png").ends(exitFailure, "--force")
	unbraid(t, "sweep --demo voices --duration 1ms --beta 1s --plot short.svg").ends(0)
}

func TestSweepRefusesBeforeItReads(t *testing.T) {
	long := "0.1" + strings.Repeat(",0.2", 20)
	for flags, says := range map[string]string{
		"--mu " + long + " --beta " + long: "the limit is 400",
		"--mu 0.1,fast":                    "--mu: \"fast\" is not a number",
		"--beta 0.9,1.5":                   "beta is 1.5",
		"--beta 1s,1us":                    "one sample",
		"--mu 0.1,,0.2":                    "a number is missing",
		"--starts 3":                       "a recording is as it is",
		"--beta 1s --beta-e 0.9":           "all three",
	} {
		unbraid(t, "sweep missing.wav "+flags).ends(exitUsage, says)
	}
}
