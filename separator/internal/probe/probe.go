// Package probe tells from microphone signals alone whether they hold delays,
// and if not, how many sources they hold.
package probe

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

// Verdict is what the signal has shown so far.
type Verdict struct {
	Decided bool // whether Delays is known
	Delays  bool
	// Symmetric says that there is no sign of delays, which is known sooner than a verdict.
	Symmetric bool
	// Asymmetry is the share of the lasting correlation between microphones
	// that is out of phase: 0 without delays, and up to about 0.5 in a room.
	Asymmetry float64
	Sources   int // 0 unless the count is clear; always 0 with delays
}

const (
	frameSeconds  = 0.5 // long enough to hold most of a room's echo
	lowHz, highHz = 200, 4400
	lines         = 256 // runs of eight bins, spread over that range
	tiny          = 1e-30
)

// Probe watches a stream. Only New allocates, and one goroutine uses it.
type Probe struct {
	mics       int
	use        separator.MicSet
	framer     *fft.Framer
	elements   [lines]int
	products   []simd.Complex // x·xᴴ in one line, packed
	unweighted [1]simd.Real
	frames     int
	asymmetry  asymmetry
	counter    counter
	verdict    Verdict
}

// New returns a Probe for a stream of mics channels.
func New(rate, mics int) *Probe {
	length := int(frameSeconds * float64(rate))
	p := &Probe{
		mics: mics, use: separator.AllMics(mics), framer: fft.NewFramer(mics, length, length/2),
		products: make([]simd.Complex, simd.Packed(mics)), unweighted: [1]simd.Real{simd.Splat(1)},
		asymmetry: newAsymmetry(mics), counter: newCounter(mics),
	}
	elementHz := fft.BinsPerElement * float64(rate) / float64(fft.Size(length))
	span := min(highHz, 0.45*float64(rate)) - lowHz
	for line := range p.elements {
		p.elements[line] = int((lowHz + span*float64(line)/lines) / elementHz)
		if line%2 == 1 { // the bins between lie in the mirrored element
			p.elements[line] = fft.Size(length)/fft.BinsPerElement - 1 - p.elements[line]
		}
	}
	return p
}

// Verdict returns the present verdict.
func (p *Probe) Verdict() Verdict { return p.verdict }

// Use says which microphones carry sound; the others are zero.
func (p *Probe) Use(mics separator.MicSet) {
	if mics != p.use {
		p.use = mics
		p.counter.restart()
	}
}

// Reset forgets all that was heard.
func (p *Probe) Reset() {
	p.framer.Reset()
	p.asymmetry.reset()
	p.counter.reset()
	p.frames, p.verdict = 0, Verdict{}
}

// Reopen forgets the evidence on delays, and keeps that on the count.
func (p *Probe) Reopen() {
	p.asymmetry.reset()
	p.verdict = Verdict{Sources: p.verdict.Sources}
}

// Feed takes interleaved frames.
func (p *Probe) Feed(src []float32) {
	for len(src) > 0 {
		var complete bool
		if src, complete = p.framer.Fill(src); !complete {
			continue
		}
		if power, usable := p.framer.Power(); usable {
			p.analyse(power)
		}
	}
}

func (p *Probe) analyse(power float32) {
	// Frames that overlap would share the chance phases between sources.
	p.frames++
	apart, counts := p.frames%2 == 0, !p.verdict.Delays
	if apart || counts {
		spectra := p.framer.Spectra(float32(1 / math.Sqrt(float64(power))))
		for line, element := range p.elements {
			x := spectra[element*p.mics:][:p.mics]
			clear(p.products)
			simd.AddCovariance(p.products, x, p.unweighted[:], p.mics)
			if counts {
				p.counter.add(p.products, power)
			}
			if apart {
				p.asymmetry.add(line, p.products)
			}
		}
	}
	if apart {
		p.asymmetry.judge(&p.verdict)
	}
	p.counter.endFrame(&p.verdict, p.use)
}
