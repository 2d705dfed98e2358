package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"unbraid/separator/internal/simd"
)

func noise(n int) []float32 {
	rng := rand.New(rand.NewPCG(2, 3))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
	return x
}

func TestForwardMatchesTheDefinitionAndInverseUndoesIt(t *testing.T) {
	const stride = 3
	for _, n := range []int{128, 256, 384, 768, 1024, 1536} {
		f, x := New(n), noise(n)
		spectrum := make([]simd.Complex, stride*f.Len())
		f.Forward(spectrum, stride, x)
		for k := range n / 2 {
			got, want := lane(&spectrum[k/simd.Lanes*stride], k%simd.Lanes), spectrumAt(x, 2*float64(k)-0.5)
			if !(cmplx.Abs(got-want) < 1e-4) {
				t.Fatalf("length %d, bin %d: got %v, want %v", n, k, got, want)
			}
		}
		back := make([]float32, n)
		f.Inverse(back, spectrum, stride)
		for i := range x {
			if !(math.Abs(float64(back[i]-x[i])) < 1e-5) {
				t.Fatalf("length %d, sample %d: got %g back, want %g", n, i, back[i], x[i])
			}
		}
	}
}

func TestSize(t *testing.T) {
	for n, want := range map[int]int{1: 128, 129: 256, 257: 384, 4096: 4096, 11290: 12288, 12289: 16384} {
		if got := Size(n); got != want {
			t.Errorf("Size(%d) = %d, want %d", n, got, want)
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for _, n := range []int{256, 4096, 12288} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			f, x := New(n), noise(n)
			spectrum := make([]simd.Complex, f.Len())
			for b.Loop() {
				f.Forward(spectrum, 1, x)
			}
		})
	}
}
