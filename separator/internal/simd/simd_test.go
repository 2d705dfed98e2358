package simd

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

// The answers here are worked out in float64 from each function's definition.

var lengths = []int{0, 1, 2, 7, 8, 9, 31, 32, 45, 70}

type dice struct{ *rand.Rand }

func newDice() dice { return dice{rand.New(rand.NewPCG(1, 2))} }

func (d dice) floats(n int) []float32 {
	v := make([]float32, n)
	for i := range v {
		v[i] = 0.1 + d.Float32()
	}
	return v
}

func (d dice) reals(n int) []Real {
	v := make([]Real, n)
	copy(Floats(v), d.floats(n*Lanes))
	return v
}

func (d dice) complexes(n int) []Complex {
	v := make([]Complex, n)
	for i := range n * Lanes {
		v[i/Lanes].Re[i%Lanes], v[i/Lanes].Im[i%Lanes] = float32(d.NormFloat64()), float32(d.NormFloat64())
	}
	return v
}

func (c *Complex) lane(l int) complex128 { return complex(float64(c.Re[l]), float64(c.Im[l])) }

func near(got, want complex128) bool { return cmplx.Abs(got-want) <= 1e-5*(1+cmplx.Abs(want)) }

// checkFloats wants the first n values to be as defined, and the others as they were.
func checkFloats(t *testing.T, name string, got, before []float32, n int, want func(i int) float64) {
	t.Helper()
	for i := range n {
		if !near(complex(float64(got[i]), 0), complex(want(i), 0)) {
			t.Fatalf("%s of %d: value %d is %g, want %g", name, n, i, got[i], want(i))
		}
	}
	if !slices.Equal(got[n:], before[n:]) {
		t.Fatalf("%s of %d wrote past its end", name, n)
	}
}

func TestFloats(t *testing.T) {
	d := newDice()
	for _, n := range lengths {
		before, a, b := d.floats(n+Lanes), d.floats(n), d.floats(n)
		check := func(name string, run func(dst []float32), want func(old, a, b float64) float64) {
			got := slices.Clone(before)
			run(got[:n])
			checkFloats(t, name, got, before, n, func(i int) float64 { return want(float64(before[i]), float64(a[i]), float64(b[i])) })
		}
		check("Product", func(dst []float32) { Product(dst, a, b) }, func(_, a, b float64) float64 { return a * b })
		check("Quotient", func(dst []float32) { Quotient(dst, a, b) }, func(_, a, b float64) float64 { return a / b })
		check("Greatest", func(dst []float32) { Greatest(dst, a, b) }, func(_, a, b float64) float64 { return max(a, b) })
		check("Least", func(dst []float32) { Least(dst, a, b) }, func(_, a, b float64) float64 { return min(a, b) })
		check("Blend", func(dst []float32) { Blend(dst, 2, a, -3, b, 5) }, func(_, a, b float64) float64 { return 2*a - 3*b + 5 })
		check("Affine", func(dst []float32) { Affine(dst, 2, dst, 5) }, func(old, _, _ float64) float64 { return 2*old + 5 })
		check("Accumulate", func(dst []float32) { Accumulate(dst, 3, a) }, func(old, a, _ float64) float64 { return old + 3*a })
		check("InverseRoot", func(dst []float32) { InverseRoot(dst, a, 2) }, func(_, a, _ float64) float64 { return math.Pow(a+2, -0.5) })
		checkFloats(t, "Dot", []float32{Dot(a, b)}, []float32{0}, 1, func(int) (sum float64) {
			for i := range a {
				sum += float64(a[i]) * float64(b[i])
			}
			return sum
		})
	}
}

func TestConvolve(t *testing.T) {
	const n = len(Run{})
	d := newDice()
	before, taps, x := d.floats(n+Lanes), d.floats(n), d.floats(2*n)
	got := slices.Clone(before)
	Convolve((*Run)(got), x, (*Run)(taps))
	checkFloats(t, "Convolve", got, before, n, func(i int) float64 {
		sum := float64(before[i])
		for j, tap := range taps {
			sum += float64(tap) * float64(x[n+i-j])
		}
		return sum
	})
}

