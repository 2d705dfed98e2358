package contract

import (
	"math"
	"math/rand/v2"
	"testing"

	"unbraid/separator"
)

// Degenerate feeds a method without latency a seeded series of degenerate signals,
// settings and microphone sets, and checks that its output stays bounded.
func Degenerate(t *testing.T, start Constructor, method separator.Method, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	mics := 2 + random.IntN(4)
	shape := separator.Shape{Rate: separator.MinRate, Mics: mics, Sources: 1 + random.IntN(mics)}
	s, err := start(shape, separator.Params{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	run, settings := trial{T: t, shape: shape}, append(Extremes(), make([]separator.Params, 8)...)
	used, loudest := separator.AllMics(mics), 0.0
	for range 12 {
		switch random.IntN(3) {
		case 0:
			s.Tune(&settings[random.IntN(len(settings))])
		case 1:
			used = separator.MicSet(random.Uint32()|random.Uint32()) & separator.AllMics(mics)
			s.Use(used)
		}
		in := Only(oddSignal(random, mics, random.IntN(shape.Rate)), mics, used)
		loudest = max(loudest, peak(in))
		run.feed(s, in, loudest)
		if size := peak(FilterOf(s).Coefs); !(size < 1000) {
			t.Fatalf("seed %d: a weight reaches %g", seed, size)
		}
	}
}

// oddSignal mixes a few tones, offsets, clicks and noises at a random level,
// with no noise of the microphones' own.
func oddSignal(random *rand.Rand, mics, frames int) []float32 {
	samples, level := make([]float32, frames*mics), math.Pow(10, float64(random.IntN(4)*(random.IntN(21)-12)))
	for range random.IntN(4) {
		pitch, gains := math.Pi*float64(random.IntN(9))/8, make([]float64, mics)
		for m := range gains {
			gains[m] = level * float64(random.IntN(5)-2)
		}
		wave := []func(n int) float64{
			func(n int) float64 { return math.Cos(pitch * float64(n)) },
			func(n int) float64 { return math.Floor(float64(n%1000) / 999) },
			func(int) float64 { return random.NormFloat64() },
		}[random.IntN(3)]
		for n := range frames {
			v := wave(n)
			for m, gain := range gains {
				samples[n*mics+m] += float32(gain * v)
			}
		}
	}
	return samples
}
