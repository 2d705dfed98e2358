package condition

import "math"

const (
	// offsetMemory is in seconds. A high-pass filter this slow shifts the
	// phase of 100 Hz by -90 dB.
	offsetMemory = 60

	// The offset has stepped when two spans in a row are left with much the
	// same mean, which is large beside their sound and not lost under the
	// stream's usual level.
	spanTicks     = 20
	stepShare     = 0.3
	stepAgreement = 0.25
	smallestStep  = 0.02
	jumpShare     = 0.3 // of that level: a step that would spoil a whole take's statistics
	levelPerSpan  = 0.98

	// The offset wanders after so many steps of wanderShare of that level, which are forgotten in half a minute.
	wanderSteps, wanderShare, stepsPerSpan = 3.5, 0.1, 0.993
)

// offset is each channel's DC: the mean of all frames so far, until that
// reaches offsetMemory. Every channel has the same weights, so the mixing is
// left as it is.
type offset struct {
	mean          []float64
	count, memory int64
	begun         bool // whether there has been a frame to take the mean from
	fixed         bool // whether the mean is that of the whole take

	wanders bool // the mean is left alone, and filter takes out the rest
	filter  highPass

	span     []moments
	jumped   bool
	steps    float64 // of late
	ticks    int
	lastMean []float64
	level    []float64 // slowly falling peak of the spans' variance
}

func newOffset(rate, mics int) offset {
	return offset{
		memory: int64(offsetMemory * rate), mean: make([]float64, mics),
		span: make([]moments, mics), lastMean: make([]float64, mics), level: make([]float64, mics),
		filter: newHighPass(rate, mics),
	}
}

// begin takes the first frame that is not silent as the mean of the first tick.
func (o *offset) begin(frames []float32) {
	for mics := len(o.mean); !o.begun && len(frames) > 0; frames = frames[mics:] {
		o.begun = topBits(frames[:mics]) != 0
		for mic, v := range frames[:mics] {
			o.mean[mic] = float64(v)
		}
	}
}

// endTick takes in a tick of which heard frames were not digital silence. It
// starts the means afresh when an offset has stepped, which so long a memory
// would take minutes to follow.
func (o *offset) endTick(sums []moments, tick, heard int) {
	if o.fixed || o.wanders {
		return
	}
	o.count = min(o.count+int64(heard), o.memory)
	for mic, s := range sums {
		o.mean[mic] += s.sum / float64(max(o.count, 1))
		o.span[mic].sum += s.sum
		o.span[mic].squares += s.squares
	}
	if o.ticks++; o.ticks < spanTicks {
		return
	}
	frames := float64(spanTicks * tick)
	stepped, far := false, false
	for mic, s := range o.span {
		mean, power := s.sum/frames, s.squares/frames
		o.level[mic] = max(o.level[mic]*levelPerSpan, power-mean*mean)
		large := mean*mean > max(stepShare*stepShare*power, smallestStep*smallestStep*o.level[mic])
		if large && math.Abs(mean-o.lastMean[mic]) < stepAgreement*math.Abs(mean) {
			stepped = true
			far = far || mean*mean > wanderShare*wanderShare*o.level[mic]
			o.jumped = o.jumped || mean*mean > jumpShare*jumpShare*o.level[mic]
		}
		o.lastMean[mic] = mean
	}
	if o.steps *= stepsPerSpan; far {
		o.steps++
		o.wanders = o.steps > wanderSteps
	}
	if stepped {
		for mic := range o.mean {
			o.mean[mic] += o.lastMean[mic]
		}
		o.count = int64(frames)
		clear(o.lastMean)
	}
	clear(o.span)
	o.ticks = 0
}
