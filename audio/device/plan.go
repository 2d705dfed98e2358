package device

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"unbraid/audio"
)

const (
	minRate, maxRate = 8000, 96000
	// usualChannels is the most that are taken unless more are asked for.
	usualChannels = 16
)

var usualRates = []int{8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000}

// plan is how to get a format from an input device.
type plan struct {
	format   audio.Format
	open     int   // channels to ask PortAudio for
	places   []int // of the format's channels among those; nil if they are the same
	warnings []string
}

// planCapture fills in what want leaves open, and refuses what d cannot give.
func planCapture(d found, want audio.Format) (plan, error) {
	p := plan{format: want}
	// ALSA's software devices claim many channels, and make up what is missing.
	overclaims := d.source == nil && d.isALSA() && d.Inputs >= serverChannels && !cardNumber.MatchString(d.Name)
	switch {
	case want.Channels < 0 || want.Channels > d.Inputs:
		return p, fmt.Errorf("%q offers %s of input and %d were asked for: ask for fewer, or choose another device", d.Name, countChannels(d.Inputs), want.Channels)
	case want.Channels == 0 && overclaims:
		p.format.Channels = 2
		p.warnings = append(p.warnings, fmt.Sprintf("%q does not tell how many channels it really has, so 2 are used: name the channels to use more", d.Name))
	case want.Channels == 0:
		p.format.Channels = min(d.Inputs, usualChannels)
	}
	p.open = p.format.Channels
	if d.source != nil {
		p.routeFrom(d)
	}
	if want.Rate == 0 {
		p.format.Rate = d.Rate
		if d.Rate < minRate || d.Rate > maxRate {
			p.format.Rate = 48000
		}
	}
	return p, nil
}

func (p *plan) routeFrom(d found) {
	open, places, ok := d.source.route()
	if !ok {
		for c := range p.format.Channels {
			places = append(places, c)
		}
		open = d.Inputs
		p.warnings = append(p.warnings, fmt.Sprintf("the sound server mixes the channels of %q (%s): for the raw microphones choose the array's own hw: device",
			d.Name, strings.Join(d.source.positions, ", ")))
	}
	p.open, p.places = open, places[:p.format.Channels]
	if p.open == len(p.places) && slices.IsSorted(p.places) {
		p.places = nil
	}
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
			if rates := d.rates(p.open); len(rates) > 0 {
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
	rates := d.rates(p.open)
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
