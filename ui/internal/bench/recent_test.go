package bench

import (
	"slices"
	"testing"

	"unbraid/audio"
)

func TestRecentKeepsTheLastSpanInOrder(t *testing.T) {
	r, all := Recent{Format: audio.Format{Rate: 1, Channels: 2}}, []float32{}
	for frames := range 40 {
		for range 2 * frames {
			all = append(all, float32(len(all)))
		}
		r.Add(all[len(all)-2*frames:])
		if want := all[max(len(all)-60, 0):]; !slices.Equal(r.Samples(), want) {
			t.Fatalf("it holds %v, want %v", r.Samples(), want)
		}
	}
}
