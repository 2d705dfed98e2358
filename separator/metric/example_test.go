package metric_test

import (
	"fmt"
	"log"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/metric"
)

func ExampleIndex() {
	fmt.Printf("%.0f dB\n", metric.Index([]float64{1, 0.1, -0.1}))
	// Output: -20 dB
}

// The paper's microphones, before any separation.
func ExampleExact() {
	m := scene.Paper(1, 16000, scene.PaperNoise)
	passThrough := separator.Filter{Mics: 3, Sources: 3, Taps: 1, Coefs: []float32{1, 0, 0, 0, 1, 0, 0, 0, 1}}
	for _, r := range metric.NewExact(m.Format.Rate, m.Sources).Read(m.Mixing, &passThrough) {
		fmt.Printf("%.1f dB, mostly source %d\n", r.Index, r.Source)
	}
	// Output:
	// -10.5 dB, mostly source 0
	// -4.7 dB, mostly source 2
	// -5.0 dB, mostly source 0
}

// leakyOutputs simulates two talkers, and outputs that each hold a tenth of the other.
func leakyOutputs() (shape separator.Shape, m *scene.Mixture, outputs []float32) {
	m, err := scene.Build(scene.Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: 6 * time.Second})
	if err != nil {
		log.Fatal(err)
	}
	for i, a := range m.Sources[0] {
		b := m.Sources[1][i]
		outputs = append(outputs, b+0.1*a, a+0.1*b)
	}
	return separator.Shape{Rate: 8000, Mics: 2, Sources: 2}, m, outputs
}

func ExampleEstimator() {
	shape, m, outputs := leakyOutputs()
	e := metric.NewEstimator(shape)
	e.Feed(m.Samples, outputs)
	if r := e.Read()[0]; r.Known {
		fmt.Printf("about %.0f dB\n", r.Index)
	}
	// Output: about -20 dB
}

func ExampleScorer() {
	shape, m, outputs := leakyOutputs()
	s := metric.NewScorer(shape, len(m.Sources))
	s.Feed(m.Samples, outputs, m.References())
	for k, score := range s.Scores() {
		fmt.Printf("output %d holds source %d at an SI-SDR of %.0f dB\n", k, score.Reference, score.SISDR)
	}
	// Output:
	// output 0 holds source 1 at an SI-SDR of 20 dB
	// output 1 holds source 0 at an SI-SDR of 20 dB
}
