package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"

	"unbraid/cmd/unbraid/internal/figure"
	"unbraid/separator"
	"unbraid/separator/pipeline/sweep"
	"unbraid/separator/preset"
)

// sweepSteps is the length of each list when neither is given.
const sweepSteps = 9

type sweepCommand struct {
	Take     takeFlags   `embed:""`
	From     string      `placeholder:"1m30s" help:"Begin here. Default: at the start."`
	Duration string      `placeholder:"30s" help:"Use only so much. Default: all."`
	Starts   int         `default:"1" placeholder:"N" help:"With a demo, give the mean over so many random starts."`
	Remix    bool        `help:"Move a demo's sources halfway through, and time the recovery."`
	Show     int         `placeholder:"N" help:"The output in the table and the plot. Default: their mean, or the first with the paper's rule."`
	Plot     string      `placeholder:"FILE.png" help:"Draw the curves and the maps to a .png, .svg or .pdf file."`
	Force    bool        `help:"Overwrite the plot file."`
	Input    rawFlag     `embed:""`
	Mics     micFlags    `embed:""`
	Print    jsonFlag    `embed:""`
	Tuning   tuningFlags `embed:"" group:"Separation"`
}

// Help implements kong.HelpProvider.
func (*sweepCommand) Help() string {
	return fmt.Sprintf(`Here --mu and --beta take lists, of numbers or of times, and every pair is run: at most %d. With neither, each gets %d values across its useful range.

  unbraid sweep --demo paper --preset paper --plot map.png
  unbraid sweep take.wav --beta 1s,4s,15s,1m`, sweep.MaxSettings, sweepSteps)
}

func (c *sweepCommand) Run() error {
	lists, err := c.takeLists()
	if err != nil {
		return err
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return err
	}
	sound, err := c.open(base)
	if err != nil {
		return err
	}
	params, err := c.Tuning.forRun(base, sound.Format.Rate)
	if err != nil {
		return err
	}
	grid := sound.Grid(params, sweepSteps)
	if len(lists.mu)+len(lists.beta) > 0 {
		if grid, err = lists.at(sound.Format.Rate); err != nil {
			return err
		}
	}
	result, err := c.sweep(sound, grid, params)
	if err != nil {
		return err
	}
	if err := c.Print.print(result); err != nil || c.Plot == "" {
		return err
	}
	return result.figure().Save(c.Plot, c.Force)
}

// sweepLists are --mu and --beta as typed, since a time needs the input's rate.
type sweepLists struct{ mu, beta []string }

// takeLists checks all that can be before the input is opened, and leaves the
// first of each list in the flags.
func (c *sweepCommand) takeLists() (lists sweepLists, err error) {
	if err = cmp.Or(parseFlag("mu", c.Tuning.Mu, preset.SplitList, &lists.mu), parseFlag("beta", c.Tuning.Beta, preset.SplitList, &lists.beta)); err != nil {
		return lists, err
	}
	pairs := max(len(lists.mu), 1) * max(len(lists.beta), 1)
	if len(lists.mu)+len(lists.beta) == 0 {
		pairs = sweepSteps * sweepSteps
	}
	switch err := sweep.CheckSize(pairs, c.Starts); {
	case err != nil:
		return lists, usageError{err}
	case c.Take.Demo == "" && (c.Starts > 1 || c.Remix):
		return lists, usagef("--starts and --remix change a demo: a recording is as it is")
	case c.Show < 0 || c.Show > separator.MaxMics:
		return lists, usagef("--show: there is no output %d: they count from 1", c.Show)
	case c.Tuning.BetaE+c.Tuning.BetaY+c.Tuning.BetaF != "" && (len(lists.mu) == 0 || len(lists.beta) > 0):
		return lists, usagef("a sweep over β sets all three factors: give --beta-e, --beta-y and --beta-f only with --mu alone")
	}
	if _, err = lists.at(nominalRate); err != nil {
		return lists, err
	}
	c.Tuning.Mu, c.Tuning.Beta = cmp.Or(lists.mu...), cmp.Or(lists.beta...)
	if c.Plot != "" {
		err = figure.CheckPath(c.Plot, c.Force)
	}
	return lists, err
}

func (l sweepLists) at(rate int) (sweep.Grid, error) {
	g := sweep.Grid{Mu: make([]float64, max(len(l.mu), 1)), Beta: make([]float64, max(len(l.beta), 1))}
	var err error
	for i, text := range l.mu {
		err = cmp.Or(err, parseFlag("mu", text, atRate(preset.ParseMu, rate), &g.Mu[i]))
	}
	for i, text := range l.beta {
		err = cmp.Or(err, parseFlag("beta", text, atRate(preset.ParseBeta, rate), &g.Beta[i]))
	}
	for _, p := range g.Settings(separator.Params{}) {
		if invalid := p.Validate(); err == nil && invalid != nil {
			err = usageError{invalid}
		}
	}
	return g, err
}

// open reads the input as separate does.
func (c *sweepCommand) open(base preset.Preset) (*sweep.Sound, error) {
	var from, length time.Duration
	if err := cmp.Or(parseFlag("from", c.From, preset.ParseDuration, &from), parseFlag("duration", c.Duration, preset.ParseDuration, &length)); err != nil {
		return nil, err
	}
	input := separateCommand{Take: c.Take, Input: c.Input, Mics: c.Mics, Tuning: c.Tuning, Offline: true}
	if base.Params.Sources == 0 {
		input.Tuning.Preset = "" // so that a demo gives its count, and every run has the same outputs
	}
	files, err := input.files()
	if err != nil {
		return nil, err
	}
	run, err := input.open(context.Background(), files)
	if err != nil {
		return nil, err
	}
	defer func() { _ = run.Take.Close() }() // it was only read
	c.Tuning.Sources = input.Tuning.Sources
	if c.Take.Demo != "" {
		return sweep.Demo{Name: c.Take.Demo, Channels: run.channels, RemixHalfway: c.Remix, From: from, Length: length}.Open(context.Background())
	}
	defer func() { warnAll(run.Take.Warnings()) }()
	return sweep.FromTake(context.Background(), run.Take, from, length)
}

func (c *sweepCommand) sweep(sound *sweep.Sound, grid sweep.Grid, base separator.Params) (sweepResult, error) {
	ctx, stop := untilInterrupted()
	defer stop()
	job := sweep.Job{Sound: sound, Settings: grid.Settings(base), Starts: c.Starts, Score: c.Print.JSON}
	if onTerminal {
		bar := progressbar.NewOptions(len(job.Settings)*c.Starts, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription("Sweeping"), progressbar.OptionShowCount())
		job.Progress = func(int, sweep.Result) { _ = bar.Add(1) } // a bar that cannot be drawn is no reason to stop
		defer fmt.Fprint(os.Stderr, eraseLine)
	}
	results, err := sweep.Run(ctx, job)
	if errors.Is(err, context.Canceled) {
		return sweepResult{}, errInterrupted
	} else if err != nil {
		return sweepResult{}, err
	}
	shown := sweep.Judged(base)
	if c.Show > 0 {
		shown = c.Show - 1
	}
	r := newSweepResult(job, len(grid.Mu), results, shown)
	if r.best < 0 && c.Show > 0 {
		warnf("output %d has no index in any run: choose another with --show", c.Show)
	} else if r.best < 0 {
		warnf("there is no index: an estimate needs two sources and several seconds of each. --reference gives the true one.")
	}
	return r, nil
}
