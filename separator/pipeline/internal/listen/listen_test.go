package listen

import (
	"math"
	"slices"
	"testing"
)

const (
	rate  = 16000
	mics  = 2
	block = 80
)

// player feeds a Mixer tones: a loud one as the input, and quieter ones as the outputs.
type player struct {
	*Mixer
	gain  float64
	frame int
}

func newPlayer(gain float64) *player {
	return &player{Mixer: NewMixer(rate, mics, mics, 512), gain: gain}
}

func tone(hertz float64, frame int) float64 {
	return math.Sin(2 * math.Pi * hertz * float64(frame) / rate)
}

func (p *player) play(seconds float64, c Choice) (heard []float32) {
	in, out, mono := make([]float32, block*mics), make([]float32, block*mics), make([]float32, block)
	for range int(seconds * rate / block) {
		for f := range block {
			in[2*f] = float32(p.gain * tone(70, p.frame))
			out[2*f], out[2*f+1] = float32(p.gain/2*tone(110, p.frame)), float32(p.gain/4*tone(70, p.frame-c.Latency))
			p.frame++
		}
		p.Process(mono, in, out, c)
		heard = append(heard, mono...)
	}
	return heard
}

func TestSwitchingNeverClicks(t *testing.T) {
	p := newPlayer(0.8)
	var heard []float32
	for i, to := range []int{1, 2, Mixture, 1, Mute, 2, 9, 1, Mute} {
		heard = append(heard, p.play(0.01+0.045*float64(i%3), Choice{Listen: to})...)
	}
	const steepest = 0.8 * 2 * math.Pi * 70 / rate // of the loudest tone
	for i := 1; i < len(heard); i++ {
		if step := math.Abs(float64(heard[i] - heard[i-1])); step > 1.1*steepest {
			t.Fatalf("a step of %g at frame %d", step, i)
		}
	}
	if slices.Max(heard) < 0.3 || heard[len(heard)-1] != 0 {
		t.Errorf("peak %g, last %g", slices.Max(heard), heard[len(heard)-1])
	}
}

func TestMixtureMatchesTheLastOutputInLevelAndTime(t *testing.T) {
	p := newPlayer(0.8)
	output := p.play(2, Choice{Listen: 2, Latency: 300})
	mixture := p.play(2, Choice{Listen: Mixture, Latency: 300})
	for i := rate; i < len(output); i++ {
		if math.Abs(float64(output[i]-mixture[i])) > 0.005 {
			t.Fatalf("frame %d: the output is %g and the mixture %g", i, output[i], mixture[i])
		}
	}
}

func TestLimiterHoldsTheCeilingAndLetsGo(t *testing.T) {
	p := newPlayer(1000)
	loud := p.play(0.5, Choice{Listen: 1})
	p.gain = 0.5
	after := p.play(3, Choice{Listen: 1})[2*rate:]
	if top := max(slices.Max(loud), -slices.Min(loud)); top > Ceiling || top < 0.8 || math.Abs(float64(slices.Max(after))-0.25) > 1e-3 {
		t.Errorf("peak %g, and %g afterwards", top, slices.Max(after))
	}
}
