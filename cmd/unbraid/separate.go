package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"unbraid/audio/scene"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
)

type separateCommand struct {
	Take    takeFlags   `embed:""`
	Output  outputFlags `embed:""`
	Offline bool        `help:"Learn from the whole file first, for the best result from its first second."`
	Input   rawFlag     `embed:""`
	Mics    micFlags    `embed:""`
	Print   jsonFlag    `embed:""`
	Tuning  tuningFlags `embed:"" group:"Separation"`
}

// separateRun is a job, and what its report needs besides.
type separateRun struct {
	pipeline.Job
	streamed int   // as in a narrator
	channels []int // nil is all
	geometry array.Array
	warned   []string // of the files, before the run
}

func (c *separateCommand) Run() error {
	if c.Output.Out == "" && c.Output.Labels == "" {
		return usagef("nowhere to write: give --out DIR, or -o - for standard output")
	}
	files, filesErr := c.files()
	to, err := c.Output.folder(c.Mics.Array, c.Tuning.Preset)
	if err = cmp.Or(filesErr, err); err != nil {
		return err
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return err
	}
	preferHugePages()
	// Until there are files to complete, Ctrl-C may simply end the program.
	run, err := c.open(context.Background(), files)
	if err != nil {
		return err
	}
	take := run.Take
	defer func() { _ = take.Close() }() // it was only read
	if take.Format().Duration(take.Frames()) > time.Minute || take.Frames() == 0 {
		keepHeapTight()
	}
	if run.Params, err = c.Tuning.forRun(base, take.Format().Rate); err != nil {
		return err
	}
	run.To, run.Offline, run.Estimate = to, c.Offline, c.Print.JSON
	return c.separate(run)
}

// files holds all that can be checked of the input before it is opened.
func (c *separateCommand) files() (pipeline.Files, error) {
	files := c.Take.files()
	files.Once = !c.Offline && len(files.References) == 0
	switch {
	case c.Take.Demo == "" && len(files.Paths) == 0:
		return files, usagef("nothing to separate: give a file, one file per microphone, - for standard input, or --demo NAME")
	case files.Sync && !c.Offline:
		return files, usagef("--sync reads the whole files first: add --offline")
	case c.Input.Raw != "" && len(files.Paths) == 0:
		return files, usagef("--raw describes input files: a demo needs none")
	}
	var micsErr, rawErr error
	files.Channels, files.Array, micsErr = c.Mics.parse()
	files.Raw, rawErr = c.Input.parse()
	return files, cmp.Or(micsErr, rawErr, c.Take.check())
}

func (c *separateCommand) open(ctx context.Context, files pipeline.Files) (run separateRun, err error) {
	if c.Take.Demo != "" {
		return c.openDemo(files.Channels, files.Array)
	}
	if run.Take, err = files.Open(ctx); err != nil {
		return run, err
	}
	if run.channels, run.geometry = files.Channels, run.Take.Array(); run.geometry.Mics != nil {
		run.channels = run.geometry.Channels
	}
	for _, a := range run.Take.Alignments() {
		order := "after"
		if a.Offset < 0 {
			order = "before"
		}
		notef("%s began %.3f s %s %s, and its clock drifts by %+.1f ppm.", a.Path, a.Offset.Abs().Seconds(), order, files.Paths[0], a.Drift)
	}
	for _, jump := range run.Take.Jumps() {
		notef("%v", jump)
	}
	run.warned = run.Take.Warnings()
	warnAll(run.warned)
	if !files.Sync && !files.Join && c.Input.Raw == "" && pipeline.NeedsSync(ctx, files.Paths) {
		warnf("the files seem not to share a clock, which spoils separation: if they come from different recorders, add --offline --sync")
	}
	return run, nil
}

func (c *separateCommand) openDemo(channels []int, geometry array.Array) (run separateRun, err error) {
	demo, err := scene.Open(c.Take.Demo)
	if err != nil {
		return run, err
	}
	if geometry.Mics != nil {
		if geometry, err = geometry.Pick(channels, demo.Format().Channels); err != nil {
			return run, err
		}
		channels = geometry.Channels
	}
	if run.Take, err = pipeline.DemoTake(demo, channels); err != nil {
		return run, err
	}
	if sources := min(len(demo.Sources()), run.Take.Format().Channels); c.Tuning.Sources == nil && c.Tuning.Preset == "" {
		c.Tuning.Sources = &sources
	}
	if run.channels, run.geometry = channels, geometry; geometry.Mics == nil {
		run.geometry = demoArray(c.Take.Demo, channels)
	}
	return run, nil
}

// demoArray is where these channels of a demo are, if it has an array.
func demoArray(name string, channels []int) array.Array {
	geometry := array.Array{Name: name}
	for _, demo := range scene.Demos() {
		for _, p := range demo.Array {
			if demo.Name == name {
				geometry.Channels = append(geometry.Channels, len(geometry.Mics))
				geometry.Mics = append(geometry.Mics, array.Position{X: p[0], Y: p[1], Z: p[2]})
			}
		}
	}
	picked, _ := geometry.Pick(channels, len(geometry.Mics)) // it fails only if there is none
	return picked
}

