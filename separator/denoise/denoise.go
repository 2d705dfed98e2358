// Package denoise takes steady noise out of separated outputs, for listening. It
// is for the methods without delays: package room has its own, which also removes echo.
//
// Its core is a multichannel Wiener filter per frequency. Exact unmixing lifts
// sensor noise and makes it alike in all outputs, so each output is a noise
// reference for the others; taking that noise out lets a little leakage in.
// The filter changes with the sound, so the result is no longer a fixed linear
// filter of the microphones.
//
// An output that has been exactly zero so far is left out: it costs next to
// nothing, and the others come out as if it were not there.
package denoise

import (
	"fmt"
	"math"
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
)

// AnyDelay lets New choose the delay that gives the best result.
const AnyDelay = math.MaxInt32

// Times in seconds.
const (
	longestFrame  = 0.064
	shortestFrame = 0.008 // with less delay than this, none is used
	instantFrame  = 0.016 // of the analysis that steers the filter with no delay
	fadeTime      = 0.03
)

const overlap = 4 // frames that cover each sample

// renderer turns what the model knows into sound.
type renderer interface {
	// update takes a frame's spectra for the model's outputs, and may change them.
	update(spectra [][]complex128)
	// render writes the cleaned frames for src, which start at offset in a hop.
	render(dst, src []float32, offset int)
	clear()
}

// Denoiser is the stage after a separator. One goroutine calls its methods,
// and none of them allocates or takes a lock.
type Denoiser struct {
	shape        separator.Shape
	hop, latency int

	framer   *fft.Framer
	spectra  [][]complex128
	model    *model
	renderer renderer

	sounded separator.MicSet // the outputs that have not been zero since the last Reset

	dry, lateMics delayLine
	wet, mics     []float32 // one hop of scratch each

	on      bool
	running bool // on, or still fading out
	// share is the cleaned sound's part of the output, out of fade. It starts
	// below zero, to wait until the renderer has filled.
	share, fade int
}

// New makes a Denoiser, switched off, for outputs that trail the microphones
// by lag frames. It adds at most maxDelay frames of delay. With under 8 ms
// allowed it adds none, and then can only shape each output's spectrum, which
// takes out less noise.
func New(shape separator.Shape, lag, maxDelay int) (*Denoiser, error) {
	if err := shape.Validate(); err != nil {
		return nil, err
	}
	if lag < 0 || maxDelay < 0 {
		return nil, fmt.Errorf("denoiser got a lag of %d and a delay of %d frames: neither may be negative", lag, maxDelay)
	}
	rate := float64(shape.Rate)
	instant := maxDelay < int(shortestFrame*rate)
	hop := min(maxDelay, int(longestFrame*rate)) / overlap
	if instant {
		hop = int(instantFrame*rate) / overlap
	}
	window := fft.SineWindow(overlap*hop, 1, 1)
	d := &Denoiser{
		shape: shape, hop: hop, fade: int(fadeTime * rate),
		framer:   fft.NewWindowedFramer(shape.Sources, window, hop),
		lateMics: delayLine{samples: make([]float32, lag*shape.Mics)},
		wet:      make([]float32, hop*shape.Sources),
		mics:     make([]float32, hop*shape.Mics),
	}
	d.model = newModel(shape, hop, fft.Size(len(window)))
	d.spectra = slices.Collect(slices.Chunk(make([]complex128, shape.Sources*d.model.bins), d.model.bins))
	if instant {
		d.renderer = newWarpedFilter(shape, hop, d.model)
		return d, nil
	}
	d.latency = len(window)
	d.dry.samples = make([]float32, d.latency*shape.Sources)
	d.renderer = newOverlapAdd(shape.Sources, window, d.model)
	return d, nil
}

// Latency is the constant number of frames by which Process delays the
// outputs, whether the Denoiser is on or off.
func (d *Denoiser) Latency() int { return d.latency }

// Enable fades the Denoiser in or out. While off it learns nothing, costs next
// to nothing, and passes the outputs on exactly.
func (d *Denoiser) Enable(on bool) {
	d.on = on
	if on && !d.running {
		d.running, d.share = true, -(overlap+1)*d.hop
		d.renderer.clear()
	}
}

// Reset forgets the noise levels, with no gap in the sound.
func (d *Denoiser) Reset() {
	d.sounded = 0
	d.model.reset()
}

// Process cleans interleaved outputs in place. mics holds as many frames: those
// that the separator took when it gave these outputs. Samples must be finite.
// The result does not depend on how the stream is cut into calls.
func (d *Denoiser) Process(outputs, mics []float32) {
	for len(outputs) >= d.shape.Sources {
		n := min(len(outputs)/d.shape.Sources, d.framer.Missing())
		d.step(outputs[:n*d.shape.Sources], mics[:n*d.shape.Mics])
		outputs, mics = outputs[n*d.shape.Sources:], mics[n*d.shape.Mics:]
	}
}

// step processes frames that lie within one hop.
func (d *Denoiser) step(outputs, mics []float32) {
	offset := d.hop - d.framer.Missing()
	_, hopDone := d.framer.Fill(outputs)
	aligned := d.mics[:copy(d.mics, mics)]
	d.lateMics.process(aligned)
	if !d.running {
		d.dry.process(outputs)
		return
	}
	d.findSound(outputs)
	d.model.sensor.observe(outputs, aligned, d.model.outputs)
	wet := d.wet[:len(outputs)]
	d.renderer.render(wet, outputs, offset)
	d.dry.process(outputs)
	d.blend(outputs, wet)
	if hopDone {
		d.model.follow(d.sounded)
		spectra := d.spectra[:len(d.model.outputs)]
		for k, output := range d.model.outputs {
			d.framer.Bins(spectra[k], output)
		}
		d.model.observe(spectra)
		d.renderer.update(spectra)
		d.running = d.on || d.share > 0
	}
}

func (d *Denoiser) findSound(outputs []float32) {
	for k := range d.shape.Sources {
		for at := k; at < len(outputs) && !d.sounded.Has(k); at += d.shape.Sources {
			if outputs[at] != 0 {
				d.sounded |= 1 << k
			}
		}
	}
}

func (d *Denoiser) blend(dry, wet []float32) {
	if d.on && d.share == d.fade {
		copy(dry, wet)
		return
	}
	for start := 0; start < len(dry); start += d.shape.Sources {
		if d.on {
			d.share = min(d.share+1, d.fade)
		} else if d.share > 0 {
			d.share--
		}
		share := float32(max(d.share, 0)) / float32(d.fade)
		for i := start; i < start+d.shape.Sources; i++ {
			dry[i] = share*wet[i] + (1-share)*dry[i]
		}
	}
}

// delayLine delays a stream by len(samples).
type delayLine struct {
	samples []float32
	next    int
}

func (l *delayLine) process(x []float32) {
	for len(x) > 0 && len(l.samples) > 0 {
		n := min(len(x), len(l.samples)-l.next)
		for i, old := range l.samples[l.next : l.next+n] {
			l.samples[l.next+i], x[i] = x[i], old
		}
		x, l.next = x[n:], (l.next+n)%len(l.samples)
	}
}
