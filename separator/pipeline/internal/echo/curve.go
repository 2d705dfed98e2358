package echo

import (
	"math"

	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	curveLength = searchBlocks * lagsPerBlock
	// matchedBlocks is how much of a known response is looked for.
	matchedBlocks = 8
)

// curve is the correlation of a microphone with what was played, by delay.
type curve struct {
	values []float32 // from first to curveLength, with zeros around
	first  int

	// Of values[0]: where in the history it has the next frame's sound, and its delay in blocks.
	position, delay float64
	step            float64 // of the position, back per value

	fft               *fft.FFT
	matched           []float32
	spectrum, pattern []simd.Complex
}

// loop is a delay that was found.
type loop struct {
	position float64 // in the history, of what the next frame hears
	delay    float64 // in blocks
	strength float64
	// clarity is the strength over that of the best rival at another delay. A
	// held note correlates too, but at every multiple of its period.
	clarity float64
}

func newCurve() curve {
	size := fft.Size(curveLength + matchedBlocks*lagsPerBlock)
	transform := fft.New(size)
	return curve{
		values: make([]float32, size), matched: make([]float32, size), fft: transform,
		spectrum: make([]simd.Complex, transform.Len()), pattern: make([]simd.Complex, transform.Len()),
	}
}

// strongest finds the strongest arrival, of either sign. Those around it are the room's, and no rivals.
func (c *curve) strongest() loop {
	for i, v := range c.values[:curveLength] {
		c.matched[i] = max(v, -v)
	}
	return c.peak(lagsPerBlock, 3*lagsPerBlock)
}

// match finds where a known response begins. All of its arrivals count, so it
// shows far sooner than the strongest alone.
func (c *curve) match(a *analyser, response [][]simd.Complex) loop {
	clear(c.matched)
	var b band
	for p, w := range response[:matchedBlocks] {
		b.cut(w)
		copy(c.matched[p*lagsPerBlock:], a.lagsOf(&b)[:lagsPerBlock])
	}
	c.fft.Forward(c.pattern, 1, c.matched)
	c.fft.Forward(c.spectrum, 1, c.values)
	for g := range c.pattern {
		c.pattern[g].Conj()
	}
	simd.Mul(c.spectrum, c.spectrum, c.pattern)
	c.fft.Inverse(c.matched, c.spectrum, 1)
	return c.peak(lagsPerBlock/16, lagsPerBlock/16)
}

// matchAt is the last match at a position.
func (c *curve) matchAt(position float64) float64 {
	return float64(c.matched[max(0, min(int(math.Round((c.position-position)/c.step)), curveLength))])
}

// peak finds the top of matched. Its rivals are further than that before and after it.
func (c *curve) peak(before, after int) loop {
	x, top := c.matched[:curveLength], 1
	for i := 1; i < len(x)-1; i++ {
		if x[i] > x[top] {
			top = i
		}
	}
	var rival float32
	for i, v := range x {
		if v > rival && (i < top-before || i > top+after) {
			rival = v
		}
	}
	at := float64(top)
	if bend := 2*x[top] - x[top-1] - x[top+1]; bend > 0 {
		at += max(-0.5, min(float64((x[top+1]-x[top-1])/(2*bend)), 0.5))
	}
	return loop{
		position: c.position - at*c.step, delay: c.delay + at/float64(lagsPerBlock),
		strength: float64(x[top]), clarity: float64(x[top] / (rival + 1e-20)),
	}
}
