package fft

import "unbraid/separator/internal/simd"

// Bin is where bin b, at b+½ times rate/n, lies in a plain spectrum of so many
// elements, and whether it lies there conjugated, as a negative frequency.
func Bin(b, elements int) (element, lane int, mirrored bool) {
	at := (b + 1) / 2
	if mirrored = b%2 == 0; mirrored && b > 0 {
		at = elements*simd.Lanes - b/2
	}
	return at / simd.Lanes, at % simd.Lanes, mirrored
}

// ForwardBins sets dst to the first bins of the spectrum of samples, in order of frequency.
func (f *FFT) ForwardBins(dst []complex128, samples []float32) {
	f.Forward(f.spare, 1, samples)
	for b := range dst {
		element, lane, mirrored := Bin(b, f.Len())
		re, im := f.spare[element].Re[lane], f.spare[element].Im[lane]
		if mirrored {
			im = -im
		}
		dst[b] = complex(float64(re), float64(im))
	}
}

// InverseBins undoes ForwardBins, given all the bins.
func (f *FFT) InverseBins(samples []float32, src []complex128) {
	for b, v := range src[:f.Len()*simd.Lanes] {
		element, lane, mirrored := Bin(b, f.Len())
		re, im := float32(real(v)), float32(imag(v))
		if mirrored {
			im = -im
		}
		f.spare[element].Re[lane], f.spare[element].Im[lane] = re, im
	}
	f.Inverse(samples, f.spare, 1)
}
