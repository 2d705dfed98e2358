package plot

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"
)

var testInks = Inks{
	Paper:  color.RGBA{0, 0, 0, 255},
	Grid:   color.RGBA{0, 0, 40, 255},
	Trace:  color.RGBA{0, 200, 0, 255},
	Strong: color.RGBA{255, 255, 255, 255},
	Alarm:  color.RGBA{255, 0, 0, 255},
}

func sine(rate int, hz, amplitude, seconds float64) []float32 {
	samples := make([]float32, int(seconds*float64(rate)))
	for i := range samples {
		samples[i] = float32(amplitude * math.Sin(2*math.Pi*hz*float64(i)/float64(rate)))
	}
	return samples
}

func newImage(width, height int) *image.RGBA { return image.NewRGBA(image.Rect(0, 0, width, height)) }

// inked counts the pixels of a column that have green in them.
func inked(img *image.RGBA, x int) (count int) {
	for y := range img.Rect.Dy() {
		if img.RGBAAt(x, y).G > 50 {
			count++
		}
	}
	return count
}

func TestWaveformPlacesABurstInTimeAndLevel(t *testing.T) {
	for _, rate := range []int{8000, 44100, 96000} {
		w := NewWaveform(rate)
		w.Feed(sine(rate, 1000, 1, 2)) // scrolls out of sight
		w.Feed(make([]float32, 3*rate))
		w.Feed(sine(rate, 1000, 0.5, 1))
		w.Feed(make([]float32, rate))
		img := newImage(500, 100)
		w.Draw(img, testInks, 1)
		for x, want := range map[int]int{5: 1, 295: 1, 305: 50, 395: 50, 405: 1} {
			if got := inked(img, x); got < want-1 || got > want+2 {
				t.Errorf("%d Hz: column %d is %d pixels tall, want %d", rate, x, got, want)
			}
		}
	}
}

func TestMeterReadsASine(t *testing.T) {
	m := NewMeter(16000)
	m.Feed(sine(16000, 1000, 0.1, 2))
	if rms, peak := m.Levels(); math.Abs(rms+23.01) > 0.1 || math.Abs(peak+20) > 0.1 {
		t.Errorf("RMS %.2f and peak %.2f dB, want -23.01 and -20", rms, peak)
	}
	img := newImage(4, 60)
	m.Feed(sine(16000, 1000, 1, 0.1))
	m.Draw(img, testInks)
	if got := img.RGBAAt(0, 0); got != testInks.Alarm {
		t.Errorf("the top is %v at full scale, want the alarm colour", got)
	}
}

func TestSpectrogramPlacesATone(t *testing.T) {
	for _, rate := range []int{8000, 16000, 44100, 96000} {
		s := NewSpectrogram(rate)
		s.Feed(sine(rate, 2000, 0.05, 1))
		img := newImage(SpectrogramWidth, SpectrogramHeight)
		s.Draw(img, testInks, 1)
		x, brightest := SpectrogramWidth-1, 0
		for y := range SpectrogramHeight {
			if img.RGBAAt(x, y).G > img.RGBAAt(x, brightest).G {
				brightest = y
			}
		}
		if want := (1 - s.Height(2000)) * SpectrogramHeight; math.Abs(float64(brightest)-want) > 2 {
			t.Errorf("%d Hz: the tone is in row %d, want %.1f", rate, brightest, want)
		}
		if got := inked(img, SpectrogramWidth*3/4); got != 0 {
			t.Errorf("%d Hz: %d pixels are lit before the tone began", rate, got)
		}
	}
}

func TestCurveLeavesGapsAndKeepsToTheEdges(t *testing.T) {
	g := Graph{Image: newImage(90, 40), X: Axis{0, 3, 3}, Y: Axis{-40, 0, 4}, Pen: 2}
	g.Clear(testInks)
	g.Curve(func(x float64) float64 { return []float64{-10, math.NaN(), math.Inf(-1), 0}[int(x)] }, testInks.Trace)
	if g.Image.RGBAAt(15, 10) != testInks.Trace || inked(g.Image, 45) != 0 || g.Image.RGBAAt(75, 39) != testInks.Trace {
		t.Error("want a line at -10, then a gap, then a line along the bottom")
	}
}

func TestErrorGainOfTheFirstDifference(t *testing.T) {
	for _, f := range []float64{0.01, 0.25, 0.5} {
		want := 20 * math.Log10(2*math.Sin(math.Pi*f))
		if got := ErrorGainDB([]float64{1}, f); math.Abs(got-want) > 1e-9 {
			t.Errorf("at %g: %g dB, want %g", f, got, want)
		}
		if got := ErrorGainDB([]float64{0, 1}, f/2); math.Abs(got-want) > 1e-9 {
			t.Errorf("two samples back, at %g: %g dB, want %g", f/2, got, want)
		}
	}
}

func TestBankRecoversFromWildSamples(t *testing.T) {
	b := NewBank(8000, 1, true)
	b.Feed([]float32{float32(math.NaN()), float32(math.Inf(1)), -3e38}, 1)
	for range 100 {
		b.Feed(sine(8000, 1000, 0.1, 0.2), 1)
	}
	if rms, _ := b.Channels[0].Meter.Levels(); !(math.Abs(rms+23) < 0.1) || !(math.Abs(float64(b.Channels[0].FullScale)-0.1) < 0.01) {
		t.Errorf("RMS %.1f dB and scale %g, want -23 and 0.1", rms, b.Channels[0].FullScale)
	}
}

func TestFeedingAndDrawingAllocateNothing(t *testing.T) {
	b, frames := NewBank(48000, 2, true), sine(48000, 440, 0.5, 0.1)
	img := newImage(SpectrogramWidth, SpectrogramHeight)
	g := Graph{Image: img, X: Axis{0, 0.5, 4}, Y: Axis{-20, 20, 4}, Pen: 2}
	allocs := testing.AllocsPerRun(5, func() {
		b.Feed(frames, 2)
		c := b.Channels[0]
		c.Waveform.Draw(img, testInks, c.FullScale)
		c.Spectrogram.Draw(img, testInks, c.FullScale)
		c.Meter.Draw(img, testInks)
		g.Clear(testInks)
		g.Curve(func(x float64) float64 { return ErrorGainDB([]float64{1}, x) }, testInks.Trace)
	})
	if allocs != 0 {
		t.Errorf("%g allocations a frame", allocs)
	}
}

func TestASilentChannelKeepsItsScaleWhileAnotherIsLoud(t *testing.T) {
	const rate = 8000
	b := NewBank(rate, 2, false)
	for tenth := range 90 {
		first := float32(0.5)
		if tenth >= 10 {
			first = 0.005
		}
		b.Feed(slices.Repeat([]float32{first, 0.5}, rate/10), 2)
	}
	if scale := b.Channels[0].FullScale; scale < 0.4 {
		t.Errorf("after 8 s of silence the scale is %v", scale)
	}
}
