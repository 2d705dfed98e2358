package main

import (
	"errors"

	"unbraid/separator"
)

// errNoDisplay is returned by runWindow when there is no screen to open it on.
var errNoDisplay = errors.New("no display")

// windowOptions is what the command line asks of the window. A zero field
// was not given, and the window takes it from the last set-up.
type windowOptions struct {
	Files, References    []string
	Device, Output, Demo string
	Array                string // as array.Load takes it
	Sync, Join           bool
	Rate                 int
	Channels             []int // counted from 0
	Params               *separator.Params
	ParamsRate           int  // the rate that Params were chosen at; 0 is any
	DenoiseRooms         bool // nothing in Params says whether to denoise
	Version              string
}
