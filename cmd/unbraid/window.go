//go:build !nowindow

package main

import (
	"context"
	"errors"

	"unbraid/separator/preset"
	"unbraid/ui"
)

func runWindow(ctx context.Context, o windowOptions) error {
	options := ui.Options{
		Files: o.Files, References: o.References, Device: o.Device, Demo: o.Demo,
		Output: o.Output, Rate: o.Rate, Channels: o.Channels, Version: o.Version,
		Array: o.Array, Sync: o.Sync, Join: o.Join, DenoiseRooms: o.DenoiseRooms,
	}
	if o.Params != nil {
		options.Tuning = &preset.Preset{Params: *o.Params, Rate: o.ParamsRate}
	}
	err := ui.Run(ctx, options)
	if errors.Is(err, ui.ErrNoDisplay) {
		return errNoDisplay
	}
	return err
}
