package gcca_test

import (
	"fmt"
	"testing"

	"unbraid/separator"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/contract"
)

func BenchmarkDefault(b *testing.B) {
	for _, shape := range []separator.Shape{{Rate: 48000, Mics: 3, Sources: 3}, {Rate: 48000, Mics: 8, Sources: 4}, {Rate: 48000, Mics: 16, Sources: 16}} {
		b.Run(fmt.Sprintf("%dx%d", shape.Mics, shape.Sources), func(b *testing.B) {
			contract.Benchmark(b, gcca.New, shape, separator.Params{})
		})
	}
}
