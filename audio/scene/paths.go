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
	p := &paths{}
	p.set(responses)
	return p
}

// set changes the responses for others of the same size.
func (p *paths) set(responses [][]float32) {
	p.responses = responses
	taps := len(responses[0])
	if taps == 1 {
		return
	}
	size := 1 << bits.Len(uint(2*taps-1))
	if p.fft == nil {
		p.fft, p.wave = fourier.NewFFT(size), make([]float64, size)
		p.dry, p.filtered = make([]complex128, size/2+1), make([]complex128, size/2+1)
		p.spectra = make([][]complex128, len(responses))
	}
	clear(p.wave)
	for mic, response := range responses {
		for i, v := range response {
			p.wave[i] = float64(v) / float64(size)
		}
		p.spectra[mic] = p.fft.Coefficients(p.spectra[mic], p.wave)
	}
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

// movingPaths carries a source that moves, by fading from place to place.
type movingPaths struct {
	here, next     paths
	leaving, going []float32
}

// jump puts the source at a place, with no fade.
func (m *movingPaths) jump(to [][]float32) {
	if !samePlace(m.here.responses, to) {
		m.here.set(to)
	}
}

func samePlace(a, b [][]float32) bool { return a != nil && &a[0] == &b[0] }

// add is like that of paths, for a source that reaches a place at the end of dst.
func (m *movingPaths) add(dst, source []float32, start int, looped bool, to [][]float32) {
	if samePlace(m.here.responses, to) {
		m.here.add(dst, source, start, looped)
		return
	}
	m.next.set(to)
	m.leaving, m.going = zeroed(m.leaving, len(dst)), zeroed(m.going, len(dst))
	m.here.add(m.leaving, source, start, looped)
	m.next.add(m.going, source, start, looped)
	mics := len(to)
	frames := float32(len(dst) / mics)
	for i, old := range m.leaving {
		dst[i] += old + (m.going[i]-old)*float32(i/mics)/frames
	}
	m.here, m.next = m.next, m.here
}

// zeroed is n zeros, in x's memory if they fit.
func zeroed(x []float32, n int) []float32 { return append(x[:0], make([]float32, n)...) }
