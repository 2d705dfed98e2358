package stft

import (
	"math"
	"math/rand/v2"
	"testing"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

func TestSoundIsRebuiltAtAnyRateAndSpan(t *testing.T) {
	for _, c := range []struct{ rate, span, hop int }{{8000, 256, 64}, {16000, 128, 64}, {44100, 1410, 384}, {48000, 700, 384}, {96000, 768, 384}} {
		g, rng := grid.New(separator.Shape{Rate: c.rate, Mics: 2}), rand.New(rand.NewPCG(1, 2))
		first, second := Windows(g, c.span, c.hop)
		a := NewAnalyzer(g, first, c.hop)
		s := NewSynthesizer(g, a, second)
		in, out := make([]float32, 2*20*c.hop), make([]float32, 20*c.hop+c.span)
		for i := range in {
			in[i] = float32(rng.NormFloat64())
		}
		frame, mono := make([]simd.Complex, 2*g.Fine()), make([]simd.Complex, g.Fine())
		for end := c.hop; end <= len(in)/2; end += c.hop {
			a.Fill(in[2*(end-c.hop) : 2*end])
			a.Analyze(frame)
			for group := range mono {
				mono[group] = frame[2*group+1]
			}
			s.Add(out[end:], mono, 1, 1)
		}
		for i := range len(in)/2 - c.span {
			if got, want := out[i+c.span], in[2*i+1]; !(math.Abs(float64(got-want)) < 1e-3) {
				t.Fatalf("%+v: sample %d is %g, want %g", c, i, got, want)
			}
		}
	}
}
