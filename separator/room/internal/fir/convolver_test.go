package fir

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"unbraid/separator"
)

func noise(rng *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return x
}

// Each rate has its own lengths of block, and the fade starts inside all of them.
func TestConvolverIsExactAroundAFadeHoweverTheStreamIsCut(t *testing.T) {
	for _, rate := range []int{8000, 11025, 22050, 48000, 96000} {
		shape, rng := separator.Shape{Rate: rate, Mics: 5, Sources: 2}, rand.New(rand.NewPCG(1, 2))
		taps, change, frames := rate/12, rate/11+7, rate/7
		cut, in := NewPartition(shape, taps), noise(rng, frames*shape.Mics)
		before, after := cut.NewBank(taps, 0), cut.NewBank(taps, 0)
		cut.Prepare(before, noise(rng, shape.Mics*taps))
		cut.Prepare(after, noise(rng, 2*shape.Mics*taps))
		c := NewConvolver(shape, before)
		stream := func(longest int) []float32 {
			out := make([]float32, frames*shape.Sources)
			for at, end := 0, 0; at < frames; at = end {
				if end = min(at+1+rng.IntN(longest), frames); at < change {
					end = min(end, change)
				} else if at == change {
					c.FadeTo(after)
				}
				c.Process(out[at*shape.Sources:], in[at*shape.Mics:end*shape.Mics])
			}
			c.Reset(before)
			return out
		}
		out := stream(frames)
		if !slices.Equal(stream(90), out) {
			t.Errorf("at %d Hz the output depends on the block size", rate)
		}
		for i := 0; i < len(out); i += rate/200 | 1 {
			at, k := i/shape.Sources, i%shape.Sources
			share := smoothStep(min(max(float32(at+1-(change+run-1)/run*run)/float32(cut.long), 0), 1))
			var want float64
			for m := range shape.Mics {
				from, to := before.Filter.Path(k, m), after.Filter.Path(k, m)
				for tap := range min(taps, at+1) {
					want += float64((from[tap] + share*(to[tap]-from[tap])) * in[(at-tap)*shape.Mics+m])
				}
			}
			if !(math.Abs(float64(out[i])-want) < 1e-3) {
				t.Fatalf("at %d Hz, frame %d of output %d is %g, want %g", rate, at, k, out[i], want)
			}
		}
	}
}

// BenchmarkConvolver takes one hop of 16 microphones at 48 kHz, with new filters.
func BenchmarkConvolver(b *testing.B) {
	const taps, hop = 13000, 6144
	shape, rng := separator.Shape{Rate: 48000, Mics: 16, Sources: 4}, rand.New(rand.NewPCG(1, 2))
	cut, in, out := NewPartition(shape, taps), noise(rng, hop*shape.Mics), make([]float32, hop*shape.Sources)
	banks, coefs := [2]*Bank{cut.NewBank(taps, 0), cut.NewBank(taps, 0)}, noise(rng, shape.Sources*shape.Mics*taps)
	c := NewConvolver(shape, banks[0])
	for b.Loop() {
		cut.Prepare(banks[1], coefs)
		c.FadeTo(banks[1])
		c.Process(out, in)
		banks[0], banks[1] = banks[1], banks[0]
	}
}
