package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"unbraid/separator/preset"
)

// windowCommand is `unbraid` on its own.
type windowCommand struct {
	Take   takeFlags   `embed:""`
	Device string      `placeholder:"NAME" help:"Start on this input device."`
	Rate   int         `placeholder:"HZ" help:"The device's sample rate. Default: its own."`
	Output string      `placeholder:"NAME" help:"The device to listen on. Default: the system's."`
	Mics   micFlags    `embed:""`
	Tuning tuningFlags `embed:"" group:"Separation"`
}

func (c *windowCommand) Run() error {
	options, err := c.options()
	if err != nil {
		return err
	}
	ctx, stop := untilInterrupted()
	defer stop()
	makeRoomForAudio()
	if err := runWindow(ctx, options); !errors.Is(err, errNoDisplay) {
		return err
	}
	return fmt.Errorf("%w to open the window on. Run Unbraid from a desktop, or use the commands that need none:\n"+
		"  unbraid separate --demo voices -o out\n  unbraid separate FILE -o out\n  unbraid live --listen 1", errNoDisplay)
}

func (c *windowCommand) options() (windowOptions, error) {
	o := windowOptions{
		Files: c.Take.Files, References: c.Take.references(), Demo: c.Take.Demo,
		Device: c.Device, Output: c.Output, Rate: c.Rate, Version: buildVersion(),
		Array: c.Mics.Array, Sync: c.Take.Sync, Join: c.Take.Join,
	}
	if c.Device != "" && (c.Take.Demo != "" || len(c.Take.Files) > 0) {
		return o, usagef("give one input: files, --device or --demo")
	}
	var err error
	o.Channels, _, err = c.Mics.parse()
	if err = cmp.Or(err, c.Take.check(), checkRate(c.Rate)); err != nil || c.Tuning == (tuningFlags{}) {
		return o, err
	}
	o.DenoiseRooms = c.Tuning.Denoise == nil && c.Tuning.Preset == ""
	if c.Take.Demo == "paper" && c.Tuning.Preset+c.Tuning.Method == "" {
		c.Tuning.Preset = "paper" // the flags change that demo's own tuning
	}
	base, err := c.Tuning.settings()
	if err != nil {
		return o, err
	}
	if t := c.Tuning; slices.ContainsFunc([]string{t.Mu, t.Beta, t.BetaE, t.BetaY, t.BetaF}, preset.IsTime) {
		base.Rate = cmp.Or(base.Rate, c.Rate, nominalRate) // so that they span the same time at the input's
	}
	params, err := c.Tuning.override(base.Params, base.Rate)
	o.Params, o.ParamsRate = &params, base.Rate
	return o, err
}
