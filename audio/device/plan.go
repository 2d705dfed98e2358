package device

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"unbraid/audio"
)

const (
	minRate, maxRate = 8000, 96000
	// commonRate is that of most hardware.
	commonRate = 48000
	// usualChannels is the most that are taken unless more are asked for.
	usualChannels = 16
)

var usualRates = []int{8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000}

// plan is how to get a format from an input device.
type plan struct {
	format   audio.Format
	route    route
	warnings []string
}

// planCapture fills in what want leaves open, and refuses what d cannot give.
func planCapture(d found, want audio.Format) (plan, error) {
	p := plan{format: want}
	// ALSA's software devices claim many channels, and make up what is missing.
	overclaims := d.source == nil && d.isALSA() && d.Inputs >= pulseChannels && !hardwareName.MatchString(d.Name)
	switch {
	case want.Channels < 0 || want.Channels > d.Inputs:
		return p, fmt.Errorf("%q offers %s of input and %d were asked for: %s", d.Name, countChannels(d.Inputs), want.Channels, d.cureForTooFew(want.Channels))
	case want.Channels == 0 && overclaims:
		p.format.Channels = 2
		p.warn("%q does not tell how many channels it really has, so 2 are used: name the channels to use more", d.Name)
	case want.Channels == 0:
		p.format.Channels = min(d.Inputs, usualChannels)
	}
	p.route = routeFrom(d, p.format.Channels)
	if d.source == nil && d.plugin != noPlugin {
		p.warn("the sound server does not say what is behind %q, and may mix or reorder its channels: "+
			"start pipewire-pulse, or choose the array's own hw: device", d.Name)
	}
	if d.mayMix() {
		p.warn("the sound server may mix the channels of %q (%s): install pipewire-alsa", d.Name, strings.Join(d.source.Positions, ", "))
	}
	if d.Note != "" {
		p.warn("%q: %s", d.Name, d.Note)
	}
	if want.Rate == 0 {
		p.format.Rate = d.Rate
		if d.Rate < minRate || d.Rate > maxRate {
			p.format.Rate = commonRate
		}
	}
	return p, nil
}

func (p *plan) warn(format string, values ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, values...))
}

func (d found) cureForTooFew(wanted int) string {
	usual := "ask for fewer, or choose another device"
	wider := slices.DeleteFunc(slices.Clone(system.devices), func(other found) bool { return other.ID == "" || other.private || other.Inputs < wanted })
	if len(wider) > 0 && wanted > 0 {
		usual += ": " + describe(wider, input)
	}
	if d.source == nil || d.source.Hidden+d.source.Profiles == "" {
		return usual
	}
	return usual + "; " + cmp.Or(d.source.Hidden, d.source.Profiles)
}

// captureRate is the rate at which d captures by default. PortAudio keeps one
// per device, and that of its output where the two differ.
func (d found) captureRate() int {
	if d.supports(input, d.Inputs, d.Rate) {
		return d.Rate
	}
	rates := d.rates(d.Inputs)
	if len(rates) == 0 {
		return d.Rate
	}
	// The highest up to the common one, or else the lowest.
	above, _ := slices.BinarySearch(rates, commonRate+1)
	return rates[max(0, above-1)]
}

// Rates lists the usual rates from 8 to 96 kHz at which an input device gives
// so many channels; 0 is as for OpenCapture.
func Rates(name string, channels int) ([]int, error) {
	return call(func() ([]int, error) {
		return withDevice(name, input, func(d found) ([]int, error) {
			p, err := planCapture(d, audio.Format{Channels: channels})
			if err != nil {
				return nil, err
			}
			if rates := d.rates(p.route.open); len(rates) > 0 {
				return rates, nil
			}
			return nil, d.unavailable(input, ErrNoDevice)
		})
	}, nil)
}

func (d found) rates(channels int) []int {
	return slices.DeleteFunc(slices.Clone(usualRates), func(rate int) bool { return !d.supports(input, channels, rate) })
}

// refusal explains why an input did not open, with what it does offer.
func (d found) refusal(p plan, cause error) error {
	rates := d.rates(p.route.open)
	if len(rates) == 0 || slices.Contains(rates, p.format.Rate) {
		return d.unavailable(input, cause)
	}
	words := make([]string, len(rates))
	for i, rate := range rates {
		words[i] = strconv.Itoa(rate)
	}
	return fmt.Errorf("cannot capture from %q at a rate of %d Hz: with %s it offers %s Hz",
		d.Name, p.format.Rate, countChannels(p.format.Channels), strings.Join(words, ", "))
}

func (d found) unavailable(dir direction, cause error) error {
	return fmt.Errorf("cannot open the %s of %q, which offers %s at %d Hz: %w; check that it is plugged in and that no other program holds it",
		dir, d.Name, countChannels(d.channels(dir)), d.Rate, cause)
}
