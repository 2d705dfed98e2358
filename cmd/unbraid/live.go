package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"unbraid/audio"
	"unbraid/audio/device"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
)

const watchTime = 200 * time.Millisecond

type liveCommand struct {
	Device   string       `placeholder:"NAME" help:"The input, by its name in 'unbraid devices' or a part of it. Default: the system's."`
	Rate     int          `placeholder:"HZ" help:"The sample rate. Default: the device's own."`
	Mics     channelsFlag `embed:""`
	Duration string       `placeholder:"30s" help:"Stop after this long. Default: at Ctrl-C."`
	Out      string       `short:"o" placeholder:"DIR" help:"Record input.wav, source-1.wav and so on in this folder."`
	Force    bool         `help:"Replace the files of an earlier run."`
	Listen   *int         `placeholder:"N" help:"Play output N, or the mixture for 0. Use headphones."`
	Output   string       `placeholder:"NAME" help:"The device to listen on. Default: the system's."`
	Print    jsonFlag     `embed:""`
	Tuning   tuningFlags  `embed:"" group:"Separation"`
}

func checkRate(rate int) error {
	if rate == 0 {
		return nil
	}
	if err := (separator.Shape{Rate: rate, Mics: separator.MinMics, Sources: 1}).Validate(); err != nil {
		return usagef("--rate: %w", err)
	}
	return nil
}

