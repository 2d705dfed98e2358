package gcca_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/contract"
)

var (
	stream  = contract.Constructor(gcca.New)
	offline = contract.Offline(gcca.Offline)
)

func speech(t *testing.T, mics, sources int, seed uint64) *scene.Mixture {
	return contract.Build(t, scene.Spec{Rate: 8000, Mics: mics, Sources: sources, Duration: 8 * time.Second, Seed: seed, Noise: 0.001})
}

func start(t *testing.T, shape separator.Shape) separator.Separator {
	s, err := gcca.New(shape, separator.Params{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestSeparatesSpeech(t *testing.T) {
	for _, spec := range []scene.Spec{{Rate: 16000, Mics: 3, Sources: 3}, {Rate: 44100, Mics: 2, Sources: 2}, {Rate: 8000, Mics: 8, Sources: 3}} {
		t.Run(fmt.Sprint(spec.Rate), func(t *testing.T) {
			spec.Duration, spec.Seed, spec.Noise = 7*time.Second, 1, 0.001
			mix := contract.Build(t, spec)
			_, filters := stream.Follow(t, mix, separator.Params{})
			contract.CheckSteady(t, mix, filters[3:], -40)
			contract.CheckSteady(t, mix, []*separator.Filter{offline.Filter(t, mix, separator.Params{})}, -45)
		})
	}
}

func TestOfflineFindsTheEigenvectors(t *testing.T) {
	const tolerance = 2e-3 // radians; the estimates differ at the recording's ends
	mix := scene.Paper(1, 96000, 0.01)
	above := contract.Lagged(mix, 3)
	above.Scale(-1, above) // the greatest comes first
	contract.CheckEigenvectors(t, offline.Filter(t, mix, separator.Params{Lags: []int{1, 3}}), above, contract.Lagged(mix, 1), tolerance)
	contract.CheckEigenvectors(t, offline.Filter(t, mix, separator.Params{Method: separator.CCA, Lags: []int{3}}), above, contract.Lagged(mix, 0), tolerance)

	// With a memory longer than the recording, streaming must arrive there too.
	s, _ := stream.Follow(t, mix, separator.Params{Lags: []int{1, 3}, BetaY: 1 - 1e-9})
	contract.CheckEigenvectors(t, contract.FilterOf(s), above, contract.Lagged(mix, 1), 10*tolerance)
}

func TestNoiseBiasesOnlyCCA(t *testing.T) {
	clean, noisy := scene.Paper(2, 160000, 1e-4), scene.Paper(2, 160000, scene.PaperNoise)
	for _, p := range []separator.Params{{}, {Lags: []int{1, 2}}, {Method: separator.CCA, Lags: []int{2}}} {
		if got := contract.WorstIndex(clean, offline.Filter(t, clean, p)); got > -25 {
			t.Errorf("%+v: the index without noise is %.1f dB", p, got)
		}
		if got := contract.WorstIndex(noisy, offline.Filter(t, noisy, p)); (got > -20) != (p.Method == separator.CCA) {
			t.Errorf("%+v: the index in noise is %.1f dB", p, got)
		}
	}
}

func TestNoiseMayDifferBetweenMicrophones(t *testing.T) {
	mix, random := speech(t, 3, 3, 2), rand.New(rand.NewPCG(1, 1))
	power := 0.0
	for _, v := range mix.Samples {
		power = max(power, float64(v))
	}
	for i := 0; i < len(mix.Samples); i += 3 {
		mix.Samples[i] += float32(0.1 * power * random.NormFloat64())
	}
	if got := stream.Index(t, mix, separator.Params{}); got > -28 {
		t.Errorf("the index is %.1f dB", got)
	}
}

func TestRecoversFromANewMixing(t *testing.T) {
	for _, mics := range []int{2, 3, 6} {
		before, after := speech(t, mics, 2, 3), speech(t, mics, 2, 4)
		shape := contract.ShapeOf(before)
		s := start(t, shape)
		contract.Process(s, shape, before.Samples)
		contract.Process(s, shape, after.Samples[:6*shape.Rate*mics])
		if got := contract.WorstIndex(after, contract.FilterOf(s)); got > -25 {
			t.Errorf("%d microphones: 6 s after the change the index is %.1f dB", mics, got)
		}
	}
}

func TestTalkersKeepTheirOutputsThroughLongPauses(t *testing.T) {
	mix := speech(t, 3, 2, 5)
	shape := contract.ShapeOf(mix)
	s, filters := stream.Follow(t, mix, separator.Params{})
	filters = filters[len(filters)-1:]
	pause := slices.Clone(mix.Samples)
	for _, image := range mix.Images { // first one talker stops, then both
		for i, v := range image {
			pause[i] -= v
		}
		for range 5 {
			contract.Process(s, shape, pause)
		}
	}
	contract.Process(s, shape, mix.Samples[:3*shape.Rate*shape.Mics])
	contract.CheckSteady(t, mix, append(filters, contract.FilterOf(s)), -25)
}

func TestFewerOutputsThanSources(t *testing.T) {
	mix := speech(t, 4, 3, 6)
	shape := separator.Shape{Rate: mix.Format.Rate, Mics: 4, Sources: 2}
	s := start(t, shape)
	contract.Process(s, shape, mix.Samples)
	if got := contract.WorstIndex(mix, contract.FilterOf(s)); got > -35 {
		t.Errorf("the index is %.1f dB", got)
	}
}

func TestOneWhiteSourceIsHeardApart(t *testing.T) {
	random, hiss := rand.New(rand.NewPCG(2, 2)), make([]float32, 64000)
	for i := range hiss {
		hiss[i] = float32(random.NormFloat64())
	}
	mix := contract.Build(t, scene.Spec{
		Rate: 8000, Mics: 2, Sources: 2, Duration: 8 * time.Second, Seed: 1, Noise: 1e-4,
		Signals: [][]float32{speech(t, 2, 1, 7).Sources[0], hiss},
	})
	if got := stream.Index(t, mix, separator.Params{}); got > -25 {
		t.Errorf("the index is %.1f dB", got)
	}
}

func TestTooAlike(t *testing.T) {
	spec := scene.Spec{Rate: 16000, Mics: 2, Sources: 2, Duration: 6 * time.Second, Seed: 1, Noise: 0.001}
	one, other := scene.Paper(1, 96000, 0).Sources, scene.Paper(2, 96000, 0).Sources
	for source, want := range []bool{true, false} {
		spec.Signals = [][]float32{one[0], other[source]}
		if got := stream.Status(t, contract.Build(t, spec), separator.Params{}).TooAlike; got != want {
			t.Errorf("sources with filters 0 and %d: TooAlike is %v", source, got)
		}
	}
}

func TestChangingPowerPartsEqualSpectra(t *testing.T) {
	signals := [][]float32{scene.Paper(1, 48000, 0).Sources[0], scene.Paper(2, 48000, 0).Sources[0]}
	for n := range signals[0] {
		if n/3000%2 == 0 {
			signals[0][n] /= 10
		}
	}
	mix := contract.Build(t, scene.Spec{Rate: 16000, Mics: 2, Sources: 2, Duration: 3 * time.Second, Seed: 1, Noise: 0.001, Signals: signals})
	if got := stream.Index(t, mix, separator.Params{}); got > -25 {
		t.Errorf("the index is %.1f dB", got)
	}
}

func TestOfflineTakesAnyRecording(t *testing.T) {
	mix := speech(t, 3, 2, 8)
	for name, samples := range map[string][]float32{"empty": nil, "one frame": mix.Samples[3000:3003], "short": mix.Samples[3000:3600], "silent": make([]float32, 9000)} {
		cut := *mix
		cut.Samples, cut.Sources = samples, [][]float32{make([]float32, len(samples)/3), nil}
		for _, v := range offline.Run(t, &cut, separator.Params{}) {
			if !(v > -100 && v < 100) {
				t.Fatalf("%s: a sample is %g", name, v)
			}
		}
	}
	full := errors.New("disk full")
	_, err := gcca.Offline(contract.ShapeOf(mix), separator.Params{}, 7, mix.Reader(), func([]float32) error { return full })
	if !errors.Is(err, full) {
		t.Errorf("the error of emit came back as %v", err)
	}
}

func TestOfflineLeavesMicrophonesOut(t *testing.T) {
	mix := speech(t, 3, 2, 9)
	without := contract.Offline(func(shape separator.Shape, p separator.Params, _ separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
		return gcca.Offline(shape, p, 0b101, in, emit)
	})
	filter := without.Filter(t, mix, separator.Params{})
	if got, w := contract.WorstIndex(mix, filter), filter.Path(0, 1)[0]; got > -35 || w*w > 1e-10 {
		t.Errorf("the index is %.1f dB, and the unused microphone has weight %g", got, w)
	}
}
