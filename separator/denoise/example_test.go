package denoise_test

import (
	"fmt"
	"log"

	"unbraid/separator"
	"unbraid/separator/denoise"
)

func Example() {
	shape := separator.Shape{Rate: 16000, Mics: 4, Sources: 2}
	const lookahead, methodLatency = 512, 0 // frames
	d, err := denoise.New(shape, methodLatency, lookahead-methodLatency)
	if err != nil {
		log.Fatal(err)
	}
	d.Enable(true)

	// For each block, after the separator has filled outputs from mics:
	mics, outputs := make([]float32, 160*shape.Mics), make([]float32, 160*shape.Sources)
	d.Process(outputs, mics)

	fmt.Println("frames of delay:", methodLatency+d.Latency())
	// Output: frames of delay: 512
}