func (c *separateCommand) separate(run separateRun) error {
	ctx, stop := untilInterrupted()
	defer stop()
	results, err := c.Output.connect(ctx, &run.To)
	if err != nil {
		return err
	}
	format := run.Take.Format()
	if !run.Offline {
		run.streamed = noteStreamWidth(run.To, run.Params.Sources, format.Channels)
	}
	if onTerminal {
		run.Progress = newProgress(run.Job)
	}
	report, err := pipeline.Separate(ctx, run.Job)
	if onTerminal {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	noteSetAside(report.SetAside)
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	if err != nil && report.Frames > 0 && run.To.Dir != "" {
		return fmt.Errorf("%w; the files in %s end early, at about %.1f s", err, run.To.Dir, format.Duration(report.Frames).Seconds())
	} else if err != nil {
		return err
	}
	c.Output.warnOfClipped(report.Clipped)
	return c.Print.printTo(results, run.conclude(report))
}

// conclude tells the user what was found, and gives the result.
func (run separateRun) conclude(report pipeline.Report) separateResult {
	format := run.Take.Format()
	warnAll(slices.DeleteFunc(run.Take.Warnings(), func(w string) bool { return slices.Contains(run.warned, w) }))
	if report.Streamed && len(run.Take.Alignments()) > 0 && report.LeftOut() == 0 {
		notef("The recorders did not all run throughout, so the take was separated as a stream, which uses each while it runs.")
	} else if report.Streamed {
		warnf("--offline was not used: a needed channel fails for a part of the take, and only streaming follows that")
	}
	n := narrator{channels: run.channels, mics: format.Channels, streamed: run.streamed}
	n.tell(report.Findings)
	noteNoDirections(run.geometry, report.Findings)
	if misfits(run.geometry, report.Findings) {
		warnOfMisfit(run.geometry)
	}
	r := separateResult{
		Rate: format.Rate, Channels: format.Channels, Frames: report.Frames,
		findingsResult: n.result(), Files: append([]string{}, report.Files...),
	}
	r.Talkers, r.Clipped, r.Labels = talkersOf(report.Findings, report.Index, run.geometry, run.To.Names), report.Clipped, run.To.Labels
	for _, a := range run.Take.Alignments() {
		entry := alignment{a.Path, a.Offset.Seconds(), a.Drift, []jump{}}
		for _, j := range run.Take.Jumps() {
			if j.Path == a.Path {
				entry.Jumps = append(entry.Jumps, jump{j.At.Seconds(), j.Lost.Seconds()})
			}
		}
		r.Sync = append(r.Sync, entry)
	}
	for _, s := range report.Scores {
		r.Scores = append(r.Scores, score{s.Reference + 1, s.Index, s.FinalIndex, s.SISDR, s.SISDRGain, s.SDR, s.SDRGain})
	}
	return r
}

// newProgress draws a bar, or a spinner while the amount of work is not known.
func newProgress(job pipeline.Job) func(read, written int64) {
	start := func(label string, total int64) *progressbar.ProgressBar {
		fmt.Fprint(os.Stderr, eraseLine)
		return progressbar.NewOptions64(total, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(label),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	var learning, writing *progressbar.ProgressBar
	return func(read, written int64) {
		// A bar that cannot be drawn is no reason to stop.
		if written > 0 {
			if writing == nil {
				writing = start("Separating", cmp.Or(job.Take.Frames(), -1))
			}
			_ = writing.Set64(written)
		} else if job.Offline {
			if learning == nil {
				learning = start("Learning", -1)
			}
			_ = learning.Set64(read)
		}
	}
}

type separateResult struct {
	Rate     int   `json:"rate"`
	Channels int   `json:"channels"`
	Frames   int64 `json:"frames"`
	findingsResult
	Files  []string    `json:"files"`
	Scores []score     `json:"scores,omitempty"`
	Sync   []alignment `json:"sync,omitempty"`
}

type alignment struct {
	File   string  `json:"file"`
	Offset float64 `json:"offset_seconds"`
	Drift  float64 `json:"drift_ppm"`
	Jumps  []jump  `json:"jumps"`
}

type jump struct {
	At   float64 `json:"at_seconds"`
	Lost float64 `json:"lost_seconds"`
}

type score struct {
	Reference  int     `json:"reference"` // from 1; 0 is none
	Index      float64 `json:"index_db"`
	FinalIndex float64 `json:"final_index_db"`
	SISDR      float64 `json:"si_sdr_db"`
	SISDRGain  float64 `json:"si_sdr_gain_db"`
	SDR        float64 `json:"sdr_db"`
	SDRGain    float64 `json:"sdr_gain_db"`
}

func (r separateResult) text() string {
	var text strings.Builder
	for k := range r.Sources {
		words := []string{fmt.Sprintf("output %d", k+1)}
		if k < len(r.Files) {
			words[0] = r.Files[k]
		}
		if direction := directionText(r.Talkers, k+1); direction != "" {
			words = append(words, direction)
		}
		if k < len(r.Scores) {
			words = append(words, r.Scores[k].text())
		}
		if k < len(r.Files) || len(words) > 1 {
			text.WriteString(strings.Join(words, "  ") + "\n")
		}
	}
	return text.String()
}

func (s score) text() string {
	if s.Reference == 0 {
		return "matches no reference"
	}
	return fmt.Sprintf("reference %d: index %.1f dB (%.1f at the end), SI-SDR gain %.1f dB, SDR gain %.1f dB",
		s.Reference, s.Index, s.FinalIndex, s.SISDRGain, s.SDRGain)
}
