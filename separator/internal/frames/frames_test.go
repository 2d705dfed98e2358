package frames

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestSpectraAreThoseOfTheLatestFrame(t *testing.T) {
	const channels, length, hop = 2, 12, 4
	window := SineWindow(length, 2)
	a, stream := NewAnalyzer(channels, window, hop), make([]float32, channels*length)
	for frame := 1; frame <= 5*hop; frame++ {
		stream = append(stream, float32(math.NaN()), float32(frame*frame%7))
		if done := a.Write(stream[len(stream)-channels:]); done != (frame%hop == 0) {
			t.Fatalf("Write of frame %d returned %v", frame, done)
		}
	}
	spectra, got := a.Spectra(), make([]complex128, channels)
	for bin := range a.Size()/2 + 1 {
		var want complex128
		for i, w := range window {
			x := float64(stream[len(stream)-channels*(length-i)+1])
			want += cmplx.Rect(w*x, -2*math.Pi*float64(bin*i)/float64(a.Size()))
		}
		if Gather(got, spectra, bin); got[0] != 0 || cmplx.Abs(got[1]-want) > 1e-9 {
			t.Errorf("bin %d is %v, want 0 and %v", bin, got, want)
		}
	}
}
