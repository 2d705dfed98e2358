package plot

import (
	"image"
	"math"
)

const (
	meterFloorDB    = -60
	meterHotDB      = -1
	meterRMSSeconds = 0.15
	meterFallDB     = 15 // per second, of the peak mark
)

// Meter follows the RMS and peak level of one channel.
type Meter struct {
	rate        float64
	power, peak float64
}

// NewMeter returns a meter at rest for a sample rate.
func NewMeter(rate int) *Meter { return &Meter{rate: float64(rate)} }

// Feed moves the meter on by finite samples.
func (m *Meter) Feed(samples []float32) {
	if len(samples) == 0 {
		return
	}
	var energy, peakPower float32
	for _, v := range samples {
		energy += v * v
		if v*v > peakPower {
			peakPower = v * v
		}
	}
	seconds := float64(len(samples)) / m.rate
	m.power += (float64(energy)/float64(len(samples)) - m.power) * (1 - math.Exp(-seconds/meterRMSSeconds))
	m.peak = max(m.peak*math.Pow(10, -meterFallDB*seconds/10), float64(peakPower))
}

// Rest drops the meter to silence.
func (m *Meter) Rest() { m.power, m.peak = 0, 0 }

// Levels are the RMS and the peak in dB below full scale.
func (m *Meter) Levels() (rms, peak float64) {
	return 10 * math.Log10(m.power), 10 * math.Log10(m.peak)
}

// Draw shows an upright bar of the RMS, from -60 dB to full scale, and a mark
// at the peak that takes the alarm colour near clipping.
func (m *Meter) Draw(img *image.RGBA, inks Inks) {
	width, height := img.Rect.Dx(), img.Rect.Dy()
	row := func(db float64) int { return int(min(max(db/meterFloorDB, 0), 1) * float64(height)) }
	rms, peak := m.Levels()
	Fill(img, img.Rect, inks.Grid)
	Fill(img, image.Rect(0, row(rms), width, height), inks.Trace)
	mark, thickness := inks.Strong, 2
	if peak > meterHotDB {
		mark, thickness = inks.Alarm, 5
	}
	Fill(img, image.Rect(0, row(peak), width, row(peak)+thickness), mark)
}
