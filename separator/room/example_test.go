package room_test

import (
	"fmt"
	"log"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/room"
)

// Two talkers in a simulated room come apart, with 32 ms of delay.
func ExampleNew() {
	shape := separator.Shape{Rate: 8000, Mics: 4, Sources: 2}
	mix, err := scene.Build(scene.Spec{
		Rate: shape.Rate, Mics: shape.Mics, Sources: shape.Sources,
		Duration: 10 * time.Second, RT60: 300 * time.Millisecond, Noise: 0.001, Seed: 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	s, err := room.New(shape, separator.Params{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
	s.Process(make([]float32, mix.Frames()*shape.Sources), mix.Samples)

	var filter separator.Filter
	s.Filter(&filter)
	fmt.Println("latency:", mix.Format.Duration(int64(s.Latency())))
	for _, reading := range metric.NewExact(shape.Rate, mix.Sources).Read(mix.Mixing, &filter) {
		fmt.Println("leakage below -12 dB:", reading.Index < -12)
	}
	// Output:
	// latency: 32ms
	// leakage below -12 dB: true
	// leakage below -12 dB: true
}
