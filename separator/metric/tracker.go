package metric

import (
	"math"
	"slices"

	"unbraid/separator"
)

// Comparisons with references are made in frames long enough to hold a room's echo.
const (
	longFrame    = 0.5  // s
	lowFrequency = 20   // Hz, which leaves out offsets
	topFrequency = 8000 // Hz; the little above is left out
)

func newLongAnalyzer(rate, channels int) *analyzer {
	return newAnalyzer(channels, int(longFrame*float64(rate)), lowFrequency/float64(rate), topFrequency/float64(rate))
}

// Tracker follows the true index over the last 4 s, from reference signals:
// each source dry, or as any microphone hears it. With a single reference, all
// else in an output counts as leakage. Each beyond four adds 1 s to the time.
type Tracker struct {
	rate, outputs, references int
	y, s                      *analyzer

	window []observation // the latest frames, oldest first
	frames int           // since the start
	fitted int           // frames at the last fit

	energy []float64   // of each reference since the start
	gains  [][]float64 // of power, by output, then reference
	rest   []float64   // each output's power that the references do not explain
}

// observation is one frame of the outputs and the references.
type observation struct{ y, s spectrogramFrame }

// NewTracker makes a Tracker for one reference or more.
func NewTracker(shape separator.Shape, references int) *Tracker {
	t := &Tracker{rate: shape.Rate, outputs: shape.Sources, references: references}
	t.Reset()
	return t
}

// Reset forgets all that was fed, as after a seek.
func (t *Tracker) Reset() {
	t.y, t.s = newLongAnalyzer(t.rate, t.outputs), newLongAnalyzer(t.rate, t.references)
	t.window, t.frames, t.fitted = nil, 0, 0
	t.energy, t.rest = make([]float64, t.references), make([]float64, t.outputs)
	t.gains = matrix(t.outputs, t.references)
}

// windowFrames is 4 s of frames, or more where a fit in each bin needs them.
func (t *Tracker) windowFrames() int { return 4 * max(4, t.references) }

// Feed takes the next frames.
func (t *Tracker) Feed(outputs, references []float32) {
	for len(outputs) >= t.outputs {
		n := min(len(outputs)/t.outputs, t.y.missing)
		t.write(outputs[:n*t.outputs], references[:n*t.references])
		outputs, references = outputs[n*t.outputs:], references[n*t.references:]
	}
}

// write takes frames within one hop, and reports whether they add to the window.
func (t *Tracker) write(outputs, references []float32) bool {
	t.s.write(references)
	if !t.y.write(outputs) {
		return false
	}
	var o observation
	if len(t.window) == t.windowFrames() {
		o, t.window = t.window[0], slices.Delete(t.window, 0, 1)
	}
	o.y, o.s = t.y.frame(o.y), t.s.frame(o.s)
	t.window = append(t.window, o)
	t.frames++
	for i, z := range o.s {
		t.energy[i%t.references] += real(z)*real(z) + imag(z)*imag(z)
	}
	return true
}

// Read gives the index of each output. It changes twice a second.
func (t *Tracker) Read() []Reading {
	// Fitting is most of the work, and one frame changes little.
	if t.frames >= t.fitted+2 {
		t.fit()
	}
	readings := unknowns(t.outputs)
	for k, powers := range t.powers() {
		readings[k] = reading(powers)
		if t.references == 1 && readings[k].Known {
			readings[k].Index, readings[k].Source = indexFor(powers, 0), 0
		}
	}
	return readings
}

// powers is the power of each source in each output: its present gain times
// its long-term power, so that a pause does not pass for separation. It is nil
// until there are two sources to compare.
func (t *Tracker) powers() [][]float64 {
	heard := 0
	for _, energy := range t.energy {
		if energy > 0 {
			heard++
		}
	}
	if heard < min(2, t.references) {
		return nil
	}
	powers := matrix(t.outputs, t.references)
	for k := range powers {
		for l, gain := range t.gains[k] {
			powers[k][l] = gain * t.energy[l] / float64(t.frames)
		}
		if t.references == 1 {
			powers[k] = append(powers[k], t.rest[k])
		}
	}
	return powers
}

// fit brings the gains up to date, but for sources too quiet to show theirs.
func (t *Tracker) fit() {
	const quiet = 0.02 // of a source's long-term power
	t.fitted = t.frames
	f := fitWindow(t.window, t.outputs, t.references)
	count := float64(len(t.window))
	for l, energy := range f.sourceEnergy {
		if energy/count <= quiet*t.energy[l]/float64(t.frames) {
			continue
		}
		for k := range t.gains {
			t.gains[k][l] = f.gains[k][l]
			t.rest[k] = math.Max(0, f.outputEnergy[k]-f.gains[k][l]*energy) / count
		}
	}
}
