package metric

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func TestIndex(t *testing.T) {
	near(t, "even mixture", Index([]float64{2, -2, 2}), 0, 1e-9)
	near(t, "one leak of two", Index([]float64{0.1, -1, 0}), -23.0103, 1e-4)
	near(t, "perfect", Index([]float64{0, 3}), Floor, 0)
	for _, g := range [][]float64{nil, {0, 0}, {math.NaN(), 1}, {math.Inf(1), 1}} {
		near(t, "no usable gains", Index(g), 0, 0)
	}
}

func TestSISDR(t *testing.T) {
	s := []float32{1, -1, 1, -1}
	near(t, "scaled, offset, with a tenth of another", SISDR([]float32{-1.2, 2.8, -0.8, 3.2}, s), 20, 1e-4)
	near(t, "exact", SISDR(s, s), -Floor, 0)
	near(t, "silence", SISDR(make([]float32, 4), s), Floor, 0)
	near(t, "nothing", SISDR(nil, s), Floor, 0)
}

func TestExactWithoutDelays(t *testing.T) {
	spec := scene.Spec{Rate: rate, Mics: 4, Sources: 3, Duration: time.Second}
	m := build(t, spec)
	e, f := NewExact(rate, m.Sources), withGains(t, m, 0.001, 1, 0.001, 0.5, 0, -1)
	agree(t, e.Read(m.Mixing, f), []Reading{{-60, 1, true}, {-9.03, 2, true}}, 0.01)

	spec.Seed++
	other := build(t, spec)
	agree(t, e.Read(other.Mixing, f), filteredImages(other, f), 0.01)

	clear(f.Coefs)
	noneKnown(t, "a zero filter", e.Read(m.Mixing, f))
	f.Resize(2, 2, 1, 0)
	noneKnown(t, "a filter for another array", e.Read(m.Mixing, f))
}

func TestTrueAndMeasuredAgreeWithTheDefinitionInARoom(t *testing.T) {
	for _, leak := range []float32{0.4, 0.08} {
		m, f := roomCase(t, leak, 1e-4)
		want := filteredImages(m, f)
		agree(t, NewExact(rate, m.Sources).Read(m.Mixing, f), want, 0.5)

		measured := NewMeasured(shapeOf(m))
		recordSolos(t, measured, m, 1e-4)
		agree(t, measured.Read(f), want, 1.5)

		images := slices.Clone(m.Images[0])
		for i := 1; i < len(images); i += 2 {
			images[i] = m.Images[1][i]
		}
		outputs := apply(f, m.Samples)
		for _, references := range [][]float32{m.References(), images} {
			tracker := NewTracker(shapeOf(m), 2)
			tracker.Feed(outputs, references)
			agree(t, tracker.Read(), want, 2.5)
		}
	}
}

// hiss is noise of a variance in the scenes' terms, added to x.
func hiss(x []float32, variance float64, seed uint64) []float32 {
	rng, noisy := rand.New(rand.NewPCG(seed, 7)), slices.Clone(x)
	for i := range noisy {
		noisy[i] += float32(0.05 * math.Sqrt(variance) * rng.NormFloat64())
	}
	return noisy
}

func recordSolos(t testing.TB, measured *Measured, m *scene.Mixture, noise float64) {
	t.Helper()
	for talker, image := range m.Images {
		if err := measured.SetSolo(talker, hiss(image, noise, uint64(talker))); err != nil {
			t.Fatal(err)
		}
	}
}

func TestMeasuredDoesNotCountNoiseAsLeakage(t *testing.T) {
	const noise = 0.03 // as leakage, it would read about -12 dB
	m := build(t, scene.Spec{Rate: rate, Mics: 3, Sources: 2, Duration: 5 * time.Second})
	f := withGains(t, m, 1, 0.1, 0.3, 1)
	var delayed separator.Filter
	delayed.Resize(3, 2, 2, 1)
	for i, c := range f.Coefs {
		delayed.Coefs[2*i], delayed.Coefs[2*i+1] = 0, c
	}
	measured := NewMeasured(shapeOf(m))
	recordSolos(t, measured, m, noise)
	agree(t, measured.Read(f), filteredImages(m, f), 2)
	if err := measured.SetBackground(hiss(make([]float32, 2*rate*3), noise, 9)); err != nil {
		t.Fatal(err)
	}
	agree(t, measured.Read(f), filteredImages(m, f), 1)
	agree(t, measured.Read(&delayed), filteredImages(m, f), 1.5)
}

