package metric

import (
	"slices"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// spectrogramFrame holds some bins of one frame, by bin, then channel.
type spectrogramFrame []complex128

// analyzer gives one range of frequencies of a stream, in frames that overlap by half.
type analyzer struct {
	framer        *fft.Framer
	channels, hop int
	missing       int // frames of the stream that will complete the next hop
	size          int // of the transform
	lo, hi        int // the range of bins
	clean         []float32
}

// newAnalyzer takes the length of a frame in samples, and the range as shares of the rate.
func newAnalyzer(channels, length int, lowest, highest float64) *analyzer {
	hop, size := length/2, fft.Size(length)
	return &analyzer{
		framer: fft.NewFramer(channels, 2*hop, hop), channels: channels, hop: hop, missing: hop, size: size,
		lo: int(lowest * float64(size)), hi: min(int(highest*float64(size)), size/2),
	}
}

func (a *analyzer) bins() int { return a.hi - a.lo }

// write takes 1 to missing frames and reports whether they complete a hop.
func (a *analyzer) write(src []float32) bool {
	const loudest = 1e15 // beyond it, a transform could overflow
	a.clean = append(a.clean[:0], src...)
	for i, v := range a.clean {
		if !(v*v < loudest*loudest) {
			a.clean[i] = 0
		}
	}
	_, complete := a.framer.Fill(a.clean)
	if a.missing -= len(src) / a.channels; complete {
		a.missing = a.hop
	}
	return complete
}

// frame overwrites dst with the frame that write just completed.
func (a *analyzer) frame(dst spectrogramFrame) spectrogramFrame {
	spectra := a.framer.Spectra(1)
	dst = slices.Grow(dst[:0], a.bins()*a.channels)
	for bin := a.lo; bin < a.hi; bin++ {
		element, lane, mirrored := fft.Bin(bin, a.size/2/simd.Lanes)
		sign := 1.0
		if mirrored {
			sign = -1
		}
		for c := range a.channels {
			z := &spectra[element*a.channels+c]
			dst = append(dst, complex(float64(z.Re[lane]), sign*float64(z.Im[lane])))
		}
	}
	return dst
}
