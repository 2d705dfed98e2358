package fft

import (
	"math"

	"unbraid/separator/internal/simd"
)

// Frames with a mean square outside these bounds are digital silence, or would
// overflow float32 in a covariance.
const leastPower, mostPower = 1e-18, 1e18

// Framer cuts an interleaved stream into overlapping Hann-windowed frames. The
// stream counts as silent before its start.
type Framer struct {
	channels, hop int
	samples       []float32 // the frame being filled
	filled        int
	window, mono  []float32
	fft           *FFT
	spectra       []simd.Complex
}

// NewFramer returns a Framer of length samples, transformed at Size(length).
func NewFramer(channels, length, hop int) *Framer {
	f := &Framer{
		channels: channels, hop: hop, fft: New(length),
		samples: make([]float32, length*channels), window: make([]float32, length), mono: make([]float32, Size(length)),
	}
	f.spectra = make([]simd.Complex, f.fft.Len()*channels)
	for i := range f.window {
		sin := math.Sin(math.Pi * (float64(i) + 0.5) / float64(length))
		f.window[i] = float32(sin * sin / math.Sqrt(float64(length)))
	}
	f.Reset()
	return f
}

// Reset starts a new stream.
func (f *Framer) Reset() {
	clear(f.samples)
	f.filled = len(f.samples) - f.hop*f.channels
}

// Fill takes samples until a frame is complete, and returns the rest. The
// complete frame stays until the next call.
func (f *Framer) Fill(src []float32) (rest []float32, complete bool) {
	if f.filled == len(f.samples) {
		f.filled = copy(f.samples, f.samples[f.hop*f.channels:])
	}
	n := copy(f.samples[f.filled:], src)
	f.filled += n
	return src[n:], f.filled == len(f.samples)
}

// Erase silences what has been taken of one channel.
func (f *Framer) Erase(channel int) {
	for i := channel; i < len(f.samples); i += f.channels {
		f.samples[i] = 0
	}
}

// Power returns the complete frame's mean square, and whether the frame holds
// sound that float32 can analyse.
func (f *Framer) Power() (power float32, usable bool) {
	power = simd.Dot(f.samples, f.samples) / float32(len(f.samples))
	return power, power > leastPower && power < mostPower
}

// Spectra transforms the complete frame times gain. The result is laid out by
// element, then channel, and holds until the next call.
func (f *Framer) Spectra(gain float32) []simd.Complex {
	for c := range f.channels {
		for i, w := range f.window {
			f.mono[i] = gain * w * f.samples[i*f.channels+c]
		}
		f.fft.Forward(f.spectra[c:], f.channels, f.mono)
	}
	return f.spectra
}
