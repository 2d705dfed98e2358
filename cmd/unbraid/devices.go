package main

import (
	"errors"
	"fmt"
	"strings"

	"unbraid/audio/device"
	"unbraid/separator/array"
)

type devicesCommand struct {
	Print jsonFlag `embed:""`
}

type devicesResult struct {
	Devices []deviceResult `json:"devices"`
}

type deviceResult struct {
	Name          string `json:"name"`
	ID            string `json:"id,omitempty"`
	Host          string `json:"host"`
	Inputs        int    `json:"inputs"`
	Outputs       int    `json:"outputs"`
	Rate          int    `json:"rate"`
	DefaultInput  bool   `json:"default_input"`
	DefaultOutput bool   `json:"default_output"`
	Note          string `json:"note,omitempty"`
	Array         string `json:"array,omitempty"` // that it seems to be
	Alias         bool   `json:"alias,omitempty"`
}

func (c *devicesCommand) Run() error {
	devices, err := device.List()
	if err != nil && !errors.Is(err, device.ErrNoDevice) {
		return err
	}
	r := devicesResult{Devices: []deviceResult{}}
	for _, d := range devices {
		var known array.Array
		if d.Inputs > 0 {
			known, _ = array.Suggest(d.Name+" "+d.ID, d.Inputs)
		}
		r.Devices = append(r.Devices, deviceResult{d.Name, d.ID, d.Host, d.Inputs, d.Outputs, d.Rate, d.DefaultInput, d.DefaultOutput, d.Note, known.Name, d.Alias})
	}
	return c.Print.print(r)
}

func (r devicesResult) text() string {
	if len(r.Devices) == 0 {
		return "No sound device was found. Plug one in, or try `unbraid separate --demo voices -o out`.\n"
	}
	text := "inputs  outputs   rate  name\n"
	for _, d := range r.Devices {
		if d.Alias && !d.DefaultInput && !d.DefaultOutput {
			continue
		}
		about := []string{d.Host}
		if d.DefaultInput {
			about = append(about, "default input")
		}
		if d.DefaultOutput {
			about = append(about, "default output")
		}
		if d.Array != "" {
			about = append(about, "try --array "+d.Array)
		}
		text += fmt.Sprintf("%6d  %7d  %5d  %s  (%s)\n", d.Inputs, d.Outputs, d.Rate, d.Name, strings.Join(about, ", "))
		if d.Note != "" {
			text += fmt.Sprintf("%24s%s\n", "", d.Note)
		}
	}
	return text
}
