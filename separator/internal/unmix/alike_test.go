package unmix_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/contract"
)

// pannedAlike mixes three talkers by a matrix whose condition number is about
// 50. They begin after a second of noise alone.
func pannedAlike(t *testing.T, seed uint64, noise float64) *scene.Mixture {
	const rate, mics = 16000, 3
	gains := [][mics]float32{{0.8, -0.5, 0.3}, {0.2, 0.6, 0.9}, {0.75, 0.04, 0.78}}
	mix := contract.Build(t, scene.Spec{Rate: rate, Mics: mics, Sources: len(gains), Duration: 14 * time.Second, Seed: seed})
	rng := rand.New(rand.NewPCG(seed, 1))
	for i := range mix.Samples {
		mix.Samples[i] = float32(noise * rng.NormFloat64())
	}
	for s, source := range mix.Sources {
		for mic, gain := range gains[s] {
			mix.Mixing[s][mic][0] = gain
			for f := rate; f < len(source); f++ {
				mix.Samples[f*mics+mic] += gain * source[f]
			}
		}
	}
	return mix
}

func TestSourcesPannedAlikeAreParted(t *testing.T) {
	for name, c := range map[string]struct {
		method       contract.Constructor
		noise, index float64
	}{
		"dlp":           {dlp.New, 0.01, -25},
		"gcca in noise": {gcca.New, 0.1, -25},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(3) {
				got := c.method.Index(t, pannedAlike(t, seed, c.noise), separator.Params{})
				if got > c.index {
					t.Errorf("seed %d: the worst index is %.1f dB, want %.0f or less", seed, got, c.index)
				}
			}
		})
	}
}
