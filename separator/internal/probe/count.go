package probe

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/dense"
	"unbraid/separator/internal/simd"
)

const (
	countFrames = 24 // 6 s
	// Every twelfth line from about 1.2 kHz keeps a covariance per bin. Lower down,
	// a small array hears all sources from nearly one direction.
	firstCounted, countStep = 64, 12
	countedLines            = (lines - firstCounted) / countStep
	mostCounted             = 6 // in a room

	// In a room, the drop after the last source's eigenvalue must be this many
	// dB, and exceed the drop after every other from the second on.
	leastGap, leastLead = 8, 2
	pairGap             = 13 // three sources close together drop almost this much after the second

	// Without delays, a direction whose amplitude varies this much holds a
	// source, and one that varies less than steady holds noise.
	lively, steady = 0.03, 0.01
	faintest       = 1e-5 // of the strongest direction's power; below it lies rounding
)

// counter counts sources in one stretch of frames after another.
type counter struct {
	mics      int
	frames    int
	loudest   float32
	bins      []simd.Complex // covariances, by line
	broadband []dense.Matrix // real covariances, by frame

	previous int // the last stretch's count, or -1

	total, directions dense.Matrix
	values            []float64
	vector, image     []simd.Complex
}

func newCounter(mics int) counter {
	return counter{
		mics: mics, previous: -1,
		bins: make([]simd.Complex, countedLines*mics*mics), broadband: dense.NewStack(countFrames, mics),
		total: dense.New(mics, mics), directions: dense.New(mics, mics), values: make([]float64, mics),
		vector: make([]simd.Complex, mics), image: make([]simd.Complex, mics),
	}
}

func (c *counter) restart() {
	clear(c.bins)
	for _, m := range c.broadband {
		m.Clear()
	}
	c.frames, c.loudest = 0, 0
}

func (c *counter) reset() {
	c.restart()
	c.previous = -1
}

// add takes one line of a frame that was scaled from power to 1.
func (c *counter) add(line int, products []simd.Complex, power float32) {
	for i := range products {
		c.broadband[c.frames][i/c.mics][i%c.mics] += float64(power) * float64(products[i].Re.Sum())
	}
	if above := line - firstCounted; above >= 0 && above%countStep == 0 {
		weight := simd.Complex{Re: simd.Splat(power / c.loudest)}
		simd.AddScaled(c.bins[above/countStep*len(products):][:len(products)], products, &weight)
	}
}

// startFrame keeps the sums on the scale of the loudest frame so far.
func (c *counter) startFrame(power float32) {
	if power > c.loudest {
		scale := simd.Splat(c.loudest / power)
		simd.Scale(c.bins, c.bins, &scale)
		c.loudest = power
	}
}

// endFrame updates the count at the end of a stretch. After the first, two
// stretches in a row must agree: a talker who moves counts twice in one.
func (c *counter) endFrame(v *Verdict, use separator.MicSet) {
	if c.frames++; c.frames < countFrames {
		return
	}
	count := 0
	if v.Decided && !v.Delays {
		count = c.livelyDirections()
	}
	if v.Decided && count == 0 {
		count = c.largestGap(use.Len())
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

// largestGap finds where the eigenvalues of the bins' covariances drop from
// those of sources to those of echo and noise.
func (c *counter) largestGap(mics int) (count int) {
	var space [mostCounted + 1]float64
	levels := space[:min(len(space), mics)]
	for rest := c.bins; len(rest) > 0; rest = rest[c.mics*c.mics:] {
		floor := 1e-6 * simd.Trace(rest, c.mics)[0]
		for i := range levels {
			for _, value := range c.deflate(rest[:c.mics*c.mics]) {
				levels[i] += 10 * math.Log10(float64(max(value, floor)+tiny)) / (countedLines * simd.Lanes)
			}
		}
	}
	largest, next := 0.0, float64(leastGap-leastLead)
	for k := 2; k < len(levels); k++ {
		gap := levels[k-1] - levels[k]
		if next = max(next, min(gap, largest)); gap > largest {
			largest, count = gap, k
		}
	}
	// A lone source drops further still, after the first.
	if count == 0 || count == 2 && largest < pairGap || largest < next+leastLead || levels[0]-levels[1] > largest {
		return 0
	}
	return count
}

// deflate removes the strongest direction from a covariance, found by power
// iteration, and returns its eigenvalue.
func (c *counter) deflate(covariance []simd.Complex) simd.Real {
	for m := range c.image {
		c.image[m] = simd.Complex{Re: simd.Splat(1), Im: simd.Splat(float32(m * m % 5))}
	}
	var product simd.Complex
	for range 8 {
		simd.DotConj(&product, c.image, c.image)
		for l, power := range product.Re {
			product.Re[l] = float32(1 / math.Sqrt(float64(power)+tiny))
		}
		simd.Scale(c.vector, c.image, &product.Re)
		simd.MatVec(c.image, covariance, c.vector)
	}
	simd.DotConj(&product, c.image, c.vector)
	var scale simd.Real
	for l, value := range product.Re {
		if value > 1e-12 {
			scale[l] = -1 / value
		}
	}
	simd.Scale(c.vector, c.image, &scale)
	for m := range c.vector {
		c.vector[m].Conj()
	}
	for m := range c.image {
		simd.AddScaled(covariance[m*c.mics:][:c.mics], c.vector, &c.image[m])
	}
	return product.Re
}
