package metric

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/simd"
)

const rate = 8000

func build(t testing.TB, spec scene.Spec) *scene.Mixture {
	t.Helper()
	m, err := scene.Build(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func shapeOf(m *scene.Mixture) separator.Shape {
	return separator.Shape{Rate: m.Format.Rate, Mics: m.Format.Channels, Sources: len(m.Sources)}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.2f, want %.2f ± %g", what, got, want, tolerance)
	}
}

func agree(t *testing.T, got, want []Reading, tolerance float64) {
	t.Helper()
	for k := range want {
		near(t, "index", got[k].Index, want[k].Index, tolerance)
		if got[k].Known != want[k].Known || got[k].Source != want[k].Source {
			t.Errorf("output %d reads %+v, want %+v", k, got[k], want[k])
		}
	}
}

// withGains is the filter that gives a mixture without delays the gains g,
// by output, then source.
func withGains(t testing.TB, m *scene.Mixture, g ...float64) *separator.Filter {
	t.Helper()
	shape := shapeOf(m)
	a := mat.NewDense(shape.Sources, shape.Mics, nil)
	a.Apply(func(source, mic int, _ float64) float64 { return float64(m.Mixing[source][mic][0]) }, a)
	var w mat.Dense
	if err := w.Solve(a, mat.NewDense(len(g)/shape.Sources, shape.Sources, g).T()); err != nil {
		t.Fatal(err)
	}
	var f separator.Filter
	f.Resize(shape.Mics, len(g)/shape.Sources, 1, 0)
	for i := range f.Coefs {
		f.Coefs[i] = float32(w.At(i%shape.Mics, i/shape.Mics))
	}
	return &f
}

// roomCase is two talkers at two microphones in a room, and a filter that
// cancels each from one output but for a share leak. Output k holds source k.
func roomCase(t testing.TB, leak float32, noise float64) (*scene.Mixture, *separator.Filter) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 8 * time.Second, RT60: 150 * time.Millisecond, Noise: noise, Seed: 3})
	var f separator.Filter
	f.Resize(2, 2, len(m.Mixing[0][0]), 0)
	for k := range 2 {
		for tap := range f.Taps {
			f.Path(k, 0)[tap] = m.Mixing[1-k][1][tap]
			f.Path(k, 1)[tap] = (leak - 1) * m.Mixing[1-k][0][tap]
		}
	}
	return m, &f
}

// apply runs a filter by direct convolution.
func apply(f *separator.Filter, x []float32) []float32 {
	y := make([]float32, len(x)/f.Mics*f.Sources)
	for mic := range f.Mics {
		heard := append(make([]float32, f.Taps-1), column(x, f.Mics, mic)...)
		for k := range f.Sources {
			taps := slices.Clone(f.Path(k, mic))
			slices.Reverse(taps)
			for frame := range len(y) / f.Sources {
				y[frame*f.Sources+k] += simd.Dot(taps, heard[frame:])
			}
		}
	}
	return y
}

// filteredImages is the index by its definition: each image through the filter.
func filteredImages(m *scene.Mixture, f *separator.Filter) []Reading {
	powers := matrix(f.Sources, len(m.Images))
	for l, image := range m.Images {
		for i, v := range apply(f, image) {
			powers[i%f.Sources][l] += float64(v) * float64(v)
		}
	}
	var readings []Reading
	for _, p := range powers {
		readings = append(readings, reading(p))
	}
	return readings
}

func column(x []float32, channels, channel int) []float32 {
	var c []float32
	for i := channel; i < len(x); i += channels {
		c = append(c, x[i])
	}
	return c
}

func noneKnown(t *testing.T, what string, readings []Reading) {
	t.Helper()
	for k, r := range readings {
		if r != unknown {
			t.Errorf("%s: output %d reads %+v, want nothing", what, k, r)
		}
	}
}
