package room

import (
	"fmt"
	"runtime"
	"testing"

	"unbraid/separator"
	"unbraid/separator/internal/contract"
)

// BenchmarkStream reports the share of one core that learning and filtering
// take together, over the first 30 s, where learning is most frequent.
func BenchmarkStream(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const length = 30
	for _, shape := range []separator.Shape{{Rate: 16000, Mics: 4, Sources: 2}, {Rate: 48000, Mics: 4, Sources: 2}, {Rate: 48000, Mics: 8, Sources: 3}} {
		b.Run(fmt.Sprintf("%dx%d/%dHz", shape.Mics, shape.Sources, shape.Rate), func(b *testing.B) {
			spec := reverberant(shape.Mics, shape.Sources, length, 1)
			spec.Rate = shape.Rate
			mix, s := contract.Build(b, spec), start(b, shape, separator.Params{})
			out := make([]float32, mix.Frames()*shape.Sources)
			for b.Loop() {
				s.Reset()
				s.Process(out, mix.Samples)
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/length, "%-of-a-core")
		})
	}
}
