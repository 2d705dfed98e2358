// Package listen makes the one channel that a person hears.
package listen

import (
	"math"

	"unbraid/separator"
)

// Ceiling is the largest sample that a Mixer lets out: -1 dB.
const Ceiling = 0.89

const (
	fadeSeconds     = 0.03
	releaseSeconds  = 0.15
	loudnessSeconds = 3
	// Levelling follows a fall in the wanted gain quickly, and a rise slowly.
	fallSeconds, riseSeconds = 0.05, 0.5
	// The mixture is matched within these bounds, so that a silent output does
	// not mute it.
	leastMatch, mostMatch = 0.03, 4
)

// Mixer adds up outputs, or plays the mixture, with crossfades, and limits the result.
// It allocates only when it is made.
type Mixer struct {
	mics, width       int
	fadeStep, release float32
	fall, rise        float32
	loudnessStep      float64

	// By channel: the outputs, then the microphones.
	weights [2 * separator.MaxMics]float32

	leveller leveller
	gains    [separator.MaxMics]float32 // by output
	volume   float32

	outputPower  [separator.MaxMics]float64
	mixturePower float64
	matchTo      separator.MicSet // the outputs that were last listened to
	match        float32

	past []float32 // a ring of input frames, to keep the mixture in time
	now  int
	cut  float32 // 1 - the limiter's gain
	last float32 // the last sample that was let out
}

// NewMixer makes a Mixer for so wide a frame of outputs, which trail the input by at most mostLatency frames.
func NewMixer(rate, mics, width, mostLatency int) *Mixer {
	m := &Mixer{
		mics:         mics,
		width:        width,
		fadeStep:     float32(1 / (fadeSeconds * float64(rate))),
		release:      float32(math.Exp(-1 / (releaseSeconds * float64(rate)))),
		loudnessStep: 1 / (loudnessSeconds * float64(rate)),
		fall:         float32(1 / (fallSeconds * float64(rate))),
		rise:         float32(1 / (riseSeconds * float64(rate))),
		leveller:     newLeveller(rate, width),
		volume:       1,
		matchTo:      1,
		match:        1,
		past:         make([]float32, (mostLatency+1)*mics),
	}
	for k := range m.gains {
		m.gains[k] = 1
	}
	return m
}

// Choice says what to play.
type Choice struct {
	Outputs  separator.MicSet
	Mixture  bool // in their place
	Levelled bool
	Gain     float32
	Mic      int // the microphone that stands for the mixture
	Latency  int // frames by which the outputs trail the input
}

// Process fills dst from as many frames of inputs and outputs.
func (m *Mixer) Process(dst, inputs, outputs []float32, c Choice) {
	wanted := c.Outputs & separator.AllMics(m.width) // by channel
	if c.Mixture {
		wanted = 1 << (m.width + c.Mic)
	} else if wanted != 0 {
		m.matchTo = wanted
	}
	var outputEnergy, steps [separator.MaxMics]float32
	m.planGains(steps[:m.width], c.Levelled, len(dst))
	match, back := m.matchingGain(), min(c.Latency*m.mics, len(m.past)-m.mics)
	var mixtureEnergy float32
	for f := range dst {
		out, in := outputs[f*m.width:][:m.width], m.delay(inputs[f*m.mics:][:m.mics], back)
		m.match += (match - m.match) * m.fadeStep
		m.volume += (c.Gain - m.volume) * m.fadeStep
		var sum, mixture float32
		for k, v := range out {
			outputEnergy[k] += v * v
			m.gains[k] += steps[k]
			sum += m.fade(k, wanted) * m.gains[k] * v
		}
		for mic, v := range in {
			mixture += m.fade(m.width+mic, wanted) * v
		}
		mixtureEnergy += in[c.Mic] * in[c.Mic]
		dst[f] = m.limit(m.volume * (sum + m.match*mixture))
	}
	if len(dst) > 0 {
		m.last = dst[len(dst)-1]
	}
	m.leveller.feed(outputEnergy[:], len(dst))
	keep := math.Exp(-float64(len(dst)) * m.loudnessStep)
	m.mixturePower = keep*m.mixturePower + float64(mixtureEnergy)
	for k := range m.width {
		m.outputPower[k] = keep*m.outputPower[k] + float64(outputEnergy[k])
	}
}

// Rest fills dst with the silence of a pause, which begins and ends without a click.
func (m *Mixer) Rest(dst []float32) {
	clear(m.weights[:])
	for f := range dst {
		m.last -= max(-m.fadeStep, min(m.last, m.fadeStep))
		dst[f] = m.last
	}
}

// planGains sets the step per frame of each output's gain, for so many frames.
func (m *Mixer) planGains(steps []float32, levelled bool, frames int) {
	m.leveller.gains(steps)
	for k, wanted := range steps {
		if !levelled {
			wanted = 1
		}
		speed := m.rise
		if wanted < m.gains[k] {
			speed = m.fall
		}
		steps[k] = (wanted - m.gains[k]) * min(speed, 1/float32(frames))
	}
}

func (m *Mixer) matchingGain() float32 {
	var power, plain float64
	for k, gain := range m.gains[:m.width] {
		if m.matchTo.Has(k) {
			power += m.outputPower[k] * float64(gain*gain)
			plain += m.outputPower[k]
		}
	}
	ratio := plain / m.mixturePower
	if !(ratio >= 0) || math.IsInf(ratio, 0) {
		return m.match
	}
	match := min(max(math.Sqrt(ratio), leastMatch), mostMatch)
	if plain > 0 {
		match *= math.Sqrt(power / plain)
	}
	return float32(match)
}

// delay stores a frame and returns the one from back samples earlier.
func (m *Mixer) delay(frame []float32, back int) []float32 {
	copy(m.past[m.now:], frame)
	then := m.now - back
	if then < 0 {
		then += len(m.past)
	}
	if m.now += m.mics; m.now == len(m.past) {
		m.now = 0
	}
	return m.past[then:][:m.mics]
}

// fade moves a channel's weight one frame on, and returns it.
func (m *Mixer) fade(channel int, wanted separator.MicSet) float32 {
	w := &m.weights[channel]
	if wanted.Has(channel) {
		*w = min(*w+m.fadeStep, 1)
	} else if *w != 0 {
		*w = max(*w-m.fadeStep, 0)
	}
	return *w
}

// limit turns the gain down at once and lets it back up slowly.
func (m *Mixer) limit(v float32) float32 {
	gain := 1 - m.cut
	if size := max(v, -v); size*gain > Ceiling {
		gain = Ceiling / size
	}
	if m.cut = (1 - gain) * m.release; m.cut < 1e-5 {
		m.cut = 0
	}
	return max(-Ceiling, min(v*gain, Ceiling))
}
