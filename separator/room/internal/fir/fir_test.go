package fir

import (
	"math"
	"math/rand/v2"
	"testing"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
)

const testRate = 8000

// A slow tone shows any step in the filters as a corner.
func TestFilterUpdatesDoNotClick(t *testing.T) {
	shape := separator.Shape{Rate: testRate, Mics: 2, Sources: 2}
	cut := NewPartition(shape, 500)
	banks := []*Bank{cut.NewBank(500, 0), cut.NewBank(500, 0)}
	banks[0].Filter.Path(0, 0)[3], banks[1].Filter.Path(0, 1)[400] = 1, -1
	cut.Prepare(banks[0], banks[0].Filter.Coefs)
	cut.Prepare(banks[1], banks[1].Filter.Coefs)
	in, out := make([]float32, 2*testRate), make([]float32, 2*testRate)
	for i := range in {
		in[i] = float32(math.Sin(2 * math.Pi * 20 * float64(i/2) / testRate))
	}
	c := NewConvolver(shape, banks[0])
	c.Process(out, in[:2*1111])
	c.FadeTo(banks[1])
	c.Process(out[2*1111:], in[2*1111:])
	for i := 2 * 10; i < len(out)-2; i += 2 {
		if bend := out[i-2] - 2*out[i] + out[i+2]; math.Abs(float64(bend)) > 1e-3 {
			t.Fatalf("the output bends by %g at frame %d", bend, i/2)
		}
	}
	if got, want := out[len(out)-2], -in[len(in)-1-2*400]; math.Abs(float64(got-want)) > 1e-5 {
		t.Errorf("after the fade the output is %g, want %g", got, want)
	}
}

// The goal takes a source from microphone 0 out with microphone 1, which hears it
// later than the filters may look ahead. Delaying both by the rest would do as well.
func TestRefitKeepsANullThatCuttingShortLoses(t *testing.T) {
	const ahead, later = 40, 100
	g := grid.New(separator.Shape{Rate: testRate, Mics: 2, Sources: 1})
	s := grid.Solution{Goal: make([]simd.Complex, 2*g.Elements()), Metric: make([]simd.Complex, 3*g.Elements())}
	source, taps, transform := make([]simd.Complex, 2*g.Elements()), make([]float32, g.Size), fft.New(g.Size)
	for m, delay := range []int{0, later} {
		clear(taps)
		taps[delay] = 1
		transform.ForwardBanded(source[m:], 2, g.Groups(), taps)
	}
	load := simd.Splat(1e-3)
	for e := range g.Elements() {
		s.Goal[2*e].Re, s.Goal[2*e+1] = simd.Splat(-1), source[2*e+1]
		s.Goal[2*e+1].Conj()
		metric := s.Metric[3*e:]
		simd.AddCovariance(metric, source[2*e:], []simd.Real{simd.Splat(1)}, 2)
		metric[0].Re.Add(&load)
		metric[2].Re.Add(&load)
		simd.Factor(metric, 2, &load)
	}
	leak := func(steps int) (power float64) {
		var f separator.Filter
		f.Resize(2, 1, Taps(g, ahead), ahead)
		r, answer := NewRefitter(g, ahead), NewAnswer(g)
		r.Fit(answer, s, steps, true)
		r.Export(&f, 0, answer, s)
		for i, tap := range f.Path(0, 0) {
			if i >= later {
				tap += f.Path(0, 1)[i-later]
			}
			power += float64(tap * tap)
		}
		return power
	}
	if cut, fitted := leak(0), leak(5); cut < 0.9 || fitted > 1e-3 {
		t.Errorf("the source leaks with a power of %g when cut short, and %g when fitted", cut, fitted)
	}
}

func TestConvolverAndOfflineGiveTheConvolution(t *testing.T) {
	const taps, delay, frames = 700, 64, 3000
	shape, rng := separator.Shape{Rate: testRate, Mics: 3, Sources: 3}, rand.New(rand.NewPCG(1, 2))
	var f separator.Filter
	f.Resize(shape.Mics, shape.Sources, taps, delay)
	in, live := make([]float32, frames*shape.Mics), f.Coefs[:2*shape.Mics*taps]
	for _, values := range [][]float32{in, live} {
		for i := range values {
			values[i] = float32(rng.NormFloat64())
		}
	}
	cut := NewPartition(shape, taps)
	bank, streamed := cut.NewBank(taps, delay), make([]float32, frames*shape.Sources)
	cut.Prepare(bank, live)
	NewConvolver(shape, bank).Process(streamed, in)
	var whole []float32
	p := NewOffline(&f, func(out []float32) error { whole = append(whole, out...); return nil })
	workers := pool.New(2)
	defer workers.Close()
	p.Share(workers)
	if err := p.Filter(in, 2); err != nil || p.Flush() != nil || len(whole) != len(streamed) {
		t.Fatalf("%d samples came offline: %v", len(whole), err)
	}
	for i := delay * shape.Sources; i < len(streamed); i += 7 {
		var want float32
		for m := range shape.Mics {
			for tap, h := range f.Path(i%shape.Sources, m)[:min(taps, i/shape.Sources+1)] {
				want += h * in[(i/shape.Sources-tap)*shape.Mics+m]
			}
		}
		if a, b := streamed[i], whole[i-delay*shape.Sources]; !(math.Abs(float64(a-want)) < 1e-3 && math.Abs(float64(b-want)) < 1e-3) {
			t.Fatalf("sample %d is %g streamed and %g offline, want %g", i, a, b, want)
		}
	}
}
