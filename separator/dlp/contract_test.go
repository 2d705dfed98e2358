package dlp_test

import (
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/internal/contract"
)

func TestContract(t *testing.T) {
	for _, method := range []separator.Method{separator.DLP, separator.Direct, separator.LP} {
		subject := contract.Subject{New: dlp.New, Params: separator.Params{Method: method}, Index: -20, Extremes: contract.Extremes()}
		t.Run(string(method), func(t *testing.T) { contract.Run(t, subject) })
		// The paper's constants are too rough for this scene.
		subject.Params = separator.Params{Method: method, PaperRule: true, Mu: 0.0005, B: []float64{0, 1}, BetaE: 0.995, BetaY: 0.995, BetaF: 0.995}
		subject.Scene = scene.Spec{Rate: 8000, Mics: 3, Sources: 2, Duration: 4 * time.Second, Seed: 1, Noise: 0.001, Sound: scene.Coloured}
		subject.Index = -10
		t.Run(string(method)+" by the paper's rule", func(t *testing.T) { contract.Run(t, subject) })
	}
}

func TestDegenerateInput(t *testing.T) {
	for seed := range uint64(18) {
		contract.Degenerate(t, dlp.New, []separator.Method{separator.DLP, separator.Direct, separator.LP}[seed%3], seed)
	}
}
