package chain

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

// BenchmarkStream reports the share of one core that the whole default chain
// takes in a room at 48 kHz, learning included, over the first 30 s.
func BenchmarkStream(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const length = 30 * time.Second
	for _, shape := range []struct {
		Mics, Sources int
		denoise       bool
	}{{4, 2, false}, {8, 3, false}, {16, 4, false}, {8, 3, true}, {16, 4, true}} {
		b.Run(fmt.Sprintf("%dx%d/denoise=%v", shape.Mics, shape.Sources, shape.denoise), func(b *testing.B) {
			m, err := scene.Build(scene.Spec{Rate: 48000, Mics: shape.Mics, Sources: shape.Sources, Duration: length, Seed: 1, Noise: 0.001, RT60: 300 * time.Millisecond})
			if err != nil {
				b.Fatal(err)
			}
			dst := Signals{Clean: make([]float32, len(m.Samples)), Out: make([]float32, len(m.Samples))}
			for b.Loop() {
				c, err := New(Config{Rate: m.Format.Rate, Mics: shape.Mics}, &separator.Params{Sources: shape.Sources, Denoise: shape.denoise})
				if err != nil {
					b.Fatal(err)
				}
				c.Process(dst, m.Samples)
				c.Close()
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/length.Seconds(), "%-of-a-core")
		})
	}
}
