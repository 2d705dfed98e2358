package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

// operands are the arguments of any kernel; each kernel writes to out, outReal
// or outFlat.
type operands struct {
	n            int
	out, a, b    []Complex
	outReal, p   []Real
	outFlat, u   []float32
	twiddles     []complex64
	weights      [][4]float32
	crossProduct [4]Complex
	lower        [][4]Complex
}

const width = 4 // elements in a matrix row

func newOperands(n int) *operands {
	rng := rand.New(rand.NewPCG(1, uint64(n)))
	flat := func(count int, low float32) []float32 {
		v := make([]float32, count)
		for i := range v {
			v[i] = low + (1-low)*rng.Float32()
		}
		return v
	}
	reals := func() []Real {
		v := make([]Real, n+1)
		for i := range v {
			v[i] = Real(flat(Lanes, 0.1))
		}
		return v
	}
	complexes := func() []Complex {
		v := make([]Complex, (n+1)*width)
		for i := range v {
			v[i] = Complex{Real(flat(Lanes, -1)), Real(flat(Lanes, -1))}
		}
		return v
	}
	o := &operands{
		n: n, out: complexes(), a: complexes(), b: complexes(), outReal: reals(), p: reals(),
		outFlat: flat(n+1, -1), u: flat(n*Lanes+2, 0.1),
	}
	for range n {
		o.weights = append(o.weights, [4]float32(flat(4, 0)))
	}
	for range 10 {
		o.lower = append(o.lower, [4]Complex(complexes()))
	}
	for range 3 * n {
		o.twiddles = append(o.twiddles, complex(rng.Float32(), rng.Float32()))
	}
	return o
}

func (o *operands) results() []float32 {
	all := o.outFlat
	for _, c := range append(o.out, o.crossProduct[:]...) {
		all = append(append(all, c.Re[:]...), c.Im[:]...)
	}
	for _, r := range o.outReal {
		all = append(all, r[:]...)
	}
	return all
}

var kernels = []struct {
	name      string
	tolerance float64
	run       func(o *operands)
}{
	{"Mul", 1e-6, func(o *operands) { Mul(o.out[:o.n], o.a, o.b) }},
	{"MulAdd", 1e-6, func(o *operands) { MulAdd(o.out[:o.n], o.a, o.b) }},
	{"AddScaled", 1e-6, func(o *operands) { AddScaled(o.out[:o.n], o.a, &o.b[0]) }},
	{"Scale", 1e-6, func(o *operands) { Scale(o.out[:o.n], o.a, &o.p[0]) }},
	{"MatVec", 1e-5, func(o *operands) { MatVec(o.out[:o.n], o.a, o.b[:width]) }},
	{"DotConj", 1e-5, func(o *operands) { DotConj(&o.out[0], o.a[:o.n], o.b) }},
	{"Power", 1e-5, func(o *operands) { Power(o.outReal[:o.n], o.a, o.b[:width]) }},
	{"Cross", 1e-5, func(o *operands) { Cross(&o.crossProduct, o.a, o.a[1:], width, o.weights) }},
	{"AddAcross", 1e-5, func(o *operands) { AddAcross(o.outFlat[:o.n], o.p, &o.a[0].Re) }},
	{"Dot", 1e-5, func(o *operands) { o.outFlat[0] = Dot(o.u[:o.n*7], o.u[1:]) }},
	{"Radix2", 1e-5, func(o *operands) { Butterflies(o.out, o.a[:o.n/2*4], 2, 2, o.twiddles) }},
	{"Radix3", 1e-5, func(o *operands) { Butterflies(o.out, o.a[:o.n/2*6], 3, 2, o.twiddles) }},
	{"Radix4", 1e-5, func(o *operands) { Butterflies(o.out, o.a[:o.n/3*12], 4, 3, o.twiddles) }},
	{"Hermitian", 0, func(o *operands) { Hermitian(o.out, min(o.n, 4), o.lower, 2) }},
	{"Invert", 1e-5, func(o *operands) {
		n, heavy := min(o.n, 4), Splat(9)
		Hermitian(o.out, n, o.lower, 0)
		AddDiagonal(o.out, n, &heavy)
		Invert(o.out, n, &o.p[0])
	}},
	{"Transpose", 0, func(o *operands) { Transpose(o.out, o.a[:o.n/2*Lanes]) }},
}

func portably(run func()) {
	was := fast
	defer func() { fast = was }()
	fast = false
	run()
}

func TestKernelsAgreeWithPortableCode(t *testing.T) {
	if !fast {
		t.Skip("this processor has no AVX2 and FMA")
	}
	for _, kernel := range kernels {
		for _, n := range []int{0, 1, 2, 5, 8, 33, 70} {
			quick, plain := newOperands(n), newOperands(n)
			kernel.run(quick)
			portably(func() { kernel.run(plain) })
			got := quick.results()
			for i, want := range plain.results() {
				if !(math.Abs(float64(got[i]-want)) <= kernel.tolerance*(1+math.Abs(float64(want)))) {
					t.Fatalf("%s of %d: value %d is %g, want %g", kernel.name, n, i, got[i], want)
				}
			}
		}
	}
}

func TestInvertGivesTheIdentity(t *testing.T) {
	const n = 5
	rows := newOperands(3 * n).a
	matrix := make([]Complex, n*n)
	for i := range matrix {
		DotConj(&matrix[i], rows[i/n*2*n:][:2*n], rows[i%n*2*n:])
	}
	inverse := append([]Complex(nil), matrix...)
	floor := Splat(1e-9)
	Invert(inverse, n, &floor)
	for i := range matrix {
		// The inverse is Hermitian, so a conjugated row is a column.
		var got Complex
		DotConj(&got, matrix[i/n*n:][:n], inverse[i%n*n:])
		for l := range Lanes {
			if i/n == i%n {
				got.Re[l]--
			}
			if !(math.Hypot(float64(got.Re[l]), float64(got.Im[l])) < 1e-5) {
				t.Fatalf("entry %d, lane %d of A·A⁻¹ is off by %g%+gi", i, l, got.Re[l], got.Im[l])
			}
		}
	}
}

func TestInvertHoldsZeroPivotsAtTheFloor(t *testing.T) {
	matrix, floor := make([]Complex, 4), Splat(0.25)
	Invert(matrix, 2, &floor)
	if got := Trace(matrix, 2); got != Splat(8) {
		t.Fatalf("trace %v, want 8 in every lane", got)
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, kernel := range kernels {
		run := func(b *testing.B) {
			o := newOperands(64)
			for b.Loop() {
				kernel.run(o)
			}
		}
		if fast {
			b.Run(kernel.name+"/avx2", run)
		}
		portably(func() { b.Run(kernel.name+"/portable", run) })
	}
}
