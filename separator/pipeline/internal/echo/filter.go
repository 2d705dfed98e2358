package echo

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	// tailSeconds is how much of the room's response is modelled.
	tailSeconds = 0.32
	// decaySeconds is the time in which that response is expected to lose 1/e of its power.
	decaySeconds = 0.06
	// changeSeconds is the time in which it is expected to change altogether.
	changeSeconds = 200
	// mostExcess is how many times subtracting may lift a bin's power: see restrain.
	mostExcess = 4
	// constrainEvery is the blocks in which each partition is cut back to its length.
	constrainEvery = 4
)

// filter models the way from the loudspeaker to each microphone: a partitioned
// frequency-domain Kalman filter (Kuech, Mabande and Enzner 2014). The microphones
// share its variance and so its gain, since they hear the same voices.
type filter struct {
	fft     *fft.FFT
	block   int
	change  float32   // share of the response that is new in each block
	profile []float32 // the expected share of its power, by partition

	played   [][]simd.Complex   // X: a ring of spectra, by age
	newest   int                // in played
	weights  [][][]simd.Complex // W: by microphone and partition
	variance [][]simd.Real      // P: by partition
	tails    [][]simd.Complex   // the echo of all but the present block, by microphone
	errors   [][]simd.Complex   // E: by microphone
	blocks   int

	// By bin, over the microphones in use.
	noise     []simd.Real    // Ψ: the power of E, lately
	expected  []simd.Real    // the same with what the variance accounts for
	echoPower []simd.Real    // of the estimate
	cross     []simd.Complex // E by the estimate's conjugate
	excess    []simd.Real    // of E's power over mostExcess times the microphones', lately

	spectrum []simd.Complex
	samples  []float32
}

func table[T simd.Real | simd.Complex | float32](rows, columns int) [][]T {
	t := make([][]T, rows)
	for i := range t {
		t[i] = make([]T, columns)
	}
	return t
}

func newFilter(mics, block int, blockSeconds float64) *filter {
	transform, partitions := fft.New(2*block), int(math.Ceil(tailSeconds/blockSeconds))
	n := transform.Len()
	f := &filter{
		fft: transform, block: block, change: float32(blockSeconds / changeSeconds),
		played: table[simd.Complex](partitions, n), variance: table[simd.Real](partitions, n),
		tails: table[simd.Complex](mics, n), errors: table[simd.Complex](mics, n),
		noise: make([]simd.Real, n), expected: make([]simd.Real, n), echoPower: make([]simd.Real, n),
		excess: make([]simd.Real, n),
		cross:  make([]simd.Complex, n), spectrum: make([]simd.Complex, n), samples: make([]float32, 2*block),
	}
	for range mics {
		f.weights = append(f.weights, table[simd.Complex](partitions, n))
	}
	fall := math.Exp(-blockSeconds / decaySeconds)
	for p := range partitions {
		f.profile = append(f.profile, float32((1-fall)*math.Pow(fall, float64(p))))
	}
	return f
}

// playedAt is the spectrum of the two blocks that ended so many blocks before the present one will.
func (f *filter) playedAt(age int) []simd.Complex { return f.played[(f.newest+age)%len(f.played)] }

func (f *filter) setPlayed(age int, samples []float32) { f.fft.Forward(f.playedAt(age), 1, samples) }

// scale multiplies the response by gain.
func (f *filter) scale(gain float32) {
	by := simd.Splat(gain)
	for _, partitions := range f.weights {
		for _, w := range partitions {
			simd.Scale(w, w, &by)
		}
	}
}

// doubt raises the variance to that of an unknown response of this power gain.
func (f *filter) doubt(power float32) {
	for p, variance := range f.variance {
		least := power * f.profile[p]
		floats := simd.Floats(variance)
		for i, v := range floats {
			floats[i] = max(v, least)
		}
	}
}

// power is a microphone's power gain in the band of speech.
func (f *filter) power(mic int) (sum float64) {
	var b band
	for _, w := range f.weights[mic] {
		b.cut(w)
		sum += float64(b.dot(&b))
	}
	return sum / (2 * bandEdge * simd.Lanes)
}

func (f *filter) forget() {
	f.scale(0)
	for _, variance := range f.variance {
		clear(variance)
	}
}

// beginBlock sums the echo that is known before the block is.
func (f *filter) beginBlock() {
	for m, tail := range f.tails {
		clear(tail)
		for p := 1; p < len(f.played); p++ {
			simd.MulAdd(tail, f.weights[m][p], f.playedAt(p))
		}
	}
}

