package denoise

import "unbraid/separator/internal/fft"

// overlapAdd filters each frame's spectrum and adds the frames up again, which
// delays the sound by one frame.
type overlapAdd struct {
	wiener  *wiener
	outputs int
	window  []float32
	fft     *fft.FFT
	wave    []float32
	sum     []float32 // interleaved; its first hop is complete
}

func newOverlapAdd(outputs int, window []float32, m *model) *overlapAdd {
	size := fft.Size(len(window))
	o := &overlapAdd{
		wiener: newWiener(m), outputs: outputs,
		fft: fft.New(size), wave: make([]float32, size),
		sum: make([]float32, len(window)*outputs),
	}
	for _, w := range window {
		// The squares of overlapping sine windows add up to overlap/2.
		o.window = append(o.window, w*2/overlap)
	}
	return o
}

func (o *overlapAdd) clear() { clear(o.sum) }

func (o *overlapAdd) render(dst, _ []float32, offset int) { copy(dst, o.sum[offset*o.outputs:]) }

func (o *overlapAdd) update(spectra [][]complex128) {
	o.wiener.resize()
	bands := o.wiener.model.bands
	for b := 0; b < len(bands) && len(spectra) > 0; b++ {
		for bin := bands[b].lo; bin < bands[b].hi; bin++ {
			o.wiener.filter(spectra, &bands[b], bin)
		}
	}
	clear(o.sum[copy(o.sum, o.sum[len(o.sum)/overlap:]):])
	for k, output := range o.wiener.model.outputs {
		o.fft.InverseBins(o.wave, spectra[k])
		for i, w := range o.window {
			o.sum[i*o.outputs+output] += w * o.wave[i]
		}
	}
}
