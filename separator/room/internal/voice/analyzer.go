// Package voice describes what stays the same when a person moves: their mel
// cepstrum. It also tells sounds with a pitch from typing, cups and doors.
package voice

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/stft"
)

const (
	// Steps is the short steps from one frame to the next. A frame is twice as long,
	// about 64 ms, which parts the harmonics of a low voice.
	Steps = 2
	// The cepstrum has order coefficients after the level, from so many mel bands.
	order, melBands = 19, 32
	lowHz, highHz   = 90, 7000
	// Pitches are tried from lowestPitch Hz up, against the spectrum below pitchedHz.
	lowestPitch, pitches, pitchesPerOctave, pitchedHz = 70, 280, 80, 2500
	// A frame has a pitch if it and the one before correlate with their combs by
	// leastPeriodicity, at pitches up to mostGlide apart.
	leastPeriodicity, mostGlide = 0.37, 9
	// A struck thing rings with a pitch too, but loses more than this share of its power in a frame.
	leastSustained = 0.6
	envelopeBins   = 8 // to each side, whose mean is the spectrum without its harmonics
	aboveNoise     = 4
	noiseRise      = 1.02 // per frame: under 3 dB a second
)

// Frame is what is known of the sound in one frame.
type Frame struct {
	Clear    bool // of steady noise
	Pitched  bool
	Cepstrum [order]float32
	pitch    float32 // in octaves
}

// Analyzer describes a stream.
type Analyzer struct {
	mics   int
	framer *fft.Framer
	frames []Frame // the latest, in a ring
	now    int

	plain          []simd.Real // powers, as the transform lays them out
	bins           []int       // where each bin lies in those
	mels           []melBand
	cosines, combs [][]float32
	// By bin: this frame's power, that of the last few, and that of steady noise.
	power, trail, noise []float32
	compressed, peaks   []float32 // by bin, below pitchedHz

	level, periodicity float32 // of the last frame
	pitch              int
}

type melBand struct {
	first   int
	weights []float32
}

// NewAnalyzer returns an Analyzer that keeps the frames of so many steps.
func NewAnalyzer(g grid.Grid, steps int) *Analyzer {
	binHz := g.BandHz() / Steps
	bins := min(int(highHz/binHz), Steps*g.Step())
	rows := grid.Rows[float32](3, bins)
	a := &Analyzer{
		mics: g.Mics, framer: fft.NewFramer(g.Mics, 2*Steps*g.Step(), Steps*g.Step()), frames: make([]Frame, steps/Steps+1),
		mels: newMelBands(bins, binHz), cosines: grid.Rows[float32](order, melBands), combs: newCombs(binHz),
		power: rows[0], trail: rows[1], noise: rows[2],
	}
	a.compressed, a.peaks = make([]float32, len(a.combs[0])+2*envelopeBins), make([]float32, len(a.combs[0]))
	a.plain = make([]simd.Real, 2*Steps*g.Step()/fft.BinsPerElement)
	for bin := range bins {
		element, lane, _ := fft.Bin(bin, len(a.plain))
		a.bins = append(a.bins, element*simd.Lanes+lane)
	}
	for c, row := range a.cosines {
		for b := range row {
			row[b] = float32(math.Cos(math.Pi * float64(c+1) * (float64(b) + 0.5) / melBands))
		}
	}
	return a
}

func newMelBands(bins int, binHz float64) (bands []melBand) {
	mel := func(hz float64) float64 { return math.Log1p(hz / 700) }
	width := (mel(float64(bins)*binHz) - mel(lowHz)) / (melBands + 1)
	for b := range melBands {
		var band melBand
		for bin := range bins {
			if offset := (mel((float64(bin)+0.5)*binHz)-mel(lowHz))/width - float64(b+1); offset <= -1 {
				band.first++
			} else if offset < 1 {
				band.weights = append(band.weights, float32(1-math.Abs(offset)))
			}
		}
		bands = append(bands, band)
	}
	return bands
}