func TestDeinterleave(t *testing.T) {
	d := newDice()
	for _, frames := range lengths {
		for channels := 1; channels <= 16; channels++ {
			stride := frames + 3
			src, got := d.floats(frames*channels), d.floats(stride*channels)
			want := slices.Clone(got)
			for i, v := range src {
				want[i%channels*stride+i/channels] = v
			}
			if Deinterleave(got, stride, src, channels); !slices.Equal(got, want) {
				t.Fatalf("%d frames of %d channels: got %v, want %v", frames, channels, got, want)
			}
		}
	}
}

func TestComplexes(t *testing.T) {
	d := newDice()
	for _, n := range lengths {
		before, a, b, s := d.complexes(n+1), d.complexes(n), d.complexes(n), &d.reals(1)[0]
		check := func(name string, run func(dst []Complex), want func(old, a, b, s complex128) complex128) {
			got := slices.Clone(before)
			run(got[:n])
			for at := range n * Lanes {
				i, l := at/Lanes, at%Lanes
				if w := want(before[i].lane(l), a[i].lane(l), b[i].lane(l), complex(float64(s[l]), 0)); !near(got[i].lane(l), w) || got[n] != before[n] {
					t.Fatalf("%s of %d: element %d, lane %d is %v, want %v and no more written", name, n, i, l, got[i].lane(l), w)
				}
			}
		}
		check("Mul", func(dst []Complex) { Mul(dst, dst, b) }, func(old, _, b, _ complex128) complex128 { return old * b })
		check("MulAdd", func(dst []Complex) { MulAdd(dst, a, b) }, func(old, a, b, _ complex128) complex128 { return old + a*b })
		check("Scale", func(dst []Complex) { Scale(dst, a, s) }, func(_, a, _, s complex128) complex128 { return a * s })
		check("AddWeighted", func(dst []Complex) { AddWeighted(dst, a, s) }, func(old, a, _, s complex128) complex128 { return old + a*s })
		check("Compress", Compress, func(old, _, _, _ complex128) complex128 {
			return cmplx.Rect(math.Sqrt(cmplx.Abs(old)), cmplx.Phase(old))
		})
	}
}

func TestSumsOfProducts(t *testing.T) {
	const rows = 3
	d := newDice()
	for _, n := range lengths {
		matrix, x, gain, before := d.complexes(rows*n), d.complexes(n), d.reals(1)[0], d.reals(rows+1)
		y, power, added := d.complexes(rows), slices.Clone(before), slices.Clone(before)
		MatVec(y, matrix, x)
		Power(power[:rows], matrix, x)
		AddPower(added[:rows], matrix, x, &gain)
		want := make([]float64, rows*Lanes)
		for at := range want {
			i, l := at/Lanes, at%Lanes
			var plain, conjugated complex128
			for j := range x {
				plain += matrix[i*n+j].lane(l) * x[j].lane(l)
				conjugated += matrix[i*n+j].lane(l) * cmplx.Conj(x[j].lane(l))
			}
			var dot Complex
			if DotConj(&dot, matrix[i*n:][:n], x); !near(y[i].lane(l), plain) || !near(dot.lane(l), conjugated) {
				t.Fatalf("length %d: MatVec gives %v and DotConj %v, want %v and %v", n, y[i].lane(l), dot.lane(l), plain, conjugated)
			}
			want[at] = real(plain * cmplx.Conj(plain))
		}
		old := Floats(before)
		checkFloats(t, "Power", Floats(power), old, len(want), func(i int) float64 { return want[i] })
		checkFloats(t, "AddPower", Floats(added), old, len(want), func(i int) float64 { return float64(old[i]) + float64(gain[i%Lanes])*want[i] })
	}
}

func TestShortOperandsPanic(t *testing.T) {
	long, short, floats := make([]Complex, 3), make([]Complex, 2), make([]float32, 64)
	for name, call := range map[string]func(){
		"MulAdd":       func() { MulAdd(long, long, short) },
		"Solve":        func() { Solve(long, long) },
		"Convolve":     func() { Convolve(new(Run), floats, new(Run)) },
		"Deinterleave": func() { Deinterleave(make([]float32, 63), 16, floats, 4) },
	} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s took an operand that is too short", name)
				}
			}()
			call()
		}()
	}
}
