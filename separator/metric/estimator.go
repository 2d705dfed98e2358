package metric

import (
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// The Estimator looks at cells of one band by one slot of time.
const (
	shortFrame  = 0.064 // s
	hopsPerSlot = 4     // so a slot is 128 ms
	windowSlots = 48    // about 6 s
	fewestSlots = 12    // before anything is said
	bandCount   = 30
	bandWidth   = 125.0 // Hz
	lowestBand  = 60.0  // Hz
)

// Estimator estimates the index over the last 6 s, knowing nothing of the
// sources. Where the microphones hear no delays, it looks for the mixing that
// is left in the outputs. In a room it listens to each output in the pauses of
// its own talker. An output is not Known unless it and another hold a source:
// silence and plain noise do not count, nor, in a room, does any steady sound.
type Estimator struct {
	shape separator.Shape
	edges [bandCount + 1]int // the first bin of each band

	mics, outputs *analyzer
	x, y          spectrogramFrame
	hop           int
	open          slot   // being summed
	window        []slot // oldest first
	delays        delayTest
	memory        memoryTest
	levels        []float64 // each output's power while it sounds

	readings []Reading // nil when out of date
}

// slot holds a covariance matrix between the outputs for each band.
type slot [bandCount][]complex128

func newSlot(n int) (s slot) {
	all := make([]complex128, bandCount*n*n)
	for b := range s {
		s[b] = all[b*n*n:][:n*n]
	}
	return s
}

// NewEstimator makes an Estimator.
func NewEstimator(shape separator.Shape) *Estimator {
	e := &Estimator{shape: shape}
	e.Reset()
	for b := range e.edges {
		e.edges[b] = b * e.mics.bins() / bandCount
	}
	return e
}

// channels is how many signals a slot covers: the outputs, and after a lone
// one, which has no other to be compared with, the microphones.
func (e *Estimator) channels() int {
	if e.shape.Sources == 1 {
		return 1 + e.shape.Mics
	}
	return e.shape.Sources
}

// Reset forgets all that was fed.
func (e *Estimator) Reset() {
	rate := float64(e.shape.Rate)
	length, lowest, highest := int(shortFrame*rate), lowestBand/rate, (lowestBand+bandCount*bandWidth)/rate
	e.mics, e.outputs = newAnalyzer(e.shape.Mics, length, lowest, highest), newAnalyzer(e.shape.Sources, length, lowest, highest)
	e.hop, e.open, e.window, e.readings = 0, newSlot(e.channels()), nil, nil
	e.delays, e.memory = delayTest{}, memoryTest{fit: newRegression(e.shape.Sources, e.shape.Mics)}
	e.levels = make([]float64, e.channels())
}

// Feed takes the next frames. The outputs must not have been denoised, which
// would hide their leakage from this estimate sooner than from the ear.
func (e *Estimator) Feed(mics, outputs []float32) {
	for len(outputs) >= e.shape.Sources {
		n := min(len(outputs)/e.shape.Sources, e.outputs.missing)
		e.mics.write(mics[:n*e.shape.Mics])
		if e.outputs.write(outputs[:n*e.shape.Sources]) {
			e.addFrame()
		}
		mics, outputs = mics[n*e.shape.Mics:], outputs[n*e.shape.Sources:]
	}
}

func (e *Estimator) addFrame() {
	e.y = e.outputs.frame(e.y)
	if e.shape.Sources == 1 || e.hop == hopsPerSlot-1 {
		e.x = e.mics.frame(e.x)
	}
	e.addCovariances()
	if e.hop++; e.hop < hopsPerSlot {
		return
	}
	e.delays.add(e.x, e.shape.Mics, e.edges[:])
	e.memory.add(e.x, e.y)
	if e.window = append(e.window, e.open); len(e.window) > windowSlots {
		e.window = slices.Delete(e.window, 0, 1)
	}
	e.hop, e.open, e.readings = 0, newSlot(e.channels()), nil
	const levelMemory = 240 // slots
	for k, power := range meanPowers(e.window, e.channels()) {
		e.levels[k] = max(power, e.levels[k]*(1-1.0/levelMemory))
	}
}

func (e *Estimator) addCovariances() {
	y := make([]complex128, e.channels())
	for b, covariance := range &e.open {
		for bin := e.edges[b]; bin < e.edges[b+1]; bin++ {
			if copy(y, e.y[bin*e.shape.Sources:]); e.shape.Sources == 1 {
				copy(y[1:], e.x[bin*e.shape.Mics:])
			}
			hermitian.AddOuter(covariance, y, y)
		}
	}
}

func meanPowers(slots []slot, n int) []float64 {
	powers := make([]float64, n)
	for t := range slots {
		for _, covariance := range &slots[t] {
			for k := range powers {
				powers[k] += real(covariance[k*n+k]) / float64(len(slots))
			}
		}
	}
	return powers
}

// Read gives the index of each output. Source is always -1.
func (e *Estimator) Read() []Reading {
	if e.readings == nil {
		e.readings = e.estimate()[:e.shape.Sources]
	}
	return slices.Clone(e.readings)
}

func (e *Estimator) estimate() []Reading {
	readings, sounding := unknowns(e.channels()), e.sounding()
	if len(sounding) < 2 {
		return readings
	}
	if e.shape.Sources == 1 {
		sounding = []int{sounding[0], sounding[newCells(e.window, e.channels(), sounding).leastLikeFirst()]}
	}
	for i, powers := range e.leakage(newCells(e.window, e.channels(), sounding)) {
		if r := reading(powers); r.Known {
			readings[sounding[i]] = Reading{Index: max(r.Index, lowestEstimate), Source: -1, Known: true}
		}
	}
	return readings
}

// leakage takes the estimate for rooms, which is the more cautious, until
// there has been time for any delays to show.
func (e *Estimator) leakage(c cells) [][]float64 {
	if len(e.window) < windowSlots/2 || e.delays.found() || e.memory.found() {
		return c.roomLeakage(e.shape.Sources == 1)
	}
	return c.flatLeakage()
}

// lowestEstimate is the index, in dB, below which 6 s of sound tell nothing.
const lowestEstimate = -60

// sounding lists the outputs that are neither silent nor in a long pause.
func (e *Estimator) sounding() (outputs []int) {
	if len(e.window) < fewestSlots {
		return nil
	}
	const paused, stopped = 0.03, 1e-4 // of an output's level
	lately := meanPowers(e.window[len(e.window)-fewestSlots:], e.channels())
	for k, power := range meanPowers(e.window, e.channels()) {
		if power > paused*e.levels[k] && lately[k] > stopped*e.levels[k] {
			outputs = append(outputs, k)
		}
	}
	return outputs
}
