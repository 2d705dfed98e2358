// Package fft transforms real float32 signals to and from spectra laid out
// for package simd.
//
// The transform is the odd-frequency DFT. For n samples, lane l of element g
// holds Σ x[t]·exp(-2πi·f·t/n) at f = 2(8g+l) - ½. These n/2 frequencies are
// all that a real signal has, with no real-valued bin at zero or at half the
// rate. They climb to half the rate in the first half of a spectrum and fall
// again as negative frequencies in the second, so elements g and Len()-1-g
// cover the same band. A product of spectra is a convolution whose
// wrapped-around part changes sign.
package fft

import (
	"math"
	"math/cmplx"

	"unbraid/separator/internal/simd"
)

// BinsPerElement is the width, in multiples of rate/n, of the band that an
// element and its mirror cover together.
const BinsPerElement = 2 * simd.Lanes

const smallest = BinsPerElement * simd.Lanes

// Size returns the smallest length of n or more that New takes.
func Size(n int) int {
	for size := smallest; ; size *= 2 {
		if size >= n {
			return size
		}
		if size > smallest && size*3/2 >= n {
			return size * 3 / 2
		}
	}
}

// FFT owns the workspace for one length. One goroutine uses it at a time.
type FFT struct {
	along, across []pass         // transforms within each lane, then over the lanes
	turn          []simd.Complex // twiddles between those two
	shift, unfold []simd.Complex // the half-bin shift, and the same over n/2
	work, spare   []simd.Complex
}

type pass struct {
	radix, stride int
	twiddles      []complex64
}

// New returns a transform of Size(n) samples.
func New(n int) *FFT {
	n = Size(n)
	count := n / BinsPerElement
	table := func(value func(g, l int) complex128) []simd.Complex {
		t := make([]simd.Complex, count)
		for g := range t {
			for l := range simd.Lanes {
				v := value(g, l)
				t[g].Re[l], t[g].Im[l] = float32(real(v)), float32(imag(v))
			}
		}
		return t
	}
	f := &FFT{
		along:  passes(count, 1),
		across: passes(simd.Lanes, count/simd.Lanes),
		turn:   table(func(g, l int) complex128 { return root(g*l, n/2) }),
		shift:  table(func(g, l int) complex128 { return root(-(g*simd.Lanes + l), 2*n) }),
		unfold: make([]simd.Complex, count),
		work:   make([]simd.Complex, count),
		spare:  make([]simd.Complex, count),
	}
	scale := simd.Splat(2 / float32(n))
	simd.Scale(f.unfold, f.shift, &scale)
	return f
}

func root(k, n int) complex128 { return cmplx.Rect(1, -2*math.Pi*float64(k)/float64(n)) }

func passes(n, stride int) []pass {
	var all []pass
	for n > 1 {
		radix := 4
		for n%radix != 0 {
			radix--
		}
		p := pass{radix: radix, stride: stride}
		for i := range n / radix {
			for j := 1; j < radix; j++ {
				p.twiddles = append(p.twiddles, complex64(root(i*j, n)))
			}
		}
		all = append(all, p)
		n, stride = n/radix, stride*radix
	}
	return all
}

// Len is the number of elements in a spectrum.
func (f *FFT) Len() int { return len(f.work) }

// Forward writes the spectrum of samples to every stride-th element of dst.
func (f *FFT) Forward(dst []simd.Complex, stride int, samples []float32) {
	f.forward(samples)
	for g := range f.work {
		dst[g*stride] = f.work[g]
	}
}

func (f *FFT) forward(samples []float32) {
	late := samples[f.Len()*simd.Lanes:]
	for g := range f.work {
		f.work[g].Re, f.work[g].Im = simd.Real(samples[g*simd.Lanes:]), simd.Real(late[g*simd.Lanes:])
	}
	simd.Mul(f.work, f.work, f.shift)
	f.transform()
}

// Inverse writes to samples the signal whose spectrum is every stride-th
// element of src.
func (f *FFT) Inverse(samples []float32, src []simd.Complex, stride int) {
	for g := range f.work {
		f.work[g].Re, f.work[g].Im = src[g*stride].Im, src[g*stride].Re
	}
	f.inverse(samples)
}

// inverse needs work with its real and imaginary parts exchanged: doing that
// before and after inverts a DFT.
func (f *FFT) inverse(samples []float32) {
	f.transform()
	simd.Mul(f.work, f.work, f.unfold)
	late := samples[f.Len()*simd.Lanes:]
	for g := range f.work {
		*(*simd.Real)(samples[g*simd.Lanes:]), *(*simd.Real)(late[g*simd.Lanes:]) = f.work[g].Im, f.work[g].Re
	}
}

// transform replaces work with its complex DFT, by the four-step method.
func (f *FFT) transform() {
	f.run(f.along)
	simd.Mul(f.spare, f.work, f.turn)
	simd.Transpose(f.work, f.spare)
	f.run(f.across)
}

func (f *FFT) run(all []pass) {
	for _, p := range all {
		simd.Butterflies(f.spare, f.work, p.radix, p.stride, p.twiddles)
		f.work, f.spare = f.spare, f.work
	}
}
