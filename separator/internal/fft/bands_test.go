package fft

import (
	"math"
	"math/cmplx"
	"testing"

	"unbraid/separator/internal/simd"
)

// spectrumAt is the DFT of x at a frequency, in multiples of rate/len(x).
func spectrumAt(x []float32, frequency float64) (sum complex128) {
	step, phase := cmplx.Rect(1, -2*math.Pi*frequency/float64(len(x))), complex(1, 0)
	for _, v := range x {
		sum, phase = sum+complex(float64(v), 0)*phase, phase*step
	}
	return sum
}

func lane(c *simd.Complex, l int) complex128 { return complex128(complex(c.Re[l], c.Im[l])) }

func TestBandedTransforms(t *testing.T) {
	const stride = 2
	for _, c := range []struct{ n, groups int }{{1024, 4}, {3072, 12}, {2048, 3}} {
		f, x := New(c.n), noise(c.n)
		spectrum, back := make([]simd.Complex, stride*c.groups*BinsPerElement), make([]float32, c.n)
		f.ForwardBanded(spectrum, stride, c.groups, x)
		f.InverseBanded(back, spectrum, stride, c.groups)
		for b := range c.n / 2 {
			band, place, frequency := b/BinsPerElement, b%BinsPerElement, float64(b)+0.5
			switch place {
			case 0:
				frequency--
			case BinsPerElement - 1:
				frequency++
			}
			var want complex128
			if g := band / simd.Lanes; g < c.groups {
				want = spectrumAt(x, frequency)
				if got := lane(&spectrum[(g*BinsPerElement+place)*stride], band%simd.Lanes); !(cmplx.Abs(got-want) < 1e-4) {
					t.Fatalf("length %d: bin %d is %v, want %v", c.n, b, got, want)
				}
			}
			if got := spectrumAt(back, frequency); !(cmplx.Abs(got-want) < 1e-4) {
				t.Fatalf("length %d: bin %d of the inverse is %v, want %v", c.n, b, got, want)
			}
		}
	}
}

func BenchmarkBandedThereAndBack(b *testing.B) {
	const n, stride = 8192, 8
	f, x := New(n), noise(n)
	spectrum := make([]simd.Complex, stride*f.Len())
	for b.Loop() {
		f.ForwardBanded(spectrum, stride, f.Groups(), x)
		f.InverseBanded(x, spectrum, stride, f.Groups())
	}
}
