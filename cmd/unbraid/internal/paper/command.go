// Package paper reruns the simulation of Wei Liu's paper (arXiv 1403.2073,
// section IV), and tests its claim about noise.
package paper

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"unbraid/cmd/unbraid/internal/figure"
	"unbraid/separator"
)

// Limits on the flags.
const (
	maxRuns    = 100000
	minSamples = 500
	maxSamples = 1000000
	maxNoise   = 10.0
)

// Command is `unbraid paper`.
type Command struct {
	Runs    int     `default:"1000" help:"Number of runs, each from a random start."`
	Method  string  `default:"dlp" enum:"dlp,direct,lp,gcca,cca" help:"Method of the runs: ${enum}."`
	Seed    uint64  `default:"1" help:"Seed of the sources, the noise and the starts."`
	Samples int     `placeholder:"N" help:"Samples in a run (default 10000; 32000 for gcca and cca)."`
	Noise   float64 `default:"0.09" help:"Noise variance of the runs."`
	Sweep   bool    `default:"true" negatable:"" help:"Compare the methods as noise grows."`
	Plot    string  `placeholder:"FILE.png" help:"Draw the sources and the curves to a .png, .svg or .pdf file."`
	Force   bool    `help:"Overwrite the plot file."`
	JSON    bool    `help:"Print the results as one JSON object."`
}

// Run runs the simulation and prints its results.
func (c *Command) Run() error { return c.run(os.Stdout) }

func (c *Command) run(out io.Writer) error {
	if err := c.check(); err != nil {
		return err
	}
	r, err := c.simulate()
	if err != nil {
		return err
	}
	if c.JSON {
		err = json.NewEncoder(out).Encode(r)
	} else {
		_, err = io.WriteString(out, r.text())
	}
	if err != nil || c.Plot == "" {
		return err
	}
	return plotReport(r).Save(c.Plot, c.Force)
}

func (c *Command) check() error {
	switch {
	case c.Runs < 1 || c.Runs > maxRuns:
		return fmt.Errorf("--runs is %d: give 1 to %d", c.Runs, maxRuns)
	case c.Samples != 0 && (c.Samples < minSamples || c.Samples > maxSamples):
		return fmt.Errorf("--samples is %d: give %d to %d", c.Samples, minSamples, maxSamples)
	case !(c.Noise >= 0 && c.Noise <= maxNoise):
		return fmt.Errorf("--noise is %g: give a variance from 0 to %g", c.Noise, maxNoise)
	case c.Plot != "":
		return figure.CheckPath(c.Plot, c.Force)
	}
	return nil
}

func (c *Command) simulate() (*report, error) {
	e := newExperiment(separator.Method(c.Method), c.Seed, c.Samples, c.Noise)
	r := &report{Method: c.Method, Seed: c.Seed, Runs: c.Runs, Samples: e.samples, Noise: c.Noise, Correlations: correlations(c.Seed)}
	if err := e.repeat(r); err != nil {
		return nil, err
	}
	if !c.Sweep {
		return r, nil
	}
	var err error
	r.Sweep, err = sweepNoise(c.Seed)
	return r, err
}
