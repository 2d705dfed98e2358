package chain

import (
	"math/rand/v2"
	"testing"

	"unbraid/separator"
)

// ventilation is faint noise that all microphones hear at once, as they do sound from all sides.
func ventilation(mics, seconds int) []float32 {
	noise, rng := make([]float32, seconds*rate*mics), rand.New(rand.NewPCG(5, 6))
	var common float64
	for i := range noise {
		if i%mics == 0 {
			common = rng.NormFloat64()
		}
		noise[i] = float32(0.002 * (common + 0.5*rng.NormFloat64()))
	}
	return noise
}

func TestVentilationNeitherEndsRoomNorDelaysIt(t *testing.T) {
	t.Parallel()
	const mics = 3
	m, c := mixture(t, mics, 2, 6, reverb), newChain(t, mics, separator.Params{})
	if process(c, ventilation(mics, 8)); c.State().Method != separator.GCCA {
		t.Fatalf("the noise shows delays, so it tests nothing: %+v", c.State())
	}
	if process(c, m.Samples[:2*rate*mics]); c.State().Method != separator.Room {
		t.Errorf("2 s after the first word: %+v", c.State())
	}
	process(c, m.Samples[2*rate*mics:])
	before := worstIndex(c, m)
	if process(c, ventilation(mics, 40)); c.State().Method != separator.Room || before > -15 || worstIndex(c, m) > before+3 {
		t.Errorf("the index went from %.1f to %.1f dB: %+v", before, worstIndex(c, m), c.State())
	}
}
