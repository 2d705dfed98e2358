package pipeline

import (
	"testing"

	"unbraid/separator"
)

// BenchmarkSeparateOverhead runs the cheapest method, frozen, so that what is
// left is the cost of conditioning, probing, guarding and writing.
func BenchmarkSeparateOverhead(b *testing.B) {
	m := mixture(b, 4, 2, 60, reverb)
	take, err := NewTake(m.Reader(), nil, nil)
	must(b, err)
	job := Job{Take: take, To: Folder{Dir: b.TempDir(), Force: true}, Params: separator.Params{Method: separator.CCA, Sources: 2, Freeze: true}}
	for b.Loop() {
		_, err := Separate(b.Context(), job)
		must(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(m.Samples)), "ns/sample")
}
