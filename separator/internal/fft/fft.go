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
	"slices"
	"sync"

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
	*plan
	work    []simd.Complex
	spare   []simd.Complex // a whole spectrum, for a caller that has only part of it or another layout
	scratch *[simd.Lanes]simd.Complex
}

// plan is the four-step method for one length. The signal's halves are the real and
// imaginary parts of n/2 points, whose frequencies are a quarter of a bin low.
// Passes transform every eighth point in each lane, and a crossing joins the lanes.
type plan struct {
	passes        []simd.Pass
	rows          []int // by frequency: the element that the passes leave it in
	plain, banded *simd.Crossing
}

// plans are shared, which spares both the start and the processor's cache.
var plans = struct {
	sync.Mutex
	bySize map[int]*plan
}{bySize: map[int]*plan{}}

// New returns a transform of Size(n) samples.
func New(n int) *FFT {
	count := Size(n) / BinsPerElement
	plans.Lock()
	defer plans.Unlock()
	if plans.bySize[count] == nil {
		plans.bySize[count] = newPlan(count)
	}
	return &FFT{plan: plans.bySize[count], work: make([]simd.Complex, count), spare: make([]simd.Complex, count), scratch: new([simd.Lanes]simd.Complex)}
}

// root is a turn back by the share (k-¼)·j/n of a circle.
func root(k, j, n int) complex128 {
	return cmplx.Rect(1, -2*math.Pi*(float64(k)-0.25)*float64(j)/float64(n))
}

func newPlan(count int) *plan {
	p := &plan{rows: make([]int, count)}
	residues := []int{0} // by block: its frequencies, modulo the number of blocks
	for blocks := 1; blocks < count; blocks = len(residues) {
		pass := simd.Pass{Radix: 4}
		for count/blocks%pass.Radix != 0 {
			pass.Radix--
		}
		var next []int
		for _, residue := range residues {
			next = append(next, residue)
			for j := 1; j < pass.Radix; j++ {
				next = append(next, residue+j*blocks)
				pass.Twiddles = append(pass.Twiddles, complex64(root(residue, j, blocks*pass.Radix)))
			}
		}
		p.passes, residues = append(p.passes, pass), next
	}
	for row, frequency := range residues {
		p.rows[frequency] = row
	}
	tiles := count / simd.Lanes
	p.plain = simd.NewCrossing(tiles, func(i int) simd.Tile { return p.tile(i*simd.Lanes, 1, i, i+count/2) }, tiles, false, p.scale())
	p.banded = p.newBanded()
	return p
}

func (p *plan) scale() float64 { return 1 / float64(len(p.rows)*simd.Lanes) }

// tile has in its lanes the passes' frequencies from first on, step apart.
func (p *plan) tile(first, step, low, high int) simd.Tile {
	t := simd.Tile{Low: low, High: high}
	for l := range t.Rows {
		t.Rows[l], t.Turn[l][0] = p.rows[first+l*step], 1
		w := root(first+l*step, 1, len(p.rows)*simd.Lanes)
		for j := 1; j < simd.Lanes; j++ {
			t.Turn[l][j] = t.Turn[l][j-1] * w
		}
	}
	return t
}

// Len is the number of elements in a spectrum.
func (f *FFT) Len() int { return len(f.work) }

// Forward writes the spectrum of samples to every stride-th element of dst.
func (f *FFT) Forward(dst []simd.Complex, stride int, samples []float32) {
	f.forward(f.plain, dst, stride, samples)
}

// Inverse writes to samples the signal whose spectrum is every stride-th
// element of src.
func (f *FFT) Inverse(samples []float32, src []simd.Complex, stride int) {
	f.inverse(f.plain, samples, src, stride)
}

func (f *FFT) forward(layout *simd.Crossing, dst []simd.Complex, stride int, samples []float32) {
	f.passes[0].ForwardFrom(f.work, samples)
	for _, pass := range f.passes[1:] {
		pass.Forward(f.work)
	}
	layout.Forward(dst, stride, f.work, f.scratch)
}

func (f *FFT) inverse(layout *simd.Crossing, samples []float32, src []simd.Complex, stride int) {
	layout.Inverse(f.work, src, stride, f.scratch)
	for _, pass := range slices.Backward(f.passes[1:]) {
		pass.Inverse(f.work)
	}
	f.passes[0].InverseTo(samples, f.work)
}
