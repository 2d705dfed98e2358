package drift

import (
	"math"

	"unbraid/audio/ring"
)

const (
	// zeroCrossings is the length of the filter at the lower of the two rates.
	zeroCrossings = 48
	// phases is the number of filters per input frame; between them it interpolates.
	phases = 128
	// bandwidth is the cut-off, as a share of the lower rate's Nyquist frequency.
	bandwidth = 0.9
)

// resampler reads a mono ring at any step through a windowed-sinc filter.
type resampler struct {
	taps     int
	filters  []float32 // phases+1 rows of taps
	window   []float32 // input frames, oldest first
	position float64   // in window, of the first tap of the next output
}

// newResampler serves calls of up to frames outputs at a step near step.
func newResampler(step float64, frames int) *resampler {
	stretch := max(1, step)
	taps := 2 * int(math.Ceil(zeroCrossings/2*stretch))
	r := &resampler{
		taps:    taps,
		filters: make([]float32, (phases+1)*taps),
		window:  make([]float32, taps, taps+int(float64(frames)*step*(1+maxSkew))+2),
	}
	for p := range phases + 1 {
		for t := range taps {
			x := float64(t-taps/2+1) - float64(p)/phases
			r.filters[p*taps+t] = float32(lowPass(x, bandwidth/stretch) * blackman(x/float64(taps)))
		}
	}
	return r
}

func lowPass(x, cutoff float64) float64 {
	if x == 0 {
		return cutoff
	}
	return math.Sin(math.Pi*cutoff*x) / (math.Pi * x)
}

// blackman is the window over -1/2 to 1/2.
func blackman(x float64) float64 {
	return 0.42 + 0.5*math.Cos(2*math.Pi*x) + 0.08*math.Cos(4*math.Pi*x)
}

// yield is the output that so many input frames are enough for.
func (r *resampler) yield(frames int, step float64) int {
	return max(0, int((float64(frames)-r.position)/step))
}

// read fills out, moving step input frames per output. Input that is missing is silence.
func (r *resampler) read(out []float32, in *ring.Ring, step float64) {
	end := r.position + float64(len(out))*step
	fresh := r.window[r.taps : r.taps+int(end)]
	clear(fresh[in.Read(fresh):])
	window := r.window[:r.taps+len(fresh)]
	for i := range out {
		out[i] = r.at(window, r.position+float64(i)*step)
	}
	copy(window, window[len(fresh):])
	r.position = end - float64(len(fresh))
}

func (r *resampler) at(window []float32, position float64) float32 {
	scaled := position * phases
	whole := int(scaled)
	x := window[whole/phases:][:r.taps]
	row := r.filters[whole%phases*r.taps:]
	before, after := row[:len(x)], row[r.taps:][:len(x)]
	var a, b float32
	for t, v := range x {
		a += v * before[t]
		b += v * after[t]
	}
	return a + (b-a)*float32(scaled-float64(whole))
}

// refill starts afresh, so that no break in the input lies under the filter.
func (r *resampler) refill(in *ring.Ring) {
	clear(r.window[in.Read(r.window):])
	r.position = 0
}
