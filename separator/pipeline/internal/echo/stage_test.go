package echo

import (
	"math"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/pipeline/internal/sinc"
)

// stage is a closed loop: microphone 1 is played, and the microphones hear that.
type stage struct {
	*Canceller
	rate, mics, hop int
	near            []float32 // what the microphones hear besides, interleaved

	// These may change between calls of run.
	lookahead, delay float64 // seconds before the loudspeaker is given a sound, and before it plays it
	drift, gain      float64
	saturation       float32 // of the amplifier

	fft      *fft.FFT
	response [][][]simd.Complex // by microphone and partition
	spectra  [][]simd.Complex   // of air, the newest first
	air      []float32          // two hops of the loudspeaker's sound
	sinc     sinc.Filter

	cleaned, played []float32 // so far; the first at microphone 1
}

// newStage takes a response by microphone, and the loop's mean gain in dB.
func newStage(rate int, near []float32, response [][]float32, decibels float64) *stage {
	mics, transform := len(response), fft.New(rate/100)
	s := &stage{
		Canceller: New(rate, mics, rate), rate: rate, mics: mics, near: near, hop: transform.Len() * simd.Lanes,
		lookahead: 0.032, delay: 0.025, gain: math.Pow(10, decibels/20), saturation: 1, fft: transform, sinc: sinc.New(32, 1),
	}
	s.air = make([]float32, 2*s.hop)
	s.place(response)
	s.spectra = table[simd.Complex](len(s.response[0]), transform.Len())
	return s
}

// place moves the loudspeaker.
func (s *stage) place(response [][]float32) {
	s.response = nil
	for _, taps := range response {
		partitions := table[simd.Complex](len(taps)/s.hop, s.fft.Len())
		for p := range partitions {
			padded := make([]float32, 2*s.hop)
			copy(padded, taps[p*s.hop:][:s.hop])
			s.fft.Forward(partitions[p], 1, padded)
		}
		s.response = append(s.response, partitions)
	}
}

// hear gives the next hop at the microphones.
func (s *stage) hear() []float32 {
	now := len(s.cleaned)
	copy(s.air, s.air[s.hop:])
	for i := range s.hop {
		s.air[s.hop+i] = 0
		if first, fraction := s.sinc.Place(float64(now+i)*(1+s.drift) - s.delay*float64(s.rate)); first >= 0 {
			s.air[s.hop+i] = max(-s.saturation, min(float32(s.gain)*s.sinc.At(s.played[first:], fraction), s.saturation))
		}
	}
	oldest := s.spectra[len(s.spectra)-1]
	copy(s.spectra[1:], s.spectra)
	s.spectra[0] = oldest
	s.fft.Forward(oldest, 1, s.air)
	heard, sum, echo := make([]float32, s.hop*s.mics), make([]simd.Complex, s.fft.Len()), make([]float32, 2*s.hop)
	for m, partitions := range s.response {
		clear(sum)
		for p, spectrum := range s.spectra {
			simd.MulAdd(sum, partitions[p], spectrum)
		}
		s.fft.Inverse(echo, sum, 1)
		for i, v := range echo[s.hop:] {
			heard[i*s.mics+m] = max(-1, min(s.near[((now+i)*s.mics+m)%len(s.near)]+v, 1))
		}
	}
	return heard
}

// run goes on for so many seconds, and returns by how many dB the cleaned
// microphone 1 held its own sound above all else.
func (s *stage) run(seconds float64) float64 {
	from := len(s.cleaned)
	for range int(seconds * float64(s.rate) / float64(s.hop)) {
		heard, mono := s.hear(), make([]float32, s.hop)
		cleaned := make([]float32, len(heard))
		s.Cancel(cleaned, heard, separator.AllMics(s.mics), 12*time.Millisecond)
		for i := range mono {
			s.cleaned = append(s.cleaned, cleaned[i*s.mics])
			if at := len(s.cleaned) - 1 - int(s.lookahead*float64(s.rate)); at >= 0 {
				mono[i] = max(-0.89, min(s.cleaned[at], 0.89))
			}
		}
		s.Prepare(mono)
		s.Played(mono)
		s.played = append(s.played, mono...)
	}
	var own, other float64
	for n := from; n < len(s.cleaned); n++ {
		v := s.near[n*s.mics%len(s.near)]
		own, other = own+square(float64(v)), other+square(float64(s.cleaned[n]-v))
	}
	return 10 * math.Log10(own/other)
}
