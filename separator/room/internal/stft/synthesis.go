package stft

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Windows returns a pair that rebuilds a stream from only the last span samples of
// each frame, and so looks no further ahead (Mauler and Martin 2007). The analysis
// window has the scale of Hann's, and is Hann's if span is the whole frame.
func Windows(g grid.Grid, span, hop int) (analysis, synthesis []float32) {
	length, falling := 2*g.Step(), span/2
	scale := 1 / math.Sqrt(float64(length))
	analysis = append(fft.SineWindow(2*(length-falling), 2, scale)[:length-falling], fft.SineWindow(2*falling, 2*float64(span)/float64(length), scale)[falling:]...)
	synthesis = fft.SineWindow(span, 2, 1)
	sums := make([]float32, hop)
	for i, v := range synthesis {
		sums[i%hop] += v * analysis[length-span+i]
	}
	for i := range synthesis {
		synthesis[i] /= sums[i%hop]
	}
	return analysis, synthesis
}

// Synthesizer turns an Analyzer's frames back into sound.
type Synthesizer struct {
	from     *Analyzer
	window   []float32
	fft      *fft.FFT
	spectrum []simd.Complex
	samples  []float32
}

// NewSynthesizer returns a Synthesizer with the second of a pair of Windows.
func NewSynthesizer(g grid.Grid, from *Analyzer, window []float32) *Synthesizer {
	f := fft.New(2 * g.Step())
	return &Synthesizer{from: from, window: window, fft: f, spectrum: make([]simd.Complex, f.Len()), samples: make([]float32, 2*g.Step())}
}

// Add adds a frame to dst, which is as long as the window. Above the fine groups
// it is one microphone of the Analyzer's last frame, times a gain.
func (s *Synthesizer) Add(dst []float32, fine []simd.Complex, mic int, gain float32) {
	if a, gains := s.from, simd.Splat(gain); len(a.plain) > len(fine)*a.mics {
		for e := range s.spectrum {
			s.spectrum[e] = a.plain[e*a.mics+mic]
		}
		simd.Scale(s.spectrum, s.spectrum, &gains)
	}
	for band, b := range s.from.bins {
		to, from, l, lane := &s.spectrum[b.element], &fine[band/simd.Lanes], band%simd.Lanes, b.lane&(simd.Lanes-1)
		to.Re[lane], to.Im[lane] = from.Re[l], b.sign*from.Im[l]
	}
	s.fft.Inverse(s.samples, s.spectrum, 1)
	end := s.samples[len(s.samples)-len(s.window):]
	simd.Product(end, end, s.window)
	simd.Accumulate(dst[:len(end)], 1, end)
}
