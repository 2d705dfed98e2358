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
	leak   []float64    // the share of the column's power that is heard in the row

	volume minimum   // of log det(now)
	least  []minimum // of each output's power
	fall   []minimum // of that power over the last tick's
	ratio  []minimum // of the row's power over the column's, while the column sounds
}

// newBand has room for n outputs.
func newBand(lo, hi, n int, samples float64) band {
	return band{
		lo: lo, hi: hi, samples: samples,
		now: make([]complex128, 0, n*n), noise: make([]complex128, 0, n*n),
		before: make([]float64, 0, n), leak: make([]float64, 0, n*n),
		least: make([]minimum, 0, n), fall: make([]minimum, 0, n), ratio: make([]minimum, 0, n*n),
	}
}

// reset forgets all, and leaves so many outputs.
func (b *band) reset(outputs int) {
	b.now, b.noise, b.before, b.leak = b.now[:0], b.noise[:0], b.before[:0], b.leak[:0]
	b.least, b.fall, b.ratio = b.least[:0], b.fall[:0], b.ratio[:0]
	for b.outputs = 0; b.outputs < outputs; {
		b.addOutput()
	}
}

// addOutput starts the tick again. The next quiet one replaces the noise, so that
// it holds the new output's at once.
func (b *band) addOutput() {
	n := b.outputs
	b.now, b.noise, b.leak, b.ratio = widen(b.now, n, 0), widen(b.noise, n, 0), widen(b.leak, n, 0), widen(b.ratio, n, noMinimum)
	b.before, b.least, b.fall = append(b.before, tiny), append(b.least, noMinimum), append(b.fall, noMinimum)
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
		for _, minima := range [][]minimum{b.least, b.fall, b.ratio} {
			for i := range minima {
				minima[i].turn()
			}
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
	b.learnInterference()
	for k := range b.before {
		b.before[k] = b.power(k)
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

// learnInterference looks at what is left in each output beside a loud one,
// and after it was loud itself. The least that is ever left is not its own sound.
func (b *band) learnInterference() {
	const (
		loud     = 30   // times the noise
		dominant = 4    // times the other output
		steepest = 1e-4 // fall that is told apart
		typical  = 3    // times the least
	)
	for j := range b.outputs {
		if b.before[j] > loud*b.noisePower(j) {
			b.fall[j].add(max((b.power(j)-2*b.noisePower(j))/b.before[j], steepest))
		}
		for k := range b.outputs {
			i := k*b.outputs + j
			if k != j && b.power(j) > loud*b.noisePower(j) && b.power(j) > dominant*b.power(k) {
				b.ratio[i].add(max(0, b.power(k)-b.noisePower(k)) / b.power(j))
			}
			if b.leak[i] = typical * b.ratio[i].value(); math.IsInf(b.ratio[i].value(), 1) {
				b.leak[i] = 0
			}
		}
	}
}
