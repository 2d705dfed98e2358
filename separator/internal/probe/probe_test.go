package probe

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator/internal/contract"
)

func TestVerdicts(t *testing.T) {
	const room = 250 * time.Millisecond
	for name, c := range map[string]struct {
		spec    scene.Spec
		delays  bool
		sources []int // the counts that are right
	}{
		"no spare microphone": {scene.Spec{Rate: 16000, Mics: 3, Sources: 3, Noise: 1e-4}, false, []int{3}},
		"spare microphones":   {scene.Spec{Rate: 44100, Mics: 6, Sources: 4, Noise: 1e-3}, false, []int{4}},
		"no noise":            {scene.Spec{Rate: 8000, Mics: 4, Sources: 2}, false, []int{2}},
		"steady and noisy":    {scene.Spec{Rate: 16000, Mics: 3, Sources: 3, Noise: 0.09, Sound: scene.Coloured}, false, []int{0, 3}},
		"room, a pair":        {scene.Spec{Rate: 16000, Mics: 2, Sources: 2, Noise: 1e-3, RT60: room}, true, []int{0}},
		"steady, a spare":     {scene.Spec{Rate: 16000, Mics: 5, Sources: 3, Noise: 1e-3, Sound: scene.Coloured}, false, []int{3}},
		"room, three talkers": {scene.Spec{Rate: 16000, Mics: 6, Sources: 3, Noise: 1e-3, RT60: room / 2}, true, []int{0}},
	} {
		c.spec.Duration, c.spec.Seed = 7*time.Second, 1
		p := New(c.spec.Rate, c.spec.Mics)
		p.Feed(contract.Build(t, c.spec).Samples)
		if got := p.Verdict(); !got.Decided || got.Delays != c.delays || !slices.Contains(c.sources, got.Sources) {
			t.Errorf("%s: got %+v, want delays %v and a count in %v", name, got, c.delays, c.sources)
		}
	}
}

func TestSilenceAndUnrelatedNoiseDecideNothing(t *testing.T) {
	p, rng, samples := New(8000, 4), rand.New(rand.NewPCG(1, 1)), make([]float32, 13*8000*4)
	p.Feed(samples)
	for i := range samples {
		samples[i] = float32(rng.NormFloat64()) * float32(1+i%4)
	}
	if p.Feed(samples); p.Verdict() != (Verdict{}) {
		t.Errorf("got %+v", p.Verdict())
	}
}

func TestChangesItsMindWithoutAllocatingAtAnyLevelOrBlockSize(t *testing.T) {
	spec := scene.Spec{Rate: 8000, Mics: 3, Sources: 2, Noise: 1e-3, Duration: 8 * time.Second, Seed: 2}
	panned := contract.Build(t, spec).Samples
	spec.RT60 = 300 * time.Millisecond
	both := slices.Concat(panned, contract.Build(t, spec).Samples)
	whole, cut := New(spec.Rate, spec.Mics), New(spec.Rate, spec.Mics)
	if count := testing.AllocsPerRun(1, func() { whole.Reset(); whole.Feed(both) }); count > 0 {
		t.Errorf("Reset and Feed allocate %g times", count)
	}
	for block := range slices.Chunk(contract.Scaled(both, 1.0/4096), 77*spec.Mics) {
		cut.Feed(block)
	}
	if got := whole.Verdict(); !got.Delays || got != cut.Verdict() {
		t.Errorf("got %+v whole, and %+v quiet and in blocks", got, cut.Verdict())
	}
}

// A fifth of a sample of delay is an array 1 cm wide at this rate.
func TestATinyArrayOrANoisyChannelStillShowsDelays(t *testing.T) {
	spec := scene.Spec{Rate: 8000, Mics: 3, Sources: 2, Noise: 1e-4, Duration: 8 * time.Second, Seed: 3}
	tiny := contract.Build(t, spec).Samples
	for i := len(tiny) - 1; i >= 3; i-- {
		tiny[i] += 0.1 * float32(i%3) * (tiny[i-3] - tiny[i])
	}
	spec.RT60 = 200 * time.Millisecond
	noisy, rng := contract.Build(t, spec).Samples, rand.New(rand.NewPCG(1, 1))
	for i := 0; i < len(noisy); i += 3 {
		noisy[i] += float32(0.1 * rng.NormFloat64())
	}
	for name, samples := range map[string][]float32{"tiny": tiny, "noisy": noisy} {
		p := New(spec.Rate, spec.Mics)
		for block := range slices.Chunk(samples, 3*spec.Rate/2) {
			if p.Feed(block); p.Verdict().Decided && !p.Verdict().Delays {
				t.Fatalf("%s: delays were ruled out: %+v", name, p.Verdict())
			}
		}
		if !p.Verdict().Delays {
			t.Errorf("%s: got %+v", name, p.Verdict())
		}
	}
}

// Their delays are opposite, so over time the phases cancel.
func TestTalkersWhoFaceEachOtherStillShowDelays(t *testing.T) {
	spec := scene.Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: 12 * time.Second, Seed: 4}
	voice := contract.Build(t, spec).Sources[0]
	samples, later := make([]float32, 2*len(voice)), 3*spec.Rate/4
	for i := later + 1; i < len(voice); i++ {
		samples[2*i] = voice[i] + 0.5*(voice[i-later]+voice[i-later-1])
		samples[2*i+1] = 0.5*(voice[i]+voice[i-1]) + voice[i-later]
	}
	p := New(spec.Rate, spec.Mics)
	p.Feed(samples[:2*3*spec.Rate])
	for block := range slices.Chunk(samples[2*3*spec.Rate:], spec.Rate) {
		if p.Feed(block); !p.Verdict().Delays || p.Verdict().Symmetric {
			t.Fatalf("got %+v", p.Verdict())
		}
	}
}
