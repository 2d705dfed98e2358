package listen

import (
	"cmp"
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
	c.Gain = cmp.Or(c.Gain, 1)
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
	for i, to := range []Choice{{Outputs: 1}, {Outputs: 2}, {Mixture: true}, {Outputs: 1}, {}, {Outputs: 3}, {Outputs: 256}, {Outputs: 1}, {}} {
		heard = append(heard, p.play(0.01+0.045*float64(i%3), to)...)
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
	output := p.play(2, Choice{Outputs: 2, Latency: 300})
	mixture := p.play(2, Choice{Mixture: true, Latency: 300})
	for i := rate; i < len(output); i++ {
		if math.Abs(float64(output[i]-mixture[i])) > 0.005 {
			t.Fatalf("frame %d: the output is %g and the mixture %g", i, output[i], mixture[i])
		}
	}
}

func TestLimiterHoldsTheCeilingAndLetsGo(t *testing.T) {
	p := newPlayer(1000)
	loud := p.play(0.5, Choice{Outputs: 1})
	p.gain = 0.5
	after := p.play(3, Choice{Outputs: 1})[2*rate:]
	if top := max(slices.Max(loud), -slices.Min(loud)); top > Ceiling || top < 0.8 || math.Abs(float64(slices.Max(after))-0.25) > 1e-3 {
		t.Errorf("peak %g, and %g afterwards", top, slices.Max(after))
	}
}

func decibels(x []float32) float64 {
	var sum float64
	for _, v := range x {
		sum += float64(v * v)
	}
	return 10 * math.Log10(sum/float64(len(x)))
}

func TestLevellingBringsSpeechToOneLoudnessAndLeavesNoiseAndLeaks(t *testing.T) {
	const width, turn = 3, 4 * rate
	m, sizes := NewMixer(rate, mics, width, 0), [2]float64{0.3, 0.02}
	in, out, heard := make([]float32, block*mics), make([]float32, block*width), make([]float32, 4*turn)
	for at := 0; at < len(heard); at += block {
		for f := range block {
			// Two take turns in syllables, and leak into the third output, which otherwise hums.
			n, frame := at+f, out[f*width:][:width]
			who, voice := n/turn%2, 0.0
			if n%(rate/2) >= rate/4 {
				voice = sizes[who] * tone(200, n)
			}
			frame[who], frame[1-who], frame[2] = float32(voice), 0, float32(voice/30+1e-4*tone(50, n))
		}
		m.Process(heard[at:][:block], in, out, Choice{Outputs: 0b111, Levelled: true, Gain: 0.5})
	}
	want := 20 * math.Log10(Loudness/2)
	for who := range 2 {
		end := (3 + who) * turn
		if got := decibels(heard[end-rate/4 : end]); math.Abs(got-want) > 1 {
			t.Errorf("talker %d is at %.1f dB, want %.1f", who+1, got, want)
		}
	}
	if pause := decibels(heard[len(heard)-rate/2:][:rate/4]); pause > -90 {
		t.Errorf("the hum was turned up to %.0f dB", pause)
	}
}

func TestVolumeAppliesToTheMixtureToo(t *testing.T) {
	p := newPlayer(0.8)
	full := decibels(p.play(1, Choice{Outputs: 1})[rate/2:])
	for _, c := range []Choice{{Outputs: 1, Gain: 0.1}, {Mixture: true, Gain: 0.1}} {
		if got := decibels(p.play(1, c)[rate/2:]) - full; math.Abs(got+20) > 0.2 {
			t.Errorf("%+v: %.1f dB", c, got)
		}
	}
}
