package fft

import (
	"cmp"
	"math"
	"slices"

	"unbraid/separator/internal/simd"
)

// Frames with a mean square outside these bounds are digital silence, or would
// overflow float32 in a covariance.
const leastPower, mostPower = 1e-18, 1e18

// Framer cuts an interleaved stream into overlapping windowed frames. The
// stream counts as silent before its start.
type Framer struct {
	hop          int
	channels     [][]float32 // the frame being filled
	samples      []float32   // the same, as one slice
	filled       int
	window, mono []float32
	fft          *FFT
	spectra      []simd.Complex
}

// SineWindow is scale·sin(πt) raised to a power: 2 gives the Hann window.
func SineWindow(length int, power, scale float64) []float32 {
	window := make([]float32, length)
	for i := range window {
		window[i] = float32(scale * math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(length)), power))
	}
	return window
}

// NewFramer returns a Framer of length samples, transformed at Size(length). Its
// window is Hann's, over √length.
func NewFramer(channels, length, hop int) *Framer {
	return NewWindowedFramer(channels, SineWindow(length, 2, 1/math.Sqrt(float64(length))), hop)
}

// NewWindowedFramer is NewFramer with any window.
func NewWindowedFramer(channels int, window []float32, hop int) *Framer {
	length := len(window)
	f := &Framer{hop: hop, fft: New(length), window: window, mono: make([]float32, Size(length)), samples: make([]float32, channels*length)}
	f.channels = slices.Collect(slices.Chunk(f.samples, length))
	f.spectra = make([]simd.Complex, f.fft.Len()*channels)
	f.Reset()
	return f
}

// Reset starts a new stream.
func (f *Framer) Reset() {
	clear(f.samples)
	f.filled = len(f.window) - f.hop
}

// Missing is how many frames of the stream Fill will take to complete the next frame.
func (f *Framer) Missing() int { return cmp.Or(len(f.window)-f.filled, f.hop) }

// Fill takes samples until a frame is complete, and returns the rest. The
// complete frame stays until the next call.
func (f *Framer) Fill(src []float32) (rest []float32, complete bool) {
	if f.filled == len(f.window) {
		for _, samples := range f.channels {
			f.filled = copy(samples, samples[f.hop:])
		}
	}
	width := len(f.channels)
	frames := min(len(src)/width, len(f.window)-f.filled)
	simd.Deinterleave(f.samples[f.filled:], len(f.window), src[:frames*width], width)
	f.filled += frames
	return src[frames*width:], f.filled == len(f.window)
}

// Erase silences what has been taken of one channel.
func (f *Framer) Erase(channel int) { clear(f.channels[channel]) }

// Power returns the complete frame's mean square, and whether the frame holds
// sound that float32 can analyse.
func (f *Framer) Power() (power float32, usable bool) {
	for _, samples := range f.channels {
		power += simd.Dot(samples, samples)
	}
	power /= float32(len(f.channels) * len(f.window))
	return power, power > leastPower && power < mostPower
}

// Spectra transforms the complete frame times gain. The result is laid out by
// element, then channel, and holds until the next call.
func (f *Framer) Spectra(gain float32) []simd.Complex {
	for c := range f.channels {
		f.fft.Forward(f.spectra[c:], len(f.channels), f.windowed(c, gain))
	}
	return f.spectra
}

// Bins sets dst to the first bins of one channel's complete frame. Bin b is at
// b+½ times rate/Size(length).
func (f *Framer) Bins(dst []complex128, channel int) {
	f.fft.ForwardBins(dst, f.windowed(channel, 1))
}

// Banded is Spectra for the first groups of banded spectra.
func (f *Framer) Banded(gain float32, groups int) []simd.Complex {
	for c := range f.channels {
		f.fft.ForwardBanded(f.spectra[c:], len(f.channels), groups, f.windowed(c, gain))
	}
	return f.spectra
}

func (f *Framer) windowed(channel int, gain float32) []float32 {
	frame := f.mono[:len(f.window)]
	simd.Product(frame, f.channels[channel], f.window)
	if gain != 1 {
		simd.Affine(frame, gain, frame, 0)
	}
	return f.mono
}
