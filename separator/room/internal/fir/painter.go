package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Painter filters a recording scene by scene, by overlap-save in long blocks,
// and crossfades from one scene's filters to the next. Its output is aligned
// with its input, so it trails by the filters' look-ahead until it is flushed.
type Painter struct {
	filter *separator.Filter
	emit   separator.Emit
	fft    *fft.FFT

	inputs         [][]float32      // by microphone: Taps frames of the past, then the block
	spectra        [][]simd.Complex // of inputs
	paths, earlier [][]simd.Complex // spectra of this scene's filters and the last's, by output and microphone
	product        []simd.Complex
	samples        []float32
	out            []float32
	outputs        int // those after them have been silent so far
	skip           int // frames still to drop
	fade           int // frames of crossfade still to do
}

func NewPainter(filter *separator.Filter, emit separator.Emit) *Painter {
	size := fft.Size(3 * filter.Taps)
	f := fft.New(size)
	return &Painter{
		filter: filter, emit: emit, fft: f, skip: filter.Delay,
		inputs: grid.Rows[float32](filter.Mics, size), spectra: grid.Rows[simd.Complex](filter.Mics, f.Len()),
		paths: grid.Rows[simd.Complex](filter.Sources*filter.Mics, f.Len()), earlier: grid.Rows[simd.Complex](filter.Sources*filter.Mics, f.Len()),
		product: make([]simd.Complex, f.Len()), samples: make([]float32, size), out: make([]float32, size*filter.Sources),
	}
}

// fadeFrames is shorter than the filters' delay, so the first scene has faded
// in before any of it is emitted.
func (p *Painter) fadeFrames() int { return p.filter.Delay / 4 }

// Paint runs a scene through the present filters, of which only the first outputs have sound.
func (p *Painter) Paint(scene []float32, outputs int) error {
	if len(scene) == 0 {
		return nil
	}
	p.paths, p.earlier, p.fade, p.outputs = p.earlier, p.paths, p.fadeFrames(), max(p.outputs, outputs)
	for i, path := range p.paths[:p.outputs*p.filter.Mics] {
		clear(p.samples[copy(p.samples, p.filter.Path(i/p.filter.Mics, i%p.filter.Mics)):])
		p.fft.Forward(path, 1, p.samples)
	}
	return p.run(scene)
}

// Flush emits the frames that the look-ahead held back.
func (p *Painter) Flush() error { return p.run(make([]float32, p.filter.Delay*p.filter.Mics)) }

func (p *Painter) run(src []float32) error {
	mics, sources, taps := p.filter.Mics, p.filter.Sources, p.filter.Taps
	for len(src) > 0 {
		frames := min(len(src)/mics, len(p.samples)-taps)
		for m, input := range p.inputs {
			for i := range frames {
				input[taps+i] = src[i*mics+m]
			}
			p.fft.Forward(p.spectra[m], 1, input)
			copy(input, input[frames:frames+taps])
		}
		for k := range p.outputs {
			p.output(k, frames)
		}
		dropped := min(p.skip, frames)
		src, p.skip, p.fade = src[frames*mics:], p.skip-dropped, max(p.fade-frames, 0)
		if dropped == frames {
			continue
		}
		if err := p.emit(p.out[dropped*sources : frames*sources]); err != nil {
			return err
		}
	}
	return nil
}

func (p *Painter) output(k, frames int) {
	sources := p.filter.Sources
	for i, y := range p.convolve(p.paths, k)[:frames] {
		p.out[i*sources+k] = y
	}
	if p.fade == 0 {
		return
	}
	for i, y := range p.convolve(p.earlier, k)[:min(p.fade, frames)] {
		out := &p.out[i*sources+k]
		*out += smoothStep(float32(p.fade-i)/float32(p.fadeFrames())) * (y - *out)
	}
}

func (p *Painter) convolve(paths [][]simd.Complex, k int) []float32 {
	clear(p.product)
	for m, spectrum := range p.spectra {
		simd.MulAdd(p.product, spectrum, paths[k*p.filter.Mics+m])
	}
	p.fft.Inverse(p.samples, p.product, 1)
	return p.samples[p.filter.Taps:]
}

// smoothStep rises from 0 to 1 as x does, with no corner at either end.
func smoothStep(x float32) float32 { return x * x * (3 - 2*x) }
