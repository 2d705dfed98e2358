package metric

import (
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// Without delays, leakage is measured in cells of one band by one slot of time.
const (
	shortFrame  = 0.064 // s
	hopsPerSlot = 4     // so a slot is 128 ms
	windowSlots = 48    // about 6 s
	fewestSlots = 12    // before anything is said
	bandCount   = 30    // of 125 Hz
)

// flatEstimate estimates the index of outputs that are mixtures without delays,
// and tells whether they are.
type flatEstimate struct {
	shape separator.Shape
	edges [bandCount + 1]int // the first bin of each band

	mics, outputs *analyzer
	x, y          spectrogramFrame // their latest frames
	hop           int

	// A slot covers the outputs that have had sound, and after a lone one, which
	// has no other to be compared with, the microphones.
	covered []int
	open    slot      // being summed
	window  []slot    // oldest first
	levels  []float64 // each covered signal's power while it sounds

	slots  int // since the start
	delays delayTest
	memory memoryTest
}

// slot holds a covariance matrix for each band.
type slot [bandCount][]complex128

func newSlot(n int) (s slot) {
	all := make([]complex128, bandCount*n*n)
	for b := range s {
		s[b] = all[b*n*n:][:n*n]
	}
	return s
}

func newFlatEstimate(shape separator.Shape) *flatEstimate {
	f := &flatEstimate{
		shape: shape, memory: memoryTest{fit: newRegression(shape.Sources, shape.Mics)},
		mics: newSpeechAnalyzer(shape.Rate, shape.Mics, shortFrame), outputs: newSpeechAnalyzer(shape.Rate, shape.Sources, shortFrame),
	}
	for b := range f.edges {
		f.edges[b] = b * f.mics.bins() / bandCount
	}
	return f
}

func (f *flatEstimate) lone() bool { return f.shape.Sources == 1 }

// channels is how many signals a slot covers.
func (f *flatEstimate) channels() int {
	if f.lone() && len(f.covered) > 0 {
		return 1 + f.shape.Mics
	}
	return len(f.covered)
}

// feed reports whether the frames complete a slot.
func (f *flatEstimate) feed(mics, outputs []float32) (changed bool) {
	for len(outputs) >= f.shape.Sources {
		n := min(len(outputs)/f.shape.Sources, f.outputs.missing)
		f.mics.write(mics[:n*f.shape.Mics])
		if f.outputs.write(outputs[:n*f.shape.Sources]) {
			f.addFrame()
			changed = changed || f.hop == 0
		}
		mics, outputs = mics[n*f.shape.Mics:], outputs[n*f.shape.Sources:]
	}
	return changed
}

func (f *flatEstimate) addFrame() {
	f.hop = (f.hop + 1) % hopsPerSlot
	f.y = f.outputs.frame(f.y)
	if f.lone() || f.hop == 0 {
		f.x = f.mics.frame(f.x)
	}
	f.cover()
	f.addCovariances()
	if f.hop != 0 {
		return
	}
	f.slots++
	f.delays.add(f.x, f.shape.Mics, f.edges[:])
	f.memory.add(f.x, f.y)
	f.window, f.open = appendLatest(f.window, f.open, windowSlots), newSlot(f.channels())
	const levelMemory = 240 // slots
	for k, power := range meanPowers(f.window, f.channels()) {
		f.levels[k] = max(power, f.levels[k]*(1-1.0/levelMemory))
	}
}

// cover takes in the outputs that have their first sound. The window then
// starts again, for their zeros would pass for perfect separation.
func (f *flatEstimate) cover() {
	for k, z := range f.y[:f.shape.Sources] {
		if z != 0 && !slices.Contains(f.covered, k) {
			f.covered = append(f.covered, k)
			f.window, f.open = nil, newSlot(f.channels())
			f.levels = append(f.levels, make([]float64, f.channels()-len(f.levels))...)
		}
	}
}

func (f *flatEstimate) addCovariances() {
	signals := make([]complex128, f.channels())
	for b, covariance := range &f.open {
		for bin := f.edges[b]; bin < f.edges[b+1]; bin++ {
			for i, k := range f.covered {
				signals[i] = f.y[bin*f.shape.Sources+k]
			}
			if f.lone() && len(signals) > 0 {
				copy(signals[1:], f.x[bin*f.shape.Mics:])
			}
			hermitian.AddOuter(covariance, signals, signals)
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

// filtered reports whether the microphones hear delays or the outputs have memory.
func (f *flatEstimate) filtered() bool { return f.delays.found() || f.memory.found() }

// read gives nothing until there has been time for any delays to show.
func (f *flatEstimate) read() []Reading {
	readings, sounding := unknowns(f.shape.Sources), f.sounding()
	if len(sounding) < 2 || f.slots < windowSlots/2 || f.lone() && sounding[0] != 0 {
		return readings
	}
	if f.lone() {
		sounding = []int{0, sounding[newCells(f.window, f.channels(), sounding).leastLikeFirst()]}
	}
	for i, powers := range newCells(f.window, f.channels(), sounding).flatLeakage() {
		if sounding[i] < len(f.covered) {
			readings[f.covered[sounding[i]]] = reading(powers)
		}
	}
	return readings
}

// sounding lists the covered signals that are neither silent nor in a long pause.
func (f *flatEstimate) sounding() (signals []int) {
	if len(f.window) < fewestSlots {
		return nil
	}
	const paused, stopped = 0.03, 1e-4 // of a signal's level
	lately := meanPowers(f.window[len(f.window)-fewestSlots:], f.channels())
	for k, power := range meanPowers(f.window, f.channels()) {
		if power > paused*f.levels[k] && lately[k] > stopped*f.levels[k] {
			signals = append(signals, k)
		}
	}
	return signals
}
