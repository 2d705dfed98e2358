package gcca_test

import (
	"fmt"
	"log"
	"slices"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/gcca"
	"unbraid/separator/metric"
)

func ExampleNew() {
	mix := scene.Paper(1, 80000, 0.01) // three sources at three microphones
	shape := separator.Shape{Rate: mix.Format.Rate, Mics: 3, Sources: 3}
	s, err := gcca.New(shape, separator.Params{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	const frames = 256
	out := make([]float32, frames*shape.Sources)
	for in := range slices.Chunk(mix.Samples, frames*shape.Mics) {
		s.Process(out, in) // out now holds one channel per source
	}

	var filter separator.Filter
	s.Filter(&filter)
	for n, r := range metric.NewExact(shape.Rate, mix.Sources).Read(mix.Mixing, &filter) {
		fmt.Printf("output %d leaks less than -25 dB: %v\n", n+1, r.Index < -25)
	}
	// Output:
	// output 1 leaks less than -25 dB: true
	// output 2 leaks less than -25 dB: true
	// output 3 leaks less than -25 dB: true
}

func ExampleOffline() {
	mix := scene.Paper(1, 48000, scene.PaperNoise)
	shape := separator.Shape{Rate: mix.Format.Rate, Mics: 3, Sources: 3}
	twoLags := separator.Params{Method: separator.GCCA, Lags: []int{1, 2}} // the paper's form

	var out []float32
	_, err := gcca.Offline(shape, twoLags, separator.AllMics(shape.Mics), mix.Reader(), func(frames []float32) error {
		out = append(out, frames...)
		return nil
	})
	fmt.Println(len(out)/shape.Sources, "frames,", err)
	// Output: 48000 frames, <nil>
}
