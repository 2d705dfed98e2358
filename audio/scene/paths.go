package scene

import (
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// paths carries one source to every microphone. Since the whole source is at
// hand, any stretch can be rendered with no state from the one before.
type paths struct {
	responses [][]float32

	// For overlap-save convolution, unused with one tap.
	fft           *fourier.FFT
	spectra       [][]complex128
	wave          []float64
	dry, filtered []complex128
}

func newPaths(responses [][]float32) *paths {
	p := &paths{responses: responses}
	taps := len(responses[0])
	if taps == 1 {
		return p
	}
	size := 1 << bits.Len(uint(2*taps-1))
	p.fft, p.wave = fourier.NewFFT(size), make([]float64, size)
	p.dry, p.filtered = make([]complex128, size/2+1), make([]complex128, size/2+1)
	for _, response := range responses {
		for i, v := range response {
			p.wave[i] = float64(v) / float64(size)
		}
		p.spectra = append(p.spectra, p.fft.Coefficients(nil, p.wave))
	}
	return p
}

// add adds to the interleaved dst the source's image from frame start on.
// Before its first frame the source is silent, or looped.
func (p *paths) add(dst, source []float32, start int, looped bool) {
	mics := len(p.responses)
	if p.fft == nil {
		for mic, response := range p.responses {
			gain := response[0]
			for i, v := range source[start : start+len(dst)/mics] {
				dst[i*mics+mic] += gain * v
			}
		}
		return
	}
	past := len(p.responses[0]) - 1
	for len(dst) > 0 {
		frames := min(len(dst)/mics, len(p.wave)-past)
		p.transform(source, start-past, past+frames, looped)
		for mic, spectrum := range p.spectra {
			for f, h := range spectrum {
				p.filtered[f] = h * p.dry[f]
			}
			for i, v := range p.fft.Sequence(p.wave, p.filtered)[past : past+frames] {
				dst[i*mics+mic] += float32(v)
			}
		}
		dst, start = dst[frames*mics:], start+frames
	}
}

// transform sets p.dry to the spectrum of n frames of source from frame start.
func (p *paths) transform(source []float32, start, n int, looped bool) {
	clear(p.wave)
	for i := range n {
		if at := start + i; at >= 0 {
			p.wave[i] = float64(source[at])
		} else if looped {
			p.wave[i] = float64(source[at+len(source)])
		}
	}
	p.fft.Coefficients(p.dry, p.wave)
}
