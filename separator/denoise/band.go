package denoise

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/hermitian"
)

// minimum is the least value of this turn and the last.
type minimum struct{ this, last float64 }

var noMinimum = minimum{math.Inf(1), math.Inf(1)}

func (m *minimum) add(v float64) { m.this = min(m.this, v) }
func (m *minimum) turn()         { m.this, m.last = math.Inf(1), m.this }
func (m minimum) value() float64 { return min(m.this, m.last) }

// band holds the statistics of the bins from lo up to hi. Matrices are between
// outputs, and powers are those of one bin in one frame.
type band struct {
	lo, hi, outputs int
	samples         float64 // independent ones in a tick

	now    []complex128 // covariance in this tick
	before []float64    // each output's power in the last tick
	noise  []complex128 // covariance in quiet ticks
	quiets float64      // how many of those there were
	// By output: its mean power, and the share of the filter's change that is made.
	usual, worth [separator.MaxMics]float64

	volume minimum   // of log det(now)
	least  []minimum // of each output's power
}

// newBand has room for n outputs.
func newBand(lo, hi, n int, samples float64) band {
	return band{
		lo: lo, hi: hi, samples: samples,
		now: make([]complex128, 0, n*n), noise: make([]complex128, 0, n*n),
		before: make([]float64, 0, n), least: make([]minimum, 0, n),
	}
}

// reset forgets all, and leaves so many outputs.
func (b *band) reset(outputs int) {
	b.now, b.noise, b.before, b.least = b.now[:0], b.noise[:0], b.before[:0], b.least[:0]
	for b.outputs = 0; b.outputs < outputs; {
		b.addOutput()
	}
}

// addOutput starts the tick again. The next quiet one replaces the noise, so that
// it holds the new output's at once.
func (b *band) addOutput() {
	n := b.outputs
	b.now, b.noise = widen(b.now, n), widen(b.noise, n)
	b.before, b.least = append(b.before, tiny), append(b.least, noMinimum)
	b.usual[n], b.worth[n] = 0, 0
	b.outputs, b.volume, b.quiets = n+1, noMinimum, 0
	clear(b.now)
}

func (b *band) power(k int) float64      { return real(b.now[k*b.outputs+k]) + tiny }
func (b *band) noisePower(k int) float64 { return real(b.noise[k*b.outputs+k]) + tiny }

// average turns the sum in now into a mean, and reports whether there was sound.
func (b *band) average(hops int) (sounding bool) {
	for i, v := range b.now {
		b.now[i] = hermitian.Scale(v, 1/float64(hops*(b.hi-b.lo)))
		sounding = sounding || v != 0
	}
	return sounding
}

// learn takes in the tick and starts the next. A quiet tick moves the noise
// estimate by at least the share rate.
func (b *band) learn(rate float64, turn bool, scratch []complex128) {
	if turn {
		b.volume.turn()
		for k := range b.least {
			b.least[k].turn()
		}
	}
	for k := range b.least {
		b.least[k].add(b.power(k))
	}
	if b.isQuiet(scratch) {
		b.quiets++
		for i, v := range b.now {
			b.noise[i] += hermitian.Scale(v-b.noise[i], max(rate, 1/b.quiets))
		}
	}
	b.capNoise()
	for k := range b.before {
		b.before[k] = b.power(k)
		b.usual[k] += rate * (b.power(k) - b.usual[k])
	}
	clear(b.now)
}

// isQuiet reports whether the tick holds nothing but noise, as far as chance
// lets one tell. The determinant shows a talker even under louder noise, if
// that noise is alike in all outputs.
func (b *band) isQuiet(scratch []complex128) bool {
	const deviations = 3.5 // above the least, which itself lies 2 below the mean
	var pivots [separator.MaxMics]float64
	copy(scratch, b.now)
	hermitian.Load(scratch, b.outputs, loading, tiny)
	hermitian.Invert(scratch, b.outputs, pivots[:])
	var volume, variance float64
	for k, pivot := range pivots[:b.outputs] {
		volume += math.Log(pivot)
		variance += 1 / max(b.samples-float64(k), 1)
	}
	b.volume.add(volume)
	return volume < b.volume.value()+deviations*math.Sqrt(variance)
}

// capNoise keeps each output's noise near its least power, for one output may
// be loud in a tick that is quiet on the whole.
func (b *band) capNoise() {
	margin := math.Exp(3 / math.Sqrt(b.samples))
	for k, least := range b.least {
		if excess := b.noisePower(k) / (margin * least.value()); excess > 1 {
			for j := range b.outputs {
				b.noise[k*b.outputs+j] = hermitian.Scale(b.noise[k*b.outputs+j], 1/math.Sqrt(excess))
				b.noise[j*b.outputs+k] = hermitian.Scale(b.noise[j*b.outputs+k], 1/math.Sqrt(excess))
			}
		}
	}
}
