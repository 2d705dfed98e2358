package dlp_test

import (
	"fmt"
	"log"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/metric"
)

// The paper's rule with the paper's constants extracts the source with the
// least normalised correlation.
func ExampleNew() {
	mix := scene.Paper(1, 10000, scene.PaperNoise)
	s, err := dlp.New(separator.Shape{Rate: mix.Format.Rate, Mics: 3, Sources: 1}, separator.Paper())
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	s.Process(make([]float32, mix.Frames()), mix.Samples)

	var filter separator.Filter
	s.Filter(&filter)
	r := metric.NewExact(mix.Format.Rate, mix.Sources).Read(mix.Mixing, &filter)[0]
	fmt.Printf("source %d, index below -20 dB: %v\n", r.Source, r.Index < -20)
	// Output: source 0, index below -20 dB: true
}

// Status warns when b cannot part the sources, and offers one that can.
func ExampleNew_suggestedPredictor() {
	mix := scene.Paper(1, 64000, 0.01)
	poor := separator.Params{B: []float64{1}} // the same as d
	s, err := dlp.New(separator.Shape{Rate: mix.Format.Rate, Mics: 3, Sources: 3}, poor)
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	var status separator.Status
	out := make([]float32, len(mix.Samples))
	for range 2 {
		s.Process(out, mix.Samples)
		s.Status(&status)
		fmt.Println("too alike:", status.TooAlike)
		suggested := status.SuggestedB // a copy, because Tune may keep it
		s.Tune(&separator.Params{B: suggested.Slice()})
	}
	// Output:
	// too alike: true
	// too alike: false
}
