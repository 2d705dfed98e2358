package contract

import (
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

// Benchmark streams a noisy mixture without delays in blocks of 10 ms, and
// reports the speed as a multiple of real time.
func Benchmark(b *testing.B, start Constructor, shape separator.Shape, p separator.Params) {
	const length = 2 * time.Second
	mix := Build(b, scene.Spec{Rate: shape.Rate, Mics: shape.Mics, Sources: shape.Sources, Duration: length, Seed: 1, Noise: 0.01, Sound: scene.Coloured})
	s, err := start(shape, p)
	if err != nil {
		b.Fatal(err)
	}
	defer s.Close()
	frames := shape.Rate / 100
	size, out := frames*shape.Mics, make([]float32, frames*shape.Sources)
	b.ReportAllocs()
	for b.Loop() {
		for in := mix.Samples; len(in) >= size; in = in[size:] {
			s.Process(out, in[:size])
		}
	}
	b.ReportMetric(float64(b.N)*length.Seconds()/b.Elapsed().Seconds(), "x-real-time")
}
