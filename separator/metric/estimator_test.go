package metric

import (
	"math"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func estimate(shape separator.Shape, mics, outputs []float32) []Reading {
	e := NewEstimator(shape)
	e.Feed(mics, outputs)
	return e.Read()
}

func closeTo(t *testing.T, got, truth []Reading, tolerance float64) {
	t.Helper()
	for k := range truth {
		truth[k].Source = -1
	}
	agree(t, got, truth, tolerance)
}

func TestEstimateWithoutDelays(t *testing.T) {
	const r = math.Sqrt2 / 2
	for _, sound := range []scene.Sound{scene.Speech, scene.Coloured} {
		m := build(t, scene.Spec{Rate: rate, Mics: 3, Sources: 2, Duration: 7 * time.Second, Noise: 0.003, Sound: sound})
		for name, g := range map[string][]float64{
			"good":         {1, 0.03, -0.05, 1},
			"poor":         {1, 0.3, 0.5, 1},
			"uncorrelated": {r, r, -r, r},
			"lone output":  {0.1, 1},
		} {
			t.Run(name, func(t *testing.T) {
				f := withGains(t, m, g...)
				shape := separator.Shape{Rate: rate, Mics: 3, Sources: f.Sources}
				closeTo(t, estimate(shape, m.Samples, apply(f, m.Samples)), filteredImages(m, f), 3)
			})
		}
	}
}

func TestEstimateInARoom(t *testing.T) {
	for _, leak := range []float32{0.5, 0.12, 0.05} {
		m, f := roomCase(t, leak, 1e-4)
		closeTo(t, estimate(shapeOf(m), m.Samples, apply(f, m.Samples)), NewExact(rate, m.Sources).Read(m.Mixing, f), 4)
	}
}

// filterEach runs each of two channels through its own one-pole filter.
func filterEach(x []float32, poles [2]float32) []float32 {
	y := slices.Clone(x)
	for i := 2; i < len(y); i++ {
		y[i] += poles[i%2] * y[i-2]
	}
	return y
}

// remix mixes two channels into two.
func remix(x []float32, a, b, c, d float32) []float32 {
	y := make([]float32, len(x))
	for i := 0; i < len(x); i += 2 {
		y[i], y[i+1] = a*x[i]+b*x[i+1], c*x[i]+d*x[i+1]
	}
	return y
}

func TestEstimateNeverShowsFalseSuccess(t *testing.T) {
	spec := scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 8 * time.Second, Noise: 0.001, RT60: 250 * time.Millisecond}
	room := build(t, spec)
	spec.Sound = scene.Coloured
	fans := build(t, spec).Samples
	silence := make([]float32, len(fans))
	white, talkers := hiss(silence, 1, 1), room.References()
	rumble, even := filterEach(white, [2]float32{0.9, 0.9}), hiss(remix(talkers, 0.03, 0.03, 0.03, -0.03), 0.001, 1)
	alone := hiss(remix(talkers, 0.05, 0, 0.03, 0), 0.001, 1)
	for name, c := range map[string]struct{ mics, outputs []float32 }{
		"silence":                   {silence, silence},
		"not finite":                {white, slices.Repeat([]float32{float32(math.NaN())}, len(white))},
		"white noise":               {white, white},
		"coloured noise":            {rumble, rumble},
		"noise, coloured apart":     {white, filterEach(white, [2]float32{0.9, -0.5})},
		"noise in a room":           {fans, remix(fans, 1, 1, 1, -1)},
		"microphones in a room":     {room.Samples, room.Samples},
		"their sum and difference":  {room.Samples, remix(room.Samples, 1, 1, 1, -1)},
		"a mixture twice":           {even, remix(even, 1, 0, 1, 0)},
		"a mixture beside silence":  {even, remix(even, 1, 0, 0, 0)},
		"a mixture beside noise":    {even, hiss(remix(even, 1, 0, 0, 0), 0.01, 2)},
		"a mixture, coloured apart": {even, filterEach(remix(even, 1, 0, 1, 0), [2]float32{0.9, -0.9})},
		"one talker in both":        {alone, alone},
	} {
		e := NewEstimator(shapeOf(room))
		for at := 0; at < len(c.mics); at += rate {
			e.Feed(c.mics[at:at+rate], c.outputs[at:at+rate])
			if got := e.Read(); !(min(got[0].Index, got[1].Index) > -10) {
				t.Errorf("%s, after %.1f s: %+v", name, float64(at+rate)/2/rate, got)
			}
		}
	}
}

func TestEstimateLapsesInSilenceAndFollowsAChange(t *testing.T) {
	m := build(t, scene.Spec{Rate: 22050, Mics: 2, Sources: 2, Duration: 7 * time.Second, Noise: 0.001})
	e, silence := NewEstimator(shapeOf(m)), make([]float32, 2*2*22050)
	noneKnown(t, "at first", e.Read())
	for _, leak := range []float64{0.05, 0.5} {
		f := withGains(t, m, 1, leak, leak, 1)
		e.Feed(m.Samples, apply(f, m.Samples))
		closeTo(t, e.Read(), filteredImages(m, f), 3)
	}
	e.Feed(silence, silence)
	noneKnown(t, "after 2 s of silence", e.Read())
	e.Feed(m.Samples, m.Samples)
	e.Reset()
	noneKnown(t, "after Reset", e.Read())
}