func (c *liveCommand) Run() error {
	config, err := c.config()
	if err != nil {
		return err
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted()
	defer stop()
	makeRoomForAudio()
	keepHeapTight()
	want := audio.Format{Rate: c.Rate}
	if config.Channels != nil {
		want.Channels = slices.Max(config.Channels) + 1
	}
	capture, err := device.OpenCapture(c.Device, want)
	if err != nil {
		return err
	}
	// The files are complete by the time that the devices close.
	defer func() { _ = capture.Close() }()
	warnAll(capture.Warnings())
	config.Capture = capture
	if config.Params, err = c.Tuning.forRun(base, capture.Format().Rate); err != nil {
		return err
	}
	run := liveRun{narrator: narrator{channels: config.Channels}, device: capture.Name()}
	if config.Listen != pipeline.Mute {
		if run.playback, err = c.openPlayback(config); err != nil {
			return err
		}
		defer func() { _ = run.playback.Close() }()
		config.Speaker = run.playback
	}
	if run.session, err = pipeline.Start(config); err != nil {
		return err
	}
	err = run.follow(ctx)
	return cmp.Or(c.Print.print(run.result()), err)
}

// config holds all that can be checked before a device is opened.
func (c *liveCommand) config() (pipeline.Config, error) {
	config := pipeline.Config{Record: pipeline.Folder{Dir: c.Out, Force: c.Force}}
	switch {
	case c.Listen == nil && c.Output != "":
		config.Listen = 1
	case c.Listen == nil:
	case *c.Listen < 0:
		return config, usagef("--listen: there is no output %d: outputs count from 1, and 0 is the mixture", *c.Listen)
	case *c.Listen == 0:
		config.Listen = pipeline.Mixture
	default:
		config.Listen = pipeline.Listen(*c.Listen)
	}
	var err error
	config.Channels, err = c.Mics.channels()
	return config, cmp.Or(err, checkRate(c.Rate), parseFlag("duration", c.Duration, preset.ParseDuration, &config.Duration))
}

func (c *liveCommand) openPlayback(config pipeline.Config) (*device.Playback, error) {
	format := config.Capture.Format()
	if most := cmp.Or(config.Params.Sources, len(config.Channels), format.Channels); int(config.Listen) > most {
		return nil, usagef("--listen: there is no output %d: give 1 to %d, or 0 for the mixture", config.Listen, most)
	}
	playback, err := device.OpenPlayback(c.Output, format.Rate)
	if err != nil {
		return nil, fmt.Errorf("cannot listen: %w", err)
	}
	notef("Listening on %s. Use headphones: loudspeakers feed back into the microphones.", playback.Name())
	return playback, nil
}

// liveRun reports on a session while it runs.
type liveRun struct {
	session  *pipeline.Session
	playback *device.Playback // nil when nobody listens
	device   string
	narrator narrator

	now          pipeline.Snapshot
	delay        time.Duration // as it last was while sound ran
	playbackLost error
}

// follow returns when the session has ended, with all that went wrong.
func (r *liveRun) follow(ctx context.Context) error {
	r.session.Snapshot(&r.now)
	r.delay = r.now.Delay
	notef("Separating %s of %s at %d Hz. Ctrl-C stops.", count(r.now.Format.Channels, "channel"), r.device, r.now.Format.Rate)
	if r.playback == nil && !r.now.Recording.Active {
		warnf("nothing is played or recorded: add --listen N or -o DIR")
	}
	ticker := time.NewTicker(watchTime)
	defer ticker.Stop()
	for useful := true; useful; {
		select {
		case <-ticker.C:
			useful = r.look()
			r.delay = r.now.Delay
		case <-ctx.Done():
			useful = false
		case <-r.session.Done():
			useful = false
		}
	}
	lost := r.session.Stop()
	r.look()
	noteSetAside(r.now.Recording.SetAside)
	if onTerminal {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	if recording := r.now.Recording; lost != nil && recording.Dir != "" && recording.Err == nil {
		lost = fmt.Errorf("%w; the recording in %s is complete up to there", lost, recording.Dir)
	}
	return errors.Join(lost, r.now.Recording.Err, r.playbackLost)
}

// look tells the user what is new, and reports whether the run still serves them.
func (r *liveRun) look() bool {
	before := r.now
	r.session.Snapshot(&r.now)
	now := &r.now
	// While a method is learning, its sources often look alike for a moment.
	now.Status.TooAlike = now.Status.TooAlike && now.Format.Duration(now.Frames) > 10*time.Second
	r.narrator.tell(now.Findings)
	if now.Dropped > 0 && before.Dropped == 0 {
		warnf("input was dropped because the machine fell behind; silence stands in for it")
	}
	if now.Recording.Lost > 0 && before.Recording.Lost == 0 {
		warnf("the disk fell behind; silence stands in for what the recording missed")
	}
	if r.playback != nil && r.playbackLost == nil && r.playback.Err() != nil {
		r.playbackLost = r.playback.Err()
		warnf("listening has stopped: %v", r.playbackLost)
	}
	listening := r.playback != nil && r.playbackLost == nil
	if now.Recording.Err != nil && before.Recording.Err == nil && listening {
		warnf("recording has stopped, and listening goes on: %v", now.Recording.Err)
	}
	if onTerminal {
		fmt.Fprintf(os.Stderr, eraseLine+"%v  %s  delay %d ms  load %.0f%%  dropped %d  underruns %d",
			now.Format.Duration(now.Frames).Truncate(time.Second), now.Method, now.Delay.Milliseconds(), 100*now.Load, now.Dropped, now.Underruns)
	}
	return listening || now.Recording.Active || r.playbackLost == nil && now.Recording.Err == nil
}

type liveResult struct {
	Device      string  `json:"device"`
	Rate        int     `json:"rate"`
	Channels    int     `json:"channels"`
	Frames      int64   `json:"frames"`
	Dropped     int64   `json:"dropped_frames"`
	Unrecorded  int64   `json:"unrecorded_frames"`
	Underruns   int64   `json:"underruns"`
	LatencyMS   float64 `json:"latency_ms"`
	LookaheadMS float64 `json:"lookahead_ms"`
	findingsResult
	Folder string `json:"folder,omitempty"`
}

func (r *liveRun) result() liveResult {
	now := &r.now
	return liveResult{
		Device: r.device, Rate: now.Format.Rate, Channels: now.Format.Channels,
		Frames: now.Frames, Dropped: now.Dropped, Unrecorded: now.Recording.Lost, Underruns: now.Underruns,
		LatencyMS: milliseconds(r.delay), LookaheadMS: milliseconds(now.Lookahead),
		findingsResult: r.narrator.result(), Folder: now.Recording.Dir,
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (r liveResult) text() string {
	text := fmt.Sprintf("Separated %.1f s into %s with %s: delay %.0f ms, %d frames dropped, %s.\n",
		float64(r.Frames)/float64(r.Rate), count(r.Sources, "source"), r.Method, r.LatencyMS, r.Dropped, count(int(r.Underruns), "underrun"))
	if r.Folder != "" {
		text += "The recording is in " + r.Folder + ".\n"
	}
	return text
}
