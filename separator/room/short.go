package room

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/beam"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/mixture"
	"unbraid/separator/room/internal/stft"
	"unbraid/separator/room/internal/wpe"
)

// shortPath decodes who speaks in each short frame as it comes, filters it, and gates the outputs.
type shortPath struct {
	grid.Grid
	// The owner sets these between calls.
	model   *mixture.Model
	routing routing
	echo    *wpe.Filter
	denoise bool
	// hindsight, if set, gives the places that speak in the frame that ends at a sample.
	hindsight func(end int) grid.Set

	hop, span, ahead int
	heard            int // samples
	analyzer         *stft.Analyzer
	synthesizer      *stft.Synthesizer
	decoder          *mixture.Decoder
	wiener           *beam.Wiener
	denoiser         denoiser
	gates, before    gates
	speaking         grid.Set // the places in the last frame

	frame   []simd.Complex
	spectra [][]simd.Complex // by output
	shares  [][]float32      // by output: of each band's power
	sums    [][]float32      // by output: its sound from the start of this hop
}

// newShortPath returns a shortPath that looks ahead by so many samples, or nil if that is too few.
func newShortPath(g grid.Grid, ahead int) *shortPath {
	span, hop := min(ahead, 2*g.Step())&^1, g.Step()/2
	if 2*span < 3*hop {
		hop /= 2
	}
	if 2*span < 3*hop {
		return nil
	}
	analysis, synthesis := stft.Windows(g, span, hop)
	p := &shortPath{
		Grid: g, hop: hop, span: span, ahead: ahead, analyzer: stft.NewAnalyzer(g, analysis, hop), decoder: mixture.NewDecoder(g, hop, true),
		wiener: beam.NewWiener(g, hop), denoiser: newDenoiser(g, hop), gates: gates{mics: g.Mics, hop: float32(hop) / float32(g.Rate)},
		frame: make([]simd.Complex, g.Fine()*g.Mics), spectra: grid.Rows[simd.Complex](g.Sources, g.Fine()),
		shares: grid.Rows[float32](g.Sources, g.Bands()), sums: grid.Rows[float32](g.Sources, ahead),
	}
	p.synthesizer = stft.NewSynthesizer(g, p.analyzer, synthesis)
	p.reset()
	return p
}

func (p *shortPath) reset() {
	p.analyzer.Reset()
	p.decoder.Reset()
	p.wiener.Reset()
	p.routing.clear()
	p.gates.reset()
	p.before, p.heard, p.speaking, p.denoiser.running = p.gates, 0, 0, false
	for _, sum := range p.sums {
		clear(sum)
	}
}

// process takes interleaved frames. It writes the short filters' part of the outputs to
// short, and to gains what the long filters' outputs are to be multiplied by.
func (p *shortPath) process(short, gains, src []float32) {
	for len(src) > 0 {
		at := p.hop - p.analyzer.Missing()
		frames := min(len(src)/p.Mics, p.hop-at)
		clear(short[:frames*p.Sources])
		clear(gains[:frames*p.Sources])
		for k, sum := range p.sums {
			open, long := p.before.open[k], p.before.long[k]
			if open+p.gates.open[k] == 0 {
				continue
			}
			opening, blending := (p.gates.open[k]-open)/float32(p.hop), (p.gates.long[k]-long)/float32(p.hop)
			for i, y := range sum[at:][:frames] {
				gain := open + opening*float32(at+i+1)
				gain *= gain * (3 - 2*gain)
				share := gain * (long + blending*float32(at+i+1))
				short[i*p.Sources+k], gains[i*p.Sources+k] = (gain-share)*y, share
			}
		}
		p.heard += frames
		if _, complete := p.analyzer.Fill(src[:frames*p.Mics]); complete {
			p.step()
		}
		short, gains, src = short[frames*p.Sources:], gains[frames*p.Sources:], src[frames*p.Mics:]
	}
}

// step takes a complete frame.
func (p *shortPath) step() {
	r, d := &p.routing, p.decoder
	var evidence [separator.MaxMics]float32
	var active grid.Set
	if p.speaking = 0; p.hindsight != nil {
		d.Expected = p.hindsight(p.heard)
	}
	// With hindsight the gates need no frame, and in a long overlap nor does the sound.
	needed := p.hindsight == nil || p.denoise || !p.gates.allLong()
	sounds := needed && r.people > 0 && p.analyzer.Analyze(p.frame)
	if sounds {
		d.Decode(p.model, p.frame, r.known)
		active = p.wiener.Follow(d)
		trust := float32(1)
		if p.hindsight != nil { // which has found nearly all that is speech
			trust = 0.85
		}
		for k, e := range &d.Evidence {
			if output := r.routes[k].Output; output >= 0 {
				evidence[output] += trust * e
			}
			if e > (someEvidence+sureEvidence)/2 {
				p.speaking |= 1 << k
			}
		}
	}
	for k := range r.outputs(d.Expected).All {
		evidence[k] += sureEvidence
	}
	p.before = p.gates
	p.gates.step(evidence[:p.Sources], r, p.denoise)
	for _, sum := range p.sums {
		clear(sum[copy(sum, sum[p.hop:]):])
	}
	if sounds {
		p.filter(active)
	}
}

// filter adds the frame to the outputs that have some of it.
func (p *shortPath) filter(active grid.Set) {
	r, wanted := &p.routing, grid.Set(0)
	for k, sounding := 0, r.outputs(active); k < p.Sources; k++ {
		// A beam goes on for as long as its gate is open, or it would stutter.
		if (sounding.Has(k) || p.denoiser.running && p.gates.open[k] > 0) && p.gates.long[k] < 1 {
			wanted |= 1 << k
			clear(p.spectra[k])
			clear(p.shares[k])
		}
	}
	for k := range active.All {
		if output := r.routes[k].Output; output >= 0 {
			simd.Accumulate(p.shares[output], 1, p.wiener.Share(k))
		}
	}
	if wanted != 0 {
		p.wiener.Filter(p.spectra, p.frame, p.model, &r.routes)
	}
	p.denoiser.process(p, wanted)
	for k := range wanted.All {
		const highest = 48 // bands, whose share stands for all above them
		var share float32
		for _, v := range p.shares[k][p.Bands()-highest:] {
			share += v / highest
		}
		p.synthesizer.Add(p.sums[k][p.ahead-p.span:], p.spectra[k], r.mics[k], grid.Sqrt(share))
	}
}
