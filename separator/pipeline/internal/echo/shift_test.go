package echo

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestShiftingLeavesOneTone(t *testing.T) {
	for _, hz := range []float64{80, 1000, 7000} {
		s, x := newShifter(rate), make([]float32, 2*rate)
		for i := range x {
			x[i] = float32(math.Sin(2 * math.Pi * hz * float64(i) / rate))
		}
		s.shift(x, true)
		at := func(hz float64) float64 {
			var sum complex128
			for i, v := range x[rate:] {
				sum += cmplx.Rect(float64(v), 2*math.Pi*hz*float64(i)/rate)
			}
			return 2 * cmplx.Abs(sum) / rate
		}
		if up, down := at(hz+shiftHz), at(hz-shiftHz); math.Abs(up-1) > 0.01 || down > 0.01 {
			t.Errorf("%g Hz comes out as %.3f above and %.3f below", hz, up, down)
		}
	}
}
