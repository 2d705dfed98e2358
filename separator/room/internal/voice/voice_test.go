package voice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/room/internal/grid"
)

const rate = 16000

// profile describes a sound under faint noise.
func profile(sound []float32) (p Profile) {
	g, rng := grid.New(separator.Shape{Rate: rate, Mics: 1}), rand.New(rand.NewPCG(1, 2))
	a := NewAnalyzer(g, Steps)
	for piece := range slices.Chunk(append(make([]float32, rate/2), sound...), Steps*g.Step()) {
		for i := range piece {
			piece[i] += float32(0.01 * rng.NormFloat64())
		}
		if a.Hear(piece); a.At((a.now - 1) * Steps).Clear {
			p.Add(a.At((a.now - 1) * Steps))
		}
	}
	return p
}

func sources(t *testing.T, demo string) [][]float32 {
	d, err := scene.Open(demo)
	if err != nil {
		t.Fatal(err)
	}
	return d.Sources()
}

func TestVoicesAndInstrumentsAreVocalAndCupsAreNot(t *testing.T) {
	for k, sound := range sources(t, "voices") {
		if p := profile(sound[:3*rate]); p.Vocal() < 5 {
			t.Errorf("source %d is vocal by %.1f frames", k, p.Vocal())
		}
	}
	if p := profile(sources(t, "meeting")[4]); p.Vocal() > -1 {
		t.Errorf("the cup is vocal by %.1f frames", p.Vocal())
	}
}

func TestAVoiceIsLikeItselfAtAnyLevelAndUnlikeAnother(t *testing.T) {
	voices := sources(t, "voices")
	soft := slices.Clone(voices[0][10*rate:])
	for i := range soft {
		soft[i] *= 0.3
	}
	first, same, other := profile(voices[0][:10*rate]), profile(soft), profile(voices[1][:10*rate])
	if first.Alike(&same) < 3 || first.Alike(&other) > -3 || math.Abs(float64(first.Alike(&other)-other.Alike(&first))) > 1e-3 {
		t.Errorf("the odds are %.1f for the same voice, and %.1f for another", first.Alike(&same), first.Alike(&other))
	}
}
