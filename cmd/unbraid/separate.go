package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"unbraid/audio/scene"
	"unbraid/separator/pipeline"
)

type separateCommand struct {
	Take    takeFlags    `embed:""`
	Out     string       `short:"o" required:"" placeholder:"DIR" help:"The folder for source-1.wav and so on."`
	Force   bool         `help:"Replace the outputs of an earlier run. An input is never replaced."`
	Offline bool         `help:"Learn from the whole file first, for the best result from its first second."`
	Mics    channelsFlag `embed:""`
	Print   jsonFlag     `embed:""`
	Tuning  tuningFlags  `embed:"" group:"Separation"`
}

func (c *separateCommand) Run() error {
	channels, err := c.Mics.channels()
	if err = cmp.Or(err, c.Take.check()); err != nil {
		return err
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return err
	}
	preferHugePages()
	take, err := c.open(channels)
	if err != nil {
		return err
	}
	defer func() { _ = take.Close() }() // it was only read
	if take.Format().Duration(take.Frames()) > time.Minute || take.Frames() == 0 {
		keepHeapTight()
	}
	params, err := c.Tuning.forRun(base, take.Format().Rate)
	if err != nil {
		return err
	}
	return c.separate(pipeline.Job{
		Take: take, Params: params, Offline: c.Offline, To: pipeline.Folder{Dir: c.Out, Force: c.Force},
	}, channels)
}

func (c *separateCommand) open(channels []int) (*pipeline.Take, error) {
	if len(c.Take.Files) > 0 {
		return pipeline.OpenTake(c.Take.Files, c.Take.references(), channels)
	}
	if c.Take.Demo == "" {
		return nil, usagef("nothing to separate: give a file, one file per microphone, - for standard input, or --demo NAME")
	}
	demo, err := scene.Open(c.Take.Demo)
	if err != nil {
		return nil, err
	}
	if sources := min(len(demo.Sources()), cmp.Or(len(channels), demo.Format().Channels)); c.Tuning.Sources == nil && c.Tuning.Preset == "" {
		c.Tuning.Sources = &sources
	}
	return pipeline.DemoTake(demo, channels)
}

func (c *separateCommand) separate(job pipeline.Job, channels []int) error {
	ctx, stop := untilInterrupted()
	defer stop()
	if onTerminal {
		job.Progress = newProgress(job)
	}
	report, err := pipeline.Separate(ctx, job)
	if onTerminal {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	noteSetAside(report.SetAside)
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	format := job.Take.Format()
	if err != nil && report.Frames > 0 {
		return fmt.Errorf("%w; the files in %s end early, at about %.1f s", err, c.Out, format.Duration(report.Frames).Seconds())
	} else if err != nil {
		return err
	}
	warnAll(job.Take.Warnings())
	if report.Streamed {
		warnf("--offline was not used: a needed channel fails for a part of the take, or the DC offset jumps, and only streaming follows that")
	}
	n := narrator{channels: channels}
	n.tell(report.Findings)
	r := separateResult{
		Rate: format.Rate, Channels: format.Channels, Frames: report.Frames,
		findingsResult: n.result(), Files: report.Files,
	}
	for _, s := range report.Scores {
		r.Scores = append(r.Scores, score{s.Reference + 1, s.Index, s.FinalIndex, s.SISDR, s.SISDRGain, s.SDR, s.SDRGain})
	}
	return c.Print.print(r)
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
	Files  []string `json:"files"`
	Scores []score  `json:"scores,omitempty"`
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
	for k, path := range r.Files {
		text.WriteString(path)
		if k < len(r.Scores) {
			text.WriteString("  " + r.Scores[k].text())
		}
		text.WriteString("\n")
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
