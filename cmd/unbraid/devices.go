package main

import (
	"errors"
	"fmt"
	"strings"

	"unbraid/audio/device"
)

type devicesCommand struct {
	Print jsonFlag `embed:""`
}

type devicesResult struct {
	Devices []deviceResult `json:"devices"`
}

type deviceResult struct {
	Name          string `json:"name"`
	Host          string `json:"host"`
	Inputs        int    `json:"inputs"`
	Outputs       int    `json:"outputs"`
	Rate          int    `json:"rate"`
	DefaultInput  bool   `json:"default_input"`
	DefaultOutput bool   `json:"default_output"`
}

func (c *devicesCommand) Run() error {
	devices, err := device.List()
	if err != nil && !errors.Is(err, device.ErrNoDevice) {
		return err
	}
	r := devicesResult{Devices: []deviceResult{}}
	for _, d := range devices {
		r.Devices = append(r.Devices, deviceResult{d.Name, d.Host, d.Inputs, d.Outputs, d.Rate, d.DefaultInput, d.DefaultOutput})
	}
	return c.Print.print(r)
}

func (r devicesResult) text() string {
	if len(r.Devices) == 0 {
		return "No sound device was found. Plug one in, or try `unbraid separate --demo voices -o out`.\n"
	}
	text := "inputs  outputs   rate  name\n"
	for _, d := range r.Devices {
		about := []string{d.Host}
		if d.DefaultInput {
			about = append(about, "default input")
		}
		if d.DefaultOutput {
			about = append(about, "default output")
		}
		text += fmt.Sprintf("%6d  %7d  %5d  %s  (%s)\n", d.Inputs, d.Outputs, d.Rate, d.Name, strings.Join(about, ", "))
	}
	return text
}
