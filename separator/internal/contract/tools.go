package contract

import (
	"math"
	"slices"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/metric"
)

// Build simulates a scene or ends the test.
func Build(t testing.TB, spec scene.Spec) *scene.Mixture {
	t.Helper()
	mix, err := scene.Build(spec)
	if err != nil {
		t.Fatal(err)
	}
	return mix
}

// ShapeOf is the shape with one output for each source of the mixture.
func ShapeOf(mix *scene.Mixture) separator.Shape {
	return separator.Shape{Rate: mix.Format.Rate, Mics: mix.Format.Channels, Sources: len(mix.Sources)}
}

// Process returns the output for in.
func Process(s separator.Separator, shape separator.Shape, in []float32) []float32 {
	out := make([]float32, len(in)/shape.Mics*shape.Sources)
	s.Process(out, in)
	return out
}

// FilterOf is a copy of the present filter.
func FilterOf(s separator.Separator) *separator.Filter {
	filter := new(separator.Filter)
	s.Filter(filter)
	return filter
}

// Readings is each output's true index and source.
func Readings(mix *scene.Mixture, filter *separator.Filter) []metric.Reading {
	return slices.Clone(metric.NewExact(mix.Format.Rate, mix.Sources).Read(mix.Mixing, filter))
}

// WorstIndex is the highest index of any output in dB. It is +Inf if an output
// is silent or two carry the same source.
func WorstIndex(mix *scene.Mixture, filter *separator.Filter) float64 {
	worst, taken := math.Inf(-1), map[int]bool{}
	for _, r := range Readings(mix, filter) {
		if !r.Known || taken[r.Source] {
			return math.Inf(1)
		}
		worst, taken[r.Source] = max(worst, r.Index), true
	}
	return worst
}

// Scaled is a copy of the samples at another level.
func Scaled(samples []float32, gain float32) []float32 {
	scaled := make([]float32, len(samples))
	for i, v := range samples {
		scaled[i] = gain * v
	}
	return scaled
}

// Only is a copy of interleaved samples with zeros outside the set of microphones.
func Only(samples []float32, channels int, mics separator.MicSet) []float32 {
	kept := make([]float32, len(samples))
	for i, v := range samples {
		if mics.Has(i % channels) {
			kept[i] = v
		}
	}
	return kept
}

// peak is the largest size of a sample, or NaN if one is.
func peak(samples []float32) float64 {
	largest := 0.0
	for _, v := range samples {
		largest = max(largest, math.Abs(float64(v)))
	}
	return largest
}

// convolve is an output of the filter whose first tap meets frame n of in.
func convolve(f *separator.Filter, output int, in []float32, n int) float64 {
	sum := 0.0
	for m := range f.Mics {
		for tap, c := range f.Path(output, m) {
			if at := (n-tap)*f.Mics + m; at >= 0 && at < len(in) {
				sum += float64(c) * float64(in[at])
			}
		}
	}
	return sum
}
