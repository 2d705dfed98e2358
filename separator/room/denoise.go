package room

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/beam"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/wpe"
)

// When it is switched on, the denoiser learns unheard for warmSeconds. It fades in and out over fadeSeconds.
const warmSeconds, fadeSeconds = 0.15, 0.1

// denoiser takes the late echo out of all microphones, and steers a beam at each person.
// It only reads who speaks, so the count and the labels are the same without it.
type denoiser struct {
	history    *wpe.History
	mvdr       *beam.MVDR
	persons    [separator.MaxMics]int // that the beams are for
	running    bool
	share      float32 // of the output; below 0 while it warms up
	dry, frame []simd.Complex
}

func newDenoiser(g grid.Grid, hop int) denoiser {
	return denoiser{history: wpe.NewHistory(g, hop, 0), mvdr: beam.NewMVDR(g, hop), dry: make([]simd.Complex, g.Fine()*g.Mics), frame: make([]simd.Complex, g.Fine())}
}

// process replaces some outputs' spectra in the path's frame.
func (d *denoiser) process(p *shortPath, outputs grid.Set) {
	if p.denoise && !d.running {
		d.history.Reset()
		d.mvdr.Reset()
		d.share = -warmSeconds / fadeSeconds
	}
	if p.denoise {
		d.share = min(d.share+p.gates.hop/fadeSeconds, 1)
	} else {
		d.share -= p.gates.hop / fadeSeconds
	}
	if d.running = p.denoise || d.share > 0; !d.running {
		d.share = 0
		return
	}
	r := &p.routing
	for k, person := range r.persons[:p.Sources] {
		if person != d.persons[k] {
			d.persons[k] = person
			d.mvdr.Forget(k)
		}
	}
	copy(d.history.Next(), p.frame)
	d.history.Dereverberate(d.dry, p.echo)
	for k := range p.decoder.Active.All {
		output := r.routes[k].Output
		if output < 0 {
			output = p.Sources
		}
		d.mvdr.Share(output, p.decoder.Posteriors[k], p.decoder.Weights[k]+grid.Tiny)
	}
	d.mvdr.Learn(d.dry, r.mics[:p.Sources])
	share, rest := simd.Splat(max(d.share, 0)), simd.Splat(1-max(d.share, 0))
	for k := range outputs.All {
		var power simd.Complex
		simd.DotConj(&power, p.spectra[k], p.spectra[k])
		d.mvdr.Filter(d.frame, d.dry, k, p.shares[k], power.Re.Sum())
		simd.Scale(p.spectra[k], p.spectra[k], &rest)
		simd.AddWeighted(p.spectra[k], d.frame, &share)
	}
}
