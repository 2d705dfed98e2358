package fft

import "unbraid/separator/internal/simd"

// A banded spectrum has a band of BinsPerElement bins in each lane, so that
// what holds for a whole band is one simd.Real. A group is Lanes neighbouring
// bands. Element g·BinsPerElement+p holds the p-th bin of each band of group g,
// and all frequencies are positive. The exceptions are that the last bin of a band
// and the first of the next have changed places, and that the first of all is at -½.

// Groups is the number of groups in a banded spectrum. The length of the
// transform must be a multiple of 1024.
func (f *FFT) Groups() int { return f.Len() / BinsPerElement }

// The places in a band of the lanes of an element, and of its mirror.
var (
	directPlaces   = [simd.Lanes]int{0, 1, 3, 5, 7, 9, 11, 13}
	mirroredPlaces = [simd.Lanes]int{15, 14, 12, 10, 8, 6, 4, 2}
)

// newBanded returns nil for a length that has no banded spectrum.
func (p *plan) newBanded() *simd.Crossing {
	const span = simd.Lanes * simd.Lanes // frequencies that Lanes tiles cover together
	groups := len(p.rows) / span         // between two results of a tile
	if len(p.rows)%span != 0 {
		return nil
	}
	return simd.NewCrossing(len(p.rows)/simd.Lanes, func(i int) simd.Tile {
		g, l := i/simd.Lanes, i%simd.Lanes
		return p.tile(g*span+l, simd.Lanes, g*BinsPerElement+directPlaces[l], (groups-1-g)*BinsPerElement+mirroredPlaces[l])
	}, groups*BinsPerElement, true, p.scale())
}

// ForwardBanded writes the first groups of the banded spectrum of samples to
// every stride-th element of dst.
func (f *FFT) ForwardBanded(dst []simd.Complex, stride, groups int, samples []float32) {
	if groups == f.Groups() {
		f.forward(f.banded, dst, stride, samples)
		return
	}
	f.forward(f.banded, f.spare, 1, samples)
	for e := range groups * BinsPerElement {
		dst[e*stride] = f.spare[e]
	}
}

// InverseBanded undoes ForwardBanded. The other groups count as zero.
func (f *FFT) InverseBanded(samples []float32, src []simd.Complex, stride, groups int) {
	if groups < f.Groups() {
		for e := range groups * BinsPerElement {
			f.spare[e] = src[e*stride]
		}
		clear(f.spare[groups*BinsPerElement:])
		src, stride = f.spare, 1
	}
	f.inverse(f.banded, samples, src, stride)
}
