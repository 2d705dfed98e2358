package fir

import (
	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
)

// Offline filters a recording span by span, by overlap-save in long blocks,
// and crossfades from one span's filters to the next. Its output is aligned
// with its input, so it trails by the filters' look-ahead until it is flushed.
type Offline struct {
	filter *separator.Filter
	emit   separator.Emit
	pool   *pool.Pool
	spaces []workspace // by worker
	size   int         // of the transforms

	inputs         []float32        // by microphone: Taps frames of the past, then the block
	spectra        [][]simd.Complex // of inputs
	paths, earlier [][]simd.Complex // spectra of this span's filters and the last's, by output and microphone
	filtered       [][]float32      // by output: Taps frames that have wrapped around, then the block
	out            []float32        // the block, interleaved
	outputs        int              // those after them have been silent so far
	skip           int              // frames still to drop
	fade           int              // frames of crossfade still to do
}

type workspace struct {
	fft     *fft.FFT
	product []simd.Complex
	samples []float32
}

// NewOffline returns an Offline that reads filter at the start of each span.
func NewOffline(filter *separator.Filter, emit separator.Emit) *Offline {
	size := fft.Size(3 * filter.Taps)
	elements, paths := size/fft.BinsPerElement, filter.Sources*filter.Mics
	p := &Offline{
		filter: filter, emit: emit, size: size, skip: filter.Delay,
		inputs: make([]float32, filter.Mics*size), spectra: grid.Rows[simd.Complex](filter.Mics, elements),
		paths: grid.Rows[simd.Complex](paths, elements), earlier: grid.Rows[simd.Complex](paths, elements),
		filtered: grid.Rows[float32](filter.Sources, size), out: make([]float32, size*filter.Sources),
	}
	p.Share(pool.New(1))
	return p
}

// Share gives the work to a pool. The output stays the same.
func (p *Offline) Share(workers *pool.Pool) {
	for p.pool = workers; len(p.spaces) < workers.Size(); {
		f := fft.New(p.size)
		p.spaces = append(p.spaces, workspace{f, make([]simd.Complex, f.Len()), make([]float32, p.size)})
	}
}

// fadeFrames is shorter than the filters' delay, so the first span has faded
// in before any of it is emitted.
func (p *Offline) fadeFrames() int { return p.filter.Delay / 4 }

// Filter runs a span through the present filters, of which only the first outputs have sound.
func (p *Offline) Filter(span []float32, outputs int) error {
	if len(span) == 0 {
		return nil
	}
	p.paths, p.earlier, p.fade, p.outputs = p.earlier, p.paths, p.fadeFrames(), max(p.outputs, outputs)
	p.pool.Each(p.outputs*p.filter.Mics, func(worker, i int) {
		w := &p.spaces[worker]
		clear(w.samples[copy(w.samples, p.filter.Path(i/p.filter.Mics, i%p.filter.Mics)):])
		w.fft.Forward(p.paths[i], 1, w.samples)
	})
	return p.run(span)
}

// Flush emits the frames that the look-ahead held back.
func (p *Offline) Flush() error { return p.run(make([]float32, p.filter.Delay*p.filter.Mics)) }

func (p *Offline) run(src []float32) error {
	mics, sources, taps := p.filter.Mics, p.filter.Sources, p.filter.Taps
	for len(src) > 0 {
		frames := min(len(src)/mics, p.size-taps)
		simd.Deinterleave(p.inputs[taps:], p.size, src[:frames*mics], mics)
		p.pool.Each(mics, func(worker, m int) {
			input := p.inputs[m*p.size:]
			p.spaces[worker].fft.Forward(p.spectra[m], 1, input)
			copy(input, input[frames:frames+taps])
		})
		p.pool.Each(p.outputs, func(worker, k int) { p.output(&p.spaces[worker], k, frames) })
		for k, filtered := range p.filtered[:p.outputs] {
			for i, y := range filtered[taps:][:frames] {
				p.out[i*sources+k] = y
			}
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

func (p *Offline) output(w *workspace, k, frames int) {
	out := p.convolve(p.filtered[k], w, p.paths, k)
	if p.fade == 0 {
		return
	}
	for i, y := range p.convolve(w.samples, w, p.earlier, k)[:min(p.fade, frames)] {
		out[i] += smoothStep(float32(p.fade-i)/float32(p.fadeFrames())) * (y - out[i])
	}
}

// convolve returns the part of dst that holds the block.
func (p *Offline) convolve(dst []float32, w *workspace, paths [][]simd.Complex, k int) []float32 {
	clear(w.product)
	for m, spectrum := range p.spectra {
		simd.MulAdd(w.product, spectrum, paths[k*p.filter.Mics+m])
	}
	w.fft.Inverse(dst, w.product, 1)
	return dst[p.filter.Taps:]
}

// smoothStep rises from 0 to 1 as x does, with no corner at either end.
func smoothStep(x float32) float32 { return x * x * (3 - 2*x) }
