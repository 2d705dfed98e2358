package fft

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestBinsAreThoseOfTheLatestFrame(t *testing.T) {
	const channels, length, hop, hops = 5, 300, 70, 6
	window, stream := SineWindow(length, 1, 1), noise(channels*hop*hops)
	f := NewWindowedFramer(channels, window, hop)
	for at := 0; at < hop*hops; {
		if f.Missing() != hop-at%hop {
			t.Fatalf("after %d frames, %d are missing", at, f.Missing())
		}
		rest, complete := f.Fill(stream[at*channels : min(at+31, hop*hops)*channels])
		if at = min(at+31, hop*hops) - len(rest)/channels; complete != (at%hop == 0) {
			t.Fatalf("after %d frames, complete is %v", at, complete)
		}
	}
	frame, bins, back := make([]float32, Size(length)), make([]complex128, Size(length)/2), make([]float32, Size(length))
	for c := range channels {
		for i, w := range window {
			frame[i] = w * stream[(hop*hops-length+i)*channels+c]
		}
		f.Bins(bins, c)
		for b, got := range bins {
			if want := spectrumAt(frame, float64(b)+0.5); !(cmplx.Abs(got-want) < 1e-4) {
				t.Fatalf("channel %d: bin %d is %v, want %v", c, b, got, want)
			}
		}
		New(length).InverseBins(back, bins)
		for i, want := range frame {
			if !(math.Abs(float64(back[i]-want)) < 1e-5) {
				t.Fatalf("channel %d: got %g back for sample %d, want %g", c, back[i], i, want)
			}
		}
	}
}
