package bench

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
)

const (
	pairLoudness = 0.05 // RMS, pauses included
	fadeSeconds  = 0.01
)

// Pair is one source as A and as B separate it: in step, and equally loud.
type Pair [2][]float32

func (b *Bench) pairKey(output int) string {
	return fmt.Sprint("pair ", b.opened, b.A.Params, b.B.Params, output)
}

func (b *Bench) render(output int) task {
	key, sound, settings := b.pairKey(output), b.Sound, [2]separator.Params{b.A.Params, b.B.Params}
	return task{key, func(ctx context.Context, post func(func())) {
		var outputs [2][][]float32
		for side, p := range settings {
			var err error
			if outputs[side], err = sweep.Render(ctx, sound, p); err != nil || len(outputs[side]) == 0 {
				post(func() { b.Pair, b.rendered = nil, key }) // its curve has the error
				return
			}
		}
		// Two tunings need not put the sources in the same order.
		heard := outputs[1][min(output, len(outputs[1])-1)]
		pair := &Pair{levelled(likest(outputs[0], heard)), levelled(heard)}
		post(func() { b.Pair, b.rendered = pair, key })
	}}
}

func dot(a, b []float32) (sum float64) {
	for i, v := range a {
		sum += float64(v) * float64(b[i])
	}
	return sum
}

// likest compares the second halves, where both have learnt.
func likest(signals [][]float32, to []float32) []float32 {
	half, best, most := len(to)/2, signals[0], 0.0
	for _, s := range signals {
		if likeness := math.Abs(dot(s[half:], to[half:])) / math.Sqrt(dot(s[half:], s[half:])); likeness > most {
			best, most = s, likeness
		}
	}
	return best
}

func levelled(signal []float32) []float32 {
	const mostGain = 100
	gain := float32(min(pairLoudness/math.Sqrt(dot(signal, signal)/float64(len(signal))), mostGain))
	for i := range signal {
		signal[i] *= gain
	}
	return signal
}

// Player is a Speaker that plays a Pair in a loop, in place of what it is
// given. Any goroutine may call Choose and Seconds.
type Player struct {
	pipeline.Speaker
	rate   int
	choice atomic.Pointer[choice]
	at     atomic.Int64

	gains [2]float32
	block [512]float32
}

type choice struct {
	pair  *Pair
	gains [2]float32
}

// NewPlayer returns a Player that is silent until Choose.
func NewPlayer(to pipeline.Speaker, rate int) *Player {
	p := &Player{Speaker: to, rate: rate}
	p.choice.Store(&choice{})
	return p
}

// Choose fades to side 0 or 1 of a pair, at the same moment of the sound; nil is silence.
func (p *Player) Choose(pair *Pair, side int, volumeDB float64) {
	c := choice{pair: pair}
	if c.gains[side] = float32(math.Pow(10, volumeDB/20)); c != *p.choice.Load() {
		p.choice.Store(&c)
	}
}

// Seconds is the moment that is being played.
func (p *Player) Seconds() float64 { return float64(p.at.Load()) / float64(p.rate) }

// Play implements pipeline.Speaker.
func (p *Player) Play(mono []float32) {
	c, at, step := p.choice.Load(), int(p.at.Load()), 1/(fadeSeconds*float32(p.rate))
	for left := len(mono); left > 0; left -= len(p.block) {
		block := p.block[:min(left, len(p.block))]
		clear(block)
		for i := 0; c.pair != nil && i < len(block); i++ {
			at = (at + 1) % len(c.pair[0])
			for side, signal := range c.pair {
				p.gains[side] += (c.gains[side] - p.gains[side]) * step
				block[i] += p.gains[side] * signal[at]
			}
			block[i] = min(max(block[i], -1), 1)
		}
		p.Speaker.Play(block)
	}
	p.at.Store(int64(at))
}