// echo estimates a microphone's present block, as far as what was played in it
// has been set. So it adds no delay. The result is valid until the next call.
func (f *filter) echo(mic int) []float32 {
	copy(f.spectrum, f.tails[mic])
	simd.MulAdd(f.spectrum, f.weights[mic][0], f.playedAt(0))
	f.fft.Inverse(f.samples, f.spectrum, 1)
	return f.samples[f.block:]
}

func (f *filter) transformBlock(dst []simd.Complex, block []float32) {
	clear(f.samples[:f.block])
	copy(f.samples[f.block:], block)
	f.fft.Forward(dst, 1, f.samples)
}

// measure takes each microphone's block of estimated echo, and what was left of it.
func (f *filter) measure(echoes, residuals [][]float32, inUse separator.MicSet) {
	clear(f.echoPower)
	clear(f.cross)
	simd.Affine(simd.Floats(f.excess), 0.8, simd.Floats(f.excess), -1e-20)
	simd.Affine(simd.Floats(f.noise), 0.5, simd.Floats(f.noise), 1e-20)
	share := 1 / float32(max(1, inUse.Len()))
	for m, errors := range f.errors {
		if f.transformBlock(errors, residuals[m]); !inUse.Has(m) {
			continue
		}
		f.transformBlock(f.spectrum, echoes[m])
		for g := range errors {
			e, y, c := &errors[g], &f.spectrum[g], &f.cross[g]
			for l := range simd.Lanes {
				f.noise[g][l] += 0.5 * share * (e.Re[l]*e.Re[l] + e.Im[l]*e.Im[l])
				f.echoPower[g][l] += share * (y.Re[l]*y.Re[l] + y.Im[l]*y.Im[l])
				re, im := e.Re[l]+y.Re[l], e.Im[l]+y.Im[l]
				f.excess[g][l] += e.Re[l]*e.Re[l] + e.Im[l]*e.Im[l] - mostExcess*(re*re+im*im)
				c.Re[l] += share * (e.Re[l]*y.Re[l] + e.Im[l]*y.Im[l])
				c.Im[l] += share * (e.Im[l]*y.Re[l] - e.Re[l]*y.Im[l])
			}
		}
	}
}

// restrain shrinks the response in bins where subtracting it makes the
// microphones far louder. A steady voice is partly learnt as an echo, and after
// a change of delay that part can howl by itself.
func (f *filter) restrain() {
	const shrink = 0.85
	for g := range f.excess {
		for l, excess := range f.excess[g] {
			if excess <= 0 {
				continue
			}
			for _, partitions := range f.weights {
				for _, w := range partitions {
					w[g].Re[l] *= shrink
					w[g].Im[l] *= shrink
				}
			}
		}
	}
}

// learn corrects the response by the errors that were measured, and moves on a block.
func (f *filter) learn(reference int) {
	// Half of each transform is the block, hence the factors of 2.
	simd.Affine(simd.Floats(f.expected), 2, simd.Floats(f.noise), 0)
	for p, variance := range f.variance {
		for g := range variance {
			x := &f.playedAt(p)[g]
			for l := range simd.Lanes {
				f.expected[g][l] += variance[g][l] * (x.Re[l]*x.Re[l] + x.Im[l]*x.Im[l])
			}
		}
	}
	for p, variance := range f.variance {
		played, weights := f.playedAt(p), f.weights[reference][p]
		for g := range variance {
			x, w, gain := &played[g], &weights[g], &f.spectrum[g]
			for l, v := range variance[g] {
				step := v / f.expected[g][l]
				gain.Re[l], gain.Im[l] = step*x.Re[l], -step*x.Im[l]
				v *= 1 - 0.5*step*(x.Re[l]*x.Re[l]+x.Im[l]*x.Im[l])
				variance[g][l] = v + f.change*(w.Re[l]*w.Re[l]+w.Im[l]*w.Im[l])
			}
		}
		for m, errors := range f.errors {
			w := f.weights[m][p]
			if simd.MulAdd(w, f.spectrum, errors); p == 0 || (p+f.blocks)%constrainEvery == 0 {
				f.fft.Inverse(f.samples, w, 1)
				clear(f.samples[f.block:])
				f.fft.Forward(w, 1, f.samples)
			}
		}
	}
	f.blocks++
	f.newest = (f.newest + len(f.played) - 1) % len(f.played)
}
