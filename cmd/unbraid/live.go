package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"unbraid/audio"
	"unbraid/audio/device"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
)

type liveCommand struct {
	Device   string      `placeholder:"NAME" help:"The input, by its name in 'unbraid devices' or a part of it. Default: the system's."`
	Rate     int         `placeholder:"HZ" help:"The sample rate. Default: the device's own."`
	Mics     micFlags    `embed:""`
	Duration string      `placeholder:"30s" help:"Stop after this long. Default: at Ctrl-C."`
	Record   outputFlags `embed:""`
	Play     playFlags   `embed:""`
	Print    jsonFlag    `embed:""`
	Tuning   tuningFlags `embed:"" group:"Separation"`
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
	config, geometry, err := c.config()
	mixes, mixErr := c.Play.parse()
	if err = cmp.Or(err, mixErr); err != nil {
		return err
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted()
	defer stop()
	results, err := c.Record.connect(ctx, &config.Record)
	if err != nil {
		return err
	}
	makeRoomForAudio()
	keepHeapTight()
	open := device.OpenCapture
	if mixes.listen == nil && mixes.onAir == nil {
		open = device.OpenBufferedCapture // nobody hears the delay
	}
	capture, err := open(c.Device, audio.Format{Rate: c.Rate, Channels: channelsToOpen(config.Channels, geometry)})
	if err != nil {
		return err
	}
	// The files are complete by the time that the devices close.
	defer func() { _ = capture.Close() }()
	warnAll(capture.Warnings())
	if c.Device == "" {
		suggestArray()
	}
	run := liveRun{capture: capture, device: capture.Name(), to: config.Record, output: c.Record}
	defer func() {
		for _, p := range run.players {
			_ = p.device.Close()
		}
	}()
	config.Capture = capture
	if config.Params, err = c.Tuning.forRun(base, capture.Format().Rate); err != nil {
		return err
	}
	if err = cmp.Or(run.chooseMics(&config, geometry), mixes.check(mostOutputs(config))); err != nil {
		return err
	}
	if err = c.start(&run, config, mixes); err != nil {
		return err
	}
	if err = run.follow(ctx); errors.Is(err, errReaderGone) && !c.Print.JSON {
		return err
	}
	return cmp.Or(c.Print.printTo(results, run.result()), err)
}

// config holds all that can be checked before a device is opened.
func (c *liveCommand) config() (config pipeline.Config, geometry array.Array, err error) {
	config.Estimate = c.Print.JSON
	var recordErr error
	config.Record, recordErr = c.Record.folder(c.Mics.Array, c.Tuning.Preset)
	config.Channels, geometry, err = c.Mics.parse()
	return config, geometry, cmp.Or(err, recordErr, checkRate(c.Rate),
		parseFlag("duration", c.Duration, preset.ParseDuration, &config.Duration))
}

// mostOutputs is how many a run can come to have.
func mostOutputs(config pipeline.Config) int {
	most := cmp.Or(len(config.Channels), config.Capture.Format().Channels)
	if method := config.Params.WithDefaults(separator.MinRate).Method; method == separator.Auto || method == separator.Room {
		most = separator.MaxMics
	}
	return cmp.Or(config.Params.Sources, most)
}

// channelsToOpen is 0, for the device's own number, unless flags name channels.
func channelsToOpen(chosen []int, geometry array.Array) int {
	named := slices.Concat(chosen, geometry.Channels)
	if len(named) == 0 {
		return 0
	}
	return max(slices.Max(named)+1, len(geometry.Mics))
}

// suggestArray speaks up when the default input is a laptop's and an array is plugged in.
func suggestArray() {
	list, _ := device.List() // without a list there is nothing to suggest
	if i := slices.IndexFunc(list, func(d device.Info) bool { return d.DefaultInput }); i >= 0 {
		if wider, exists := device.LikelierArray(list, list[i]); exists {
			notef("The default input is in use, but %s has %d channels: --device %q chooses it.", wider.Name, wider.Inputs, wider.Name)
		}
	}
}

// chooseMics lets the array pick its channels, or suggests one.
func (r *liveRun) chooseMics(config *pipeline.Config, geometry array.Array) (err error) {
	width := config.Capture.Format().Channels
	if geometry.Mics != nil {
		r.geometry, err = geometry.Pick(config.Channels, width)
		config.Channels = r.geometry.Channels
		if known, is := geometry.Contradicted(r.device); is {
			warnf("%s looks like a %s, not a %s, so the channels and directions may be wrong: use --array %s", r.device, known.Title, geometry.Title, known.Name)
		}
	} else {
		if config.Channels != nil {
			width = 0 // the device may have more than were opened
		}
		if known, is := array.Suggest(r.device, width); is {
			notef("This looks like a %s: --array %s picks its raw channels and gives each talker's direction.", known.Title, known.Name)
		}
	}
	r.narrator.channels = config.Channels
	return err
}

// start opens the devices that are played to, and then the session.
func (c *liveCommand) start(run *liveRun, config pipeline.Config, mixes mixes) (err error) {
	rate := config.Capture.Format().Rate
	if mixes.listen != nil {
		playback, err := device.OpenPlayback(c.Play.Output, rate)
		if err != nil {
			return fmt.Errorf("cannot listen: %w", err)
		}
		config.Speaker, run.players = playback, append(run.players, &player{job: "listening", device: playback})
		notef("Listening on %s.", playback.Name())
	}
	var offered pipeline.Speaker
	if mixes.onAir != nil {
		mic, err := device.OpenVirtualMic(rate)
		if err != nil {
			return fmt.Errorf("--virtual-mic: %w", err)
		}
		offered, run.players = mic, append(run.players, &player{job: "the virtual microphone", device: mic})
		notef("Other programs can now choose the microphone %s.", mic.Name())
	}
	if run.session, err = pipeline.Start(config); err != nil {
		return err
	}
	if mixes.listen != nil {
		run.session.SetListening(*mixes.listen)
	}
	if mixes.onAir != nil {
		run.session.SetOnAir(offered, *mixes.onAir)
	}
	return nil
}
