package room

import (
	"math"
	"math/rand/v2"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
)

// echo is one path from a talker to a microphone.
type echo struct {
	delay int
	gain  float32
}

// through mixes two voices into two microphones, along the paths that are given for each pair.
func through(t *testing.T, length float64, paths func(talker, mic int) []echo) *scene.Mixture {
	dry := contract.Build(t, reverberant(2, 2, length, 18))
	mix := &scene.Mixture{Format: dry.Format, Sources: dry.Sources, Samples: make([]float32, len(dry.Samples))}
	for talker, voice := range dry.Sources {
		image := make([]float32, len(mix.Samples))
		for mic := range 2 {
			for _, path := range paths(talker, mic) {
				for i, v := range voice[:len(voice)-path.delay] {
					image[2*(i+path.delay)+mic] += 0.05 * path.gain * v
				}
			}
		}
		for i, v := range image {
			mix.Samples[i] += v
		}
		mix.Images = append(mix.Images, image)
	}
	return mix
}

func TestTalkersWithTheSameDelaysArePartedByTheirEchoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	mix := through(t, 20, func(_, mic int) []echo {
		paths := []echo{{2 * mic, 1}}
		for range 12 {
			delay := 15 + rng.IntN(300)
			paths = append(paths, echo{delay, float32(0.25 * rng.NormFloat64() * math.Exp(-float64(delay)/200))})
		}
		return paths
	})
	outputs, _ := unaided(t, mix, separator.Params{Sources: 2})
	for talker := range 2 {
		holds(t, likest(outputs, mix, talker, 15, 20), mix, talker, 15, 20, 10)
	}

	mix.Samples = mix.Images[0]
	if _, talkers := unaided(t, mix, separator.Params{Sources: 2}); len(talkers) != 1 {
		t.Errorf("one of them alone counts as %d", len(talkers))
	}
}

// A head makes the high frequencies far louder at one ear, and the low ones hardly.
func TestAHeadsShadowIsNoCloseMicrophone(t *testing.T) {
	mix := through(t, 8, func(talker, mic int) []echo {
		if talker == mic {
			return []echo{{0, -4}, {1, 9}, {2, -4}}
		}
		return []echo{{5, 0.9}}
	})
	outputs, _ := unaided(t, mix, separator.Params{Sources: 2})
	for talker := range 2 {
		holds(t, likest(outputs, mix, talker, 4, 8), mix, talker, 4, 8, 8)
	}
}