func TestMeasuredRefusesBadTakes(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 3 * time.Second})
	measured, silence := NewMeasured(shapeOf(m)), make([]float32, len(m.Samples))
	if err := measured.SetSolo(0, m.Images[0]); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		for name, take := range map[string][]float32{
			"silence": silence,
			"noise":   hiss(silence, 0.01, 1),
			"offset":  slices.Repeat([]float32{0.3}, len(silence)),
			"NaN":     slices.Repeat([]float32{float32(math.NaN())}, len(silence)),
		} {
			if err := measured.SetSolo(1, take); !errors.Is(err, ErrSilentTake) {
				t.Errorf("%s: error is %v", name, err)
			}
		}
		if err := measured.SetBackground(hiss(silence, 0.01, 2)); err != nil {
			t.Fatal(err)
		}
	}
	if err := measured.SetSolo(1, m.Images[1][:rate]); !errors.Is(err, ErrShortTake) {
		t.Errorf("half a second: error is %v", err)
	}
	if measured.SetSolo(-1, m.Images[1]) == nil || measured.Ready() {
		t.Error("a refused take was counted")
	}
	noneKnown(t, "one take", measured.Read(withGains(t, m, 1, 0, 0, 1)))
}

func TestTrackerFollowsAChange(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 3, Sources: 3, Duration: 5 * time.Second, Noise: 0.001})
	tracker := NewTracker(separator.Shape{Rate: rate, Mics: 3, Sources: 1}, 3)
	for _, g := range [][]float64{{1, 0.5, 0.7}, {0.01, -1, 0.01}} {
		f := withGains(t, m, g...)
		tracker.Feed(apply(f, m.Samples), m.References())
		agree(t, tracker.Read(), filteredImages(m, f), 2)
	}
	tracker.Reset()
	noneKnown(t, "after Reset", tracker.Read())
}

func TestTrackerDoesNotTakeAPauseForSeparation(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 5 * time.Second})
	f, tracker, alone := withGains(t, m, 1, 0.5, 0.5, 1), NewTracker(shapeOf(m), 2), m.References()
	for i := 1; i < len(alone); i += 2 {
		alone[i] = 0
	}
	tracker.Feed(apply(f, m.Images[0]), alone)
	noneKnown(t, "before the second talker", tracker.Read())
	tracker.Feed(apply(f, m.Samples), m.References())
	tracker.Read()
	tracker.Feed(apply(f, m.Images[0]), alone)
	near(t, "index", tracker.Read()[0].Index, Index([]float64{math.Sqrt(3), 0.5}), 1)
}

// BenchmarkSecond takes one second of 8 microphones and 4 outputs at 48 kHz,
// with room filters, and reads the index four times.
func BenchmarkSecond(b *testing.B) {
	m := build(b, scene.Spec{Rate: 48000, Mics: 8, Sources: 4, Duration: 4 * time.Second, Noise: 0.001})
	shape, refs := shapeOf(m), m.References()
	var f separator.Filter
	f.Resize(8, 4, 12288, 1536)
	copy(f.Coefs, hiss(f.Coefs, 1, 1))
	exact, measured, tracker, estimator := NewExact(48000, m.Sources), NewMeasured(shape), NewTracker(shape, 4), NewEstimator(shape)
	recordSolos(b, measured, m, 0.001)
	outputs := hiss(refs, 1, 1)
	for name, quarter := range map[string]func(from, to int){
		"Exact":     func(int, int) { exact.Read(m.Mixing, &f) },
		"Measured":  func(int, int) { measured.Read(&f) },
		"Tracker":   func(from, to int) { tracker.Feed(outputs[4*from:4*to], refs[4*from:4*to]); tracker.Read() },
		"Estimator": func(from, to int) { estimator.Feed(m.Samples[8*from:8*to], outputs[4*from:4*to]); estimator.Read() },
	} {
		b.Run(name, func(b *testing.B) {
			for at := 0; b.Loop(); {
				for range 4 {
					quarter(at, at+12000)
					at = (at + 12000) % m.Frames()
				}
			}
		})
	}
}

func TestTrackerHearsDelayedLeakageAmongManyReferences(t *testing.T) {
	const n, delay = 9, 40
	refs := hiss(make([]float32, 10*rate*n), 1, 1)
	output := column(refs, n, 0)
	for i := delay; i < len(output); i++ {
		output[i] += 0.3 * refs[(i-delay)*n+1]
	}
	tracker := NewTracker(separator.Shape{Rate: rate, Mics: n, Sources: 1}, n)
	tracker.Feed(output, refs)
	near(t, "index", tracker.Read()[0].Index, 10*math.Log10(0.09/(n-1)), 1)
}
