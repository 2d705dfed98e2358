package main

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/gcca"
	"unbraid/separator/metric"
	"unbraid/separator/room"
)

const (
	rate    = 16000
	seconds = 16
)

// The groups in which results are reported.
const (
	flatSpeech = "speech, no delays"
	flatSteady = "steady sources, no delays"
	inRoom     = "speech in a room"
)

// run is the outputs of some separator for a scene, up to the moment at which
// the true index was taken.
type run struct {
	group, name   string
	shape         separator.Shape
	mics, outputs []float32
	truth         []metric.Reading
}

// drawSpec draws a scene: one in two is a room, and one in six is steady.
func drawSpec(seed uint64, rng *rand.Rand, speech [][]float32) (spec scene.Spec, group string) {
	spec = scene.Spec{Rate: rate, Duration: seconds * time.Second, Seed: seed, Sources: 2 + rng.IntN(5)/3}
	spec.Mics = spec.Sources + rng.IntN(3)
	spec.Noise = math.Pow(10, -4+2.5*rng.Float64())
	switch {
	case seed%2 == 0:
		spec.RT60, group = time.Duration(120+rng.IntN(380))*time.Millisecond, inRoom
	case seed%6 == 1:
		spec.Sound = scene.Coloured
		return spec, flatSteady
	default:
		group = flatSpeech
	}
	if speech != nil {
		for _, i := range rng.Perm(len(speech))[:spec.Sources] {
			spec.Signals = append(spec.Signals, speech[i][rng.IntN(len(speech[i])/2):])
		}
	}
	return spec, group
}

// makeRuns gives good and bad separations of one scene.
func makeRuns(seed uint64, speech [][]float32) ([]run, error) {
	rng := rand.New(rand.NewPCG(seed, 1))
	spec, group := drawSpec(seed, rng, speech)
	m, err := scene.Build(spec)
	if err != nil {
		return nil, err
	}
	shape, method := separator.Shape{Rate: rate, Mics: spec.Mics, Sources: spec.Sources}, gcca.New
	if group == inRoom {
		method = room.New
	}
	learnt, err := learn(method, shape, m)
	if err != nil {
		return nil, err
	}
	n := spec.Sources
	results := map[string]result{
		"learnt":      learnt,
		"leaky":       learnt.remixed(n, leaky(math.Pow(10, -0.8-0.9*rng.Float64()), rng)),
		"very leaky":  learnt.remixed(n, leaky(0.2+0.2*rng.Float64(), rng)),
		"rotated":     learnt.remixed(n, rotation(0.3+0.5*rng.Float64())),
		"microphones": microphones(m).remixed(n, leaky(0, rng)),
		"one output":  learnt.remixed(1, leaky(math.Pow(10, -0.3-1.5*rng.Float64()), rng)),
	}
	if group == inRoom {
		results["bands swapped"] = learnt.swappedBelow(200 + 600*rng.Float64())
		if results["no delays allowed"], err = learn(gcca.New, shape, m); err != nil {
			return nil, err
		}
	}
	if n > 2 {
		shape.Sources--
		if results["an output too few"], err = learn(method, shape, m); err != nil {
			return nil, err
		}
	}
	exact := metric.NewExact(rate, m.Sources)
	var runs []run
	for _, name := range slices.Sorted(maps.Keys(results)) {
		r := results[name]
		shape.Sources = r.filter.Sources
		mics := m.Samples[:len(r.outputs)/shape.Sources*shape.Mics]
		runs = append(runs, run{group, name, shape, mics, r.outputs, exact.Read(m.Mixing, &r.filter)})
	}
	return runs, nil
}

// result is aligned outputs and the filter that made the last of them.
type result struct {
	outputs []float32
	filter  separator.Filter
}

func learn(method func(separator.Shape, separator.Params) (separator.Separator, error), shape separator.Shape, m *scene.Mixture) (r result, err error) {
	s, err := method(shape, separator.Params{})
	if err != nil {
		return r, err
	}
	defer s.Close()
	outputs := make([]float32, m.Frames()*shape.Sources)
	s.Process(outputs, m.Samples)
	s.Filter(&r.filter)
	r.outputs = outputs[s.Latency()*shape.Sources:]
	return r, nil
}

func microphones(m *scene.Mixture) result {
	r := result{outputs: m.Samples}
	r.filter.Resize(m.Format.Channels, m.Format.Channels, 1, 0)
	for mic := range r.filter.Mics {
		r.filter.Path(mic, mic)[0] = 1
	}
	return r
}

// remixed mixes the outputs, each at unit power, into n new ones.
func (r result) remixed(n int, gain func(to, from int) float64) result {
	old := r.filter.Sources
	powers := make([]float64, old)
	for i, v := range r.outputs {
		powers[i%old] += float64(v*v) * float64(old) / float64(len(r.outputs))
	}
	mixed := result{outputs: make([]float32, len(r.outputs)/old*n)}
	mixed.filter.Resize(r.filter.Mics, n, r.filter.Taps, r.filter.Delay)
	bank := r.filter.Mics * r.filter.Taps
	for to := range n {
		for from := range old {
			g := float32(gain(to, from) / math.Sqrt(powers[from]))
			for frame := range len(r.outputs) / old {
				mixed.outputs[frame*n+to] += g * r.outputs[frame*old+from]
			}
			for i, c := range r.filter.Coefs[from*bank:][:bank] {
				mixed.filter.Coefs[to*bank+i] += g * c
			}
		}
	}
	return mixed
}

// swappedBelow makes the first two outputs trade all below a frequency in Hz:
// the usual way for separation per frequency to fail.
func (r result) swappedBelow(cutoff float64) result {
	const reach = 64
	lowPass := make([]float32, 2*reach+1)
	for i := range lowPass {
		t := math.Pi * (float64(i-reach) + 1e-9)
		lowPass[i] = float32(math.Sin(2*cutoff/rate*t) / t * (1 + math.Cos(t/reach)) / 2)
	}
	// swap works on two sequences in x, of n samples a stride apart.
	swap := func(dst, x []float32, first, second, n, stride int) {
		for i := range n {
			var low float32
			for j := max(0, i-reach); j < min(n, i+reach+1); j++ {
				low += lowPass[j-i+reach] * (x[second+j*stride] - x[first+j*stride])
			}
			dst[first+i*stride] += low
			dst[second+i*stride] -= low
		}
	}
	swapped, f := result{slices.Clone(r.outputs), r.filter}, r.filter
	swapped.filter.Coefs = slices.Clone(f.Coefs)
	swap(swapped.outputs, r.outputs, 0, 1, len(r.outputs)/f.Sources, f.Sources)
	for mic := range f.Mics {
		swap(swapped.filter.Coefs, f.Coefs, mic*f.Taps, (f.Mics+mic)*f.Taps, f.Taps, 1)
	}
	return swapped
}

func leaky(deviation float64, rng *rand.Rand) func(to, from int) float64 {
	return func(to, from int) float64 {
		if to == from {
			return 1
		}
		return deviation * rng.NormFloat64()
	}
}

// rotation mixes the first two outputs and leaves them uncorrelated.
func rotation(angle float64) func(to, from int) float64 {
	sin, cos := math.Sincos(angle)
	return func(to, from int) float64 {
		switch {
		case to < 2 && from < 2:
			return [2][2]float64{{cos, sin}, {-sin, cos}}[to][from]
		case to == from:
			return 1
		}
		return 0
	}
}
