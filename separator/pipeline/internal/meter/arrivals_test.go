package meter

import (
	"slices"
	"testing"
)

func TestASourceCountsOnceItHasSpokenForAWhile(t *testing.T) {
	const rate = 10
	always := slices.Repeat([]float32{1}, 8*rate)
	late := append(make([]float32, 4*rate), always[:4*rate]...)
	mixing, a := [][][]float32{{{1}}, {{2}}, {{3}}}, arrivals{rate: rate}
	for second, want := range []float32{-1, 0, 0, 0, 0, 3, 3} {
		a.feed([][]float32{always, always, late}, int64(second*rate), rate)
		if got := a.heard(mixing); (got == nil) != (want < 0) || got != nil && (got[2][0][0] != want || got[1][0][0] != 2) {
			t.Errorf("after %d s the mixing is %v, want %g for the latecomer", second+1, got, want)
		}
	}
}
