package meter

import (
	"math"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator/pipeline/internal/handoff"
)

func TestEstimateOutlastsANewOutput(t *testing.T) {
	const rate, mics, leak = 8000, 3, 0.1
	mixture, err := scene.Build(scene.Spec{Rate: rate, Mics: mics, Sources: 2, Duration: 8 * time.Second, Noise: 0.001})
	if err != nil {
		t.Fatal(err)
	}
	outputs := make([]float32, len(mixture.Samples))
	for i := range mixture.Frames() {
		a, b := mixture.Sources[0][i], mixture.Sources[1][i]
		outputs[mics*i], outputs[mics*i+1] = a+leak*b, b+leak*a
	}
	m := New(Config{Width: mics, Format: mixture.Format})
	feed := func(second, sources int) {
		at := second * rate * mics
		m.feed(&handoff.Block{Frames: rate, Sources: sources, In: mixture.Samples[at:][:rate*mics], Out: outputs[at:][:rate*mics]})
	}
	for second := range 6 {
		feed(second, 2)
	}
	feed(6, 3)
	if r := m.read(); !r[0].Known || math.Abs(r[0].Index-20*math.Log10(leak)) > 3 || r[2].Known {
		t.Errorf("with a third, empty output: %+v, want about -20 dB, and nothing for that one", r)
	}
	feed(7, 2)
	if r := m.read(); r[0].Known {
		t.Errorf("1 s after the count was lowered: %+v, want nothing", r)
	}
}
