package denoise

import (
	"gonum.org/v1/gonum/dsp/fourier"

	"unbraid/separator/internal/frames"
)

// overlapAdd filters each frame's spectrum and adds the frames up again, which
// delays the sound by one frame.
type overlapAdd struct {
	wiener  *wiener
	outputs int
	window  []float64
	fft     *fourier.FFT
	wave    []float64
	sum     []float32 // interleaved; its first hop is complete
}

func newOverlapAdd(outputs int, window []float64, m *model) *overlapAdd {
	size := frames.FFTSize(len(window))
	o := &overlapAdd{
		wiener: newWiener(m), outputs: outputs,
		fft: fourier.NewFFT(size), wave: make([]float64, size),
		sum: make([]float32, len(window)*outputs),
	}
	for _, w := range window {
		// The squares of overlapping sine windows add up to overlap/2.
		o.window = append(o.window, w*2/overlap/float64(size))
	}
	return o
}

func (o *overlapAdd) clear() { clear(o.sum) }

func (o *overlapAdd) render(dst, _ []float32, offset int) { copy(dst, o.sum[offset*o.outputs:]) }

func (o *overlapAdd) update(spectra [][]complex128) {
	bands := o.wiener.model.bands
	for b := range bands {
		for bin := bands[b].lo; bin < bands[b].hi; bin++ {
			o.wiener.filter(spectra, &bands[b], bin)
		}
	}
	clear(o.sum[copy(o.sum, o.sum[len(o.sum)/overlap:]):])
	for k, spectrum := range spectra {
		o.fft.Sequence(o.wave, spectrum)
		for i, w := range o.window {
			o.sum[i*o.outputs+k] += float32(w * o.wave[i])
		}
	}
}
