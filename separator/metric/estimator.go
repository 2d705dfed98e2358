package metric

import (
	"slices"

	"unbraid/separator"
)

// The Estimator looks at this range, in Hz, which holds most of speech.
const lowestSpeech, highestSpeech = 60, 3810

// lowestEstimate is the index, in dB, below which 6 s of sound tell nothing.
const lowestEstimate = -60

// Estimator estimates the index over the last 6 s, knowing nothing of the
// sources. Where the microphones hear no delays, it looks for the mixing that
// is left in the outputs. In a room it measures what each output carries at the
// times and frequencies that the others own, over the last 6 s that each talker
// spoke. An output is not Known unless it and another hold a source: silence
// and plain noise do not count, nor, in a room, does any steady sound.
//
// Outputs that are exactly zero are ignored. If more outputs may come, give the
// shape all of them, and feed zeros until they do.
type Estimator struct {
	shape    separator.Shape
	flat     *flatEstimate
	room     *roomEstimate
	readings []Reading // nil when out of date
}

// NewEstimator makes an Estimator.
func NewEstimator(shape separator.Shape) *Estimator {
	e := &Estimator{shape: shape}
	e.Reset()
	return e
}

func newSpeechAnalyzer(rate, channels int, seconds float64) *analyzer {
	return newAnalyzer(channels, int(seconds*float64(rate)), lowestSpeech/float64(rate), highestSpeech/float64(rate))
}

// Reset forgets all that was fed.
func (e *Estimator) Reset() {
	e.flat, e.room, e.readings = newFlatEstimate(e.shape), newRoomEstimate(e.shape.Rate, e.shape.Sources), nil
}

// Feed takes the next frames. The outputs must not have been denoised, which
// would hide their leakage from this estimate sooner than from the ear.
func (e *Estimator) Feed(mics, outputs []float32) {
	e.room.feed(outputs)
	if e.flat.feed(mics, outputs) {
		e.readings = nil
	}
}

// Speaking says whose talkers speak in the frames that are fed from now on, for a method
// that knows. In a room, leakage is then never taken for a talker's own speech.
func (e *Estimator) Speaking(outputs separator.MicSet) { e.room.silent = ^outputs }

// Read gives the index of each output. Source is always -1.
func (e *Estimator) Read() []Reading {
	if e.readings == nil {
		e.readings = e.estimate()
	}
	return slices.Clone(e.readings)
}

func (e *Estimator) estimate() []Reading {
	var readings []Reading
	if e.flat.filtered() {
		readings = e.room.read()
	} else {
		readings = e.flat.read()
	}
	for k, r := range readings {
		if r.Known {
			readings[k] = Reading{Index: max(r.Index, lowestEstimate), Source: -1, Known: true}
		}
	}
	return readings
}
