// Package listen makes the one channel that a person hears.
package listen

import (
	"math"

	"unbraid/separator"
)

// What can be listened to, besides the outputs, which count from 1.
const (
	Mute    = 0
	Mixture = -1
)

// Ceiling is the largest sample that a Mixer lets out: -1 dB.
const Ceiling = 0.89

const (
	fadeSeconds     = 0.03
	releaseSeconds  = 0.15
	loudnessSeconds = 3
	// The mixture is matched within these bounds, so that a silent output does
	// not mute it.
	leastMatch, mostMatch = 0.03, 4
)

// Mixer crossfades between the outputs and the mixture, and limits the result.
// It allocates only when it is made.
type Mixer struct {
	mics, width       int
	fadeStep, release float32
	loudnessStep      float64

	// By channel: the outputs, then the microphones.
	weights [2 * separator.MaxMics]float32

	outputPower  [separator.MaxMics]float64
	mixturePower float64
	matchTo      int // the output that was last listened to
	match        float32

	past []float32 // a ring of input frames, to keep the mixture in time
	now  int
	cut  float32 // 1 - the limiter's gain
}

// NewMixer makes a Mixer for so wide a frame of outputs, which trail the input by at most mostLatency frames.
func NewMixer(rate, mics, width, mostLatency int) *Mixer {
	return &Mixer{
		mics:         mics,
		width:        width,
		fadeStep:     float32(1 / (fadeSeconds * float64(rate))),
		release:      float32(math.Exp(-1 / (releaseSeconds * float64(rate)))),
		loudnessStep: 1 / (loudnessSeconds * float64(rate)),
		match:        1,
		past:         make([]float32, (mostLatency+1)*mics),
	}
}

// Choice says what to play.
type Choice struct {
	Listen  int // Mute, Mixture or an output
	Mic     int // the microphone that stands for the mixture
	Latency int // frames by which the outputs trail the input
}

// Process fills dst from as many frames of inputs and outputs.
func (m *Mixer) Process(dst, inputs, outputs []float32, c Choice) {
	wanted := -1
	switch {
	case c.Listen == Mixture:
		wanted = m.width + c.Mic
	case c.Listen >= 1 && c.Listen <= m.width:
		wanted, m.matchTo = c.Listen-1, c.Listen-1
	}
	match, back := m.matchingGain(), min(c.Latency*m.mics, len(m.past)-m.mics)
	var outputEnergy [separator.MaxMics]float32
	var mixtureEnergy float32
	for f := range dst {
		out, in := outputs[f*m.width:][:m.width], m.delay(inputs[f*m.mics:][:m.mics], back)
		m.match += (match - m.match) * m.fadeStep
		var sum, mixture float32
		for k, v := range out {
			outputEnergy[k] += v * v
			sum += m.fade(k, wanted) * v
		}
		for mic, v := range in {
			mixture += m.fade(m.width+mic, wanted) * v
		}
		mixtureEnergy += in[c.Mic] * in[c.Mic]
		dst[f] = m.limit(sum + m.match*mixture)
	}
	keep := math.Exp(-float64(len(dst)) * m.loudnessStep)
	m.mixturePower = keep*m.mixturePower + float64(mixtureEnergy)
	for k := range m.width {
		m.outputPower[k] = keep*m.outputPower[k] + float64(outputEnergy[k])
	}
}

func (m *Mixer) matchingGain() float32 {
	ratio := m.outputPower[m.matchTo] / m.mixturePower
	if !(ratio >= 0) || math.IsInf(ratio, 0) {
		return m.match
	}
	return float32(min(max(math.Sqrt(ratio), leastMatch), mostMatch))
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
func (m *Mixer) fade(channel, wanted int) float32 {
	w := &m.weights[channel]
	if channel == wanted {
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