// newCombs gives the harmonics of each pitch, with no mean and at unit length.
func newCombs(binHz float64) [][]float32 {
	combs := grid.Rows[float32](pitches, int(pitchedHz/binHz)&^(simd.Lanes-1))
	for i, comb := range combs {
		pitch := lowestPitch * math.Exp2(float64(i)/pitchesPerOctave)
		for bin := range comb {
			if hz := (float64(bin) + 0.5) * binHz; hz > pitch/2 {
				comb[bin] = float32(math.Cos(2*math.Pi*hz/pitch) * min(1, 1000/hz)) // a glide smears the higher ones
			}
		}
		standardise(comb)
	}
	return combs
}

func standardise(values []float32) {
	var sum float32
	for _, v := range values {
		sum += v
	}
	simd.Affine(values, 1, values, -sum/float32(len(values)))
	simd.Affine(values, 1/grid.Sqrt(simd.Dot(values, values)+grid.Tiny), values, 0)
}

// Reset starts a new stream.
func (a *Analyzer) Reset() {
	a.framer.Reset()
	a.now, a.periodicity = 0, 0
}

// At is the frame that is centred on a step, or near it. It must have been heard.
func (a *Analyzer) At(step int) *Frame { return &a.frames[step/Steps%len(a.frames)] }

// Hear takes interleaved frames.
func (a *Analyzer) Hear(src []float32) {
	for complete := false; len(src) > 0; {
		if src, complete = a.framer.Fill(src); complete {
			a.describe(a.At(a.now * Steps))
			a.now++
		}
	}
}

func (a *Analyzer) describe(dst *Frame) {
	const unfinished = 2 // frames overlap the silence before the stream
	spectra := a.framer.Spectra(1)
	powers := stft.Powers(a.plain, spectra, a.mics)
	for bin, at := range a.bins {
		a.power[bin] = powers[at] + 1e-20
	}
	if simd.Blend(a.trail, 0.8, a.trail, 0.2, a.power, 0); a.now < unfinished {
		copy(a.trail, a.power)
		copy(a.noise, a.power)
	}
	simd.Affine(a.noise, noiseRise, a.noise, 0)
	simd.Least(a.noise, a.noise, a.trail)

	var level, noise float32
	var mels, noises [melBands]float32
	for b, band := range a.mels {
		mels[b], noises[b] = simd.Dot(band.weights, a.power[band.first:]), simd.Dot(band.weights, a.noise[band.first:])
		level, noise = level+mels[b], noise+noises[b]
	}
	last, lastPitch, sustained := a.periodicity, a.pitch, level > leastSustained*a.level
	a.level, a.periodicity, *dst = level, 0, Frame{Clear: level > aboveNoise*noise}
	if !dst.Clear {
		return
	}
	a.findPitch()
	dst.pitch = float32(a.pitch) / pitchesPerOctave
	dst.Pitched = sustained && min(last, a.periodicity) > leastPeriodicity && max(a.pitch-lastPitch, lastPitch-a.pitch) <= mostGlide
	for b, power := range &mels { // what lies 30 dB down is the room's, or the noise's
		mels[b] = grid.Log(max(power-noises[b], 0) + 0.3*noises[b] + 1e-3*level/melBands)
	}
	for c, row := range a.cosines {
		dst.Cepstrum[c] = simd.Dot(row, mels[:])
	}
}

func (a *Analyzer) findPitch() {
	compressed, floor := a.compressed[envelopeBins:][:len(a.peaks)], a.peaks
	simd.Affine(floor, aboveNoise, a.noise, 0)
	simd.Blend(compressed, 1, a.power, 1, floor, 0)
	for range 3 { // which makes it a power of -1/8
		simd.InverseRoot(compressed, compressed, 0)
		simd.InverseRoot(floor, floor, 0)
	}
	for bin, v := range compressed {
		compressed[bin] = 1/v - 1/floor[bin]
	}
	copy(a.peaks, compressed)
	for offset := range 2*envelopeBins + 1 {
		simd.Accumulate(a.peaks, -1.0/(2*envelopeBins+1), a.compressed[offset:])
	}
	standardise(a.peaks)
	for i, comb := range a.combs {
		if r := simd.Dot(comb, a.peaks); r > a.periodicity {
			a.periodicity, a.pitch = r, i
		}
	}
}
