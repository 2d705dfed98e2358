package dlp_test

import (
	"testing"

	"unbraid/separator"
	"unbraid/separator/dlp"
	"unbraid/separator/internal/contract"
)

func BenchmarkPaperRule3x3(b *testing.B) {
	contract.Benchmark(b, dlp.New, separator.Shape{Rate: 48000, Mics: 3, Sources: 3}, separator.Paper())
}

func BenchmarkDefault8x4(b *testing.B) {
	contract.Benchmark(b, dlp.New, separator.Shape{Rate: 48000, Mics: 8, Sources: 4}, separator.Params{})
}

func BenchmarkDefault16x8(b *testing.B) {
	contract.Benchmark(b, dlp.New, separator.Shape{Rate: 48000, Mics: 16, Sources: 8}, separator.Params{})
}
