package probe

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/simd"
)

const (
	countFrames = 24 // 6 s
	leastGap    = 20 // in power, after the last source

	// A direction whose amplitude varies this much holds a
	// source, and one that varies less than steady holds noise.
	lively, steady = 0.03, 0.01
	faintest       = 1e-5 // of the strongest direction's power; below it lies rounding
)

// counter counts the sources of a mixture without delays, in one stretch of
// frames after another.
type counter struct {
	mics      int
	frames    int
	broadband []dense.Matrix // real covariances, by frame

	previous int // the last stretch's count, or -1

	total, directions dense.Matrix
	values            []float64
}

func newCounter(mics int) counter {
	return counter{
		mics: mics, previous: -1, broadband: dense.NewStack(countFrames, mics),
		total: dense.New(mics, mics), directions: dense.New(mics, mics), values: make([]float64, mics),
	}
}

func (c *counter) restart() {
	for _, m := range c.broadband {
		m.Clear()
	}
	c.frames = 0
}

func (c *counter) reset() {
	c.restart()
	c.previous = -1
}

// add takes one line of a frame that was scaled from power to 1.
func (c *counter) add(products []simd.Complex, power float32) {
	sums := c.broadband[c.frames]
	for row := range c.mics {
		for column := range row + 1 {
			sums[row][column] += float64(power) * float64(products[simd.Packed(row)+column].Re.Sum())
			sums[column][row] = sums[row][column]
		}
	}
}

// endFrame updates the count at the end of a stretch. After the first, two
// stretches in a row must agree: a source that is panned elsewhere counts twice in one.
func (c *counter) endFrame(v *Verdict, use separator.MicSet) {
	if c.frames++; c.frames < countFrames {
		return
	}
	count := 0
	if v.Decided && !v.Delays {
		if count = c.livelyDirections(); count == 0 {
			count = c.largestGap(use.Len())
		}
	}
	if c.previous < 0 || count == c.previous {
		v.Sources = count
	}
	c.previous = count
	c.restart()
}

// livelyDirections counts the principal directions whose power comes and goes.
// Without echoes there is one for each source, also when no microphone is spare.
func (c *counter) livelyDirections() (count int) {
	c.total.Clear()
	for _, m := range c.broadband {
		c.total.Blend(1, 1, m)
	}
	c.total.Eigen(c.values, c.directions)
	for i, direction := range c.directions {
		if c.values[i] < faintest*c.values[0] {
			break
		}
		var amplitude float64
		for _, m := range c.broadband {
			amplitude += math.Sqrt(max(m.Form(direction, direction), 0))
		}
		switch variation := 1 - amplitude*amplitude/countFrames/c.values[i]; {
		case variation > lively && count == i:
			count++
		case variation > steady:
			return 0
		}
	}
	return count
}

// largestGap finds where the principal directions' powers drop from those of
// sources to that of noise. It also counts steady sources, given a spare microphone.
func (c *counter) largestGap(mics int) (count int) {
	largest := float64(leastGap)
	for k := 1; k < mics; k++ {
		floor := faintest * c.values[0]
		if gap := max(c.values[k-1], floor) / max(c.values[k], floor); gap > largest {
			largest, count = gap, k
		}
	}
	return count
}
