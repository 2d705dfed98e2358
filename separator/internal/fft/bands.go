package fft

import "unbraid/separator/internal/simd"

// A banded spectrum has a band of BinsPerElement bins in each lane, so that
// what holds for a whole band is one simd.Real. A group is Lanes neighbouring
// bands. Element g·BinsPerElement+p holds the p-th bin of each band of group g,
// and all frequencies are positive.

// Groups is the number of groups in a banded spectrum. The length of the
// transform must be a multiple of 256.
func (f *FFT) Groups() int { return f.Len() / BinsPerElement }

// Bin is where bin b, at b+½ times rate/n, lies in a plain spectrum of so many
// elements, and whether it lies there conjugated, as a negative frequency.
func Bin(b, elements int) (element, lane int, mirrored bool) {
	at := (b + 1) / 2
	if mirrored = b%2 == 0; mirrored && b > 0 {
		at = elements*simd.Lanes - b/2
	}
	return at / simd.Lanes, at % simd.Lanes, mirrored
}

// The places in a band of the lanes of an element, and of its mirror.
var (
	directPlaces   = [simd.Lanes]int{0, 1, 3, 5, 7, 9, 11, 13}
	mirroredPlaces = [simd.Lanes]int{15, 14, 12, 10, 8, 6, 4, 2}
)

// ForwardBanded writes the first groups of the banded spectrum of samples to
// every stride-th element of dst.
func (f *FFT) ForwardBanded(dst []simd.Complex, stride, groups int, samples []float32) {
	f.forward(samples)
	var mirror, tile [simd.Lanes]simd.Complex
	for g := range groups {
		out := dst[g*BinsPerElement*stride:]
		simd.Transpose(tile[:], f.work[g*simd.Lanes:][:simd.Lanes])
		for l, p := range &directPlaces {
			out[p*stride] = tile[l]
		}
		for l := range mirror {
			mirror[l] = f.work[f.Len()-1-g*simd.Lanes-l]
			mirror[l].Conj()
		}
		simd.Transpose(tile[:], mirror[:])
		for l, p := range &mirroredPlaces {
			out[p*stride] = tile[l]
		}
	}
}

// InverseBanded undoes ForwardBanded. The other groups count as zero.
func (f *FFT) InverseBanded(samples []float32, src []simd.Complex, stride, groups int) {
	clear(f.work[groups*simd.Lanes : f.Len()-groups*simd.Lanes])
	var mirror, tile [simd.Lanes]simd.Complex
	for g := range groups {
		in := src[g*BinsPerElement*stride:]
		for l, p := range &directPlaces {
			tile[l].Re, tile[l].Im = in[p*stride].Im, in[p*stride].Re
		}
		simd.Transpose(f.work[g*simd.Lanes:], tile[:])
		for l, p := range &mirroredPlaces {
			tile[l] = in[p*stride]
			tile[l].Conj()
		}
		simd.Transpose(mirror[:], tile[:])
		for l := range mirror {
			to := &f.work[f.Len()-1-g*simd.Lanes-l]
			to.Re, to.Im = mirror[l].Im, mirror[l].Re
		}
	}
	f.inverse(samples)
}
