package plot

import (
	"image"
	"math"
	"time"
)

// ScopeSpan is how much time waveforms and spectrograms show.
const ScopeSpan = 5 * time.Second

const waveSlices = 2000

// slice sums up a short run of samples.
type slice struct{ low, high, power float32 }

// Waveform is the envelope of the last ScopeSpan of one channel.
type Waveform struct {
	slices [waveSlices]slice
	closed int // slices finished so far
	open   slice
	count  int // samples in open
	clock  divider
}

// NewWaveform returns a silent waveform for a sample rate.
func NewWaveform(rate int) *Waveform {
	return &Waveform{clock: newDivider(rate, waveSlices)}
}

// Feed appends finite samples.
func (w *Waveform) Feed(samples []float32) {
	for _, v := range samples {
		if v < w.open.low {
			w.open.low = v
		} else if v > w.open.high {
			w.open.high = v
		}
		w.open.power += v * v
		w.count++
		if w.clock.tick() {
			w.open.power /= float32(w.count)
			w.slices[w.closed%waveSlices] = w.open
			w.closed++
			w.open, w.count = slice{}, 0
		}
	}
}

// Peak is the largest magnitude on show.
func (w *Waveform) Peak() float32 {
	var peak float32
	for i := range w.slices {
		if s := &w.slices[i]; s.high > peak || -s.low > peak {
			peak = max(s.high, -s.low)
		}
	}
	return peak
}

// Draw shows peaks faintly and RMS solidly, the present at the right edge.
// A sample of fullScale reaches the top.
func (w *Waveform) Draw(img *image.RGBA, inks Inks, fullScale float32) {
	width, middle := img.Rect.Dx(), float32(img.Rect.Dy())/2
	Fill(img, img.Rect, inks.Paper)
	faint, scale := Mix(inks.Paper, inks.Trace, 0.55), (middle-1)/fullScale
	// Pixel columns are tied to the stream's time, not to the right edge, so
	// that a peak keeps its shape as it scrolls.
	first := w.closed*width/waveSlices - width
	for x := range width {
		s := w.between((first+x)*waveSlices/width, (first+x+1)*waveSlices/width)
		rms := float32(math.Sqrt(float64(s.power))) * scale
		stroke(img, x, middle-s.high*scale-0.5, middle-s.low*scale+0.5, faint)
		stroke(img, x, middle-rms, middle+rms, inks.Trace)
	}
}

// between merges the slices from start up to end that are still kept.
func (w *Waveform) between(start, end int) slice {
	end = min(max(end, start+1), w.closed)
	start = max(start, w.closed-waveSlices, 0)
	var sum slice
	for i := start; i < end; i++ {
		s := &w.slices[i%waveSlices]
		sum = slice{min(sum.low, s.low), max(sum.high, s.high), sum.power + s.power/float32(end-start)}
	}
	return sum
}

// divider cuts ScopeSpan into equal parts without drift at any sample rate.
type divider struct{ phase, parts, samples int }

func newDivider(rate, parts int) divider {
	return divider{parts: parts, samples: rate * int(ScopeSpan/time.Second)}
}

// tick counts a sample and reports whether it ends a part.
func (d *divider) tick() bool {
	d.phase += d.parts
	if d.phase < d.samples {
		return false
	}
	d.phase -= d.samples
	return true
}
