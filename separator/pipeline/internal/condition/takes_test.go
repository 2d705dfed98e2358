package condition

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

// take is a recording by channel. Its methods return new signals.
type take []signal

type signal []float32

const takeSeconds = 10

func build(spec scene.Spec) *scene.Mixture {
	spec.Rate, spec.Duration = max(spec.Rate, rate), takeSeconds*time.Second
	m, err := scene.Build(spec)
	if err != nil {
		panic(err)
	}
	return m
}

func takeOf(m *scene.Mixture) take {
	t := make(take, m.Format.Channels)
	for i, v := range m.Samples {
		t[i%len(t)] = append(t[i%len(t)], v)
	}
	return t
}

var (
	room  = build(scene.Spec{Mics: 4, Sources: 2, Seed: 1, Noise: 1e-3, RT60: 300 * time.Millisecond})
	array = takeOf(room)
)

// dry is a talker alone, at about the level at which the array hears them.
func dry(talker int) signal { return signal(room.Sources[talker]).times(0.035) }

func heard(talker int) signal { return room.Image(talker, 0) }

func (t take) with(mic int, s signal) take {
	t = slices.Clone(t)
	t[mic] = s
	return t
}

func (t take) frames() []float32 {
	x := make([]float32, len(t)*len(t[0]))
	for i := range x {
		x[i] = t[i%len(t)][i/len(t)]
	}
	return x
}

func generate(value func(i int) float64) signal {
	s := make(signal, takeSeconds*rate)
	for i := range s {
		s[i] = float32(value(i))
	}
	return s
}

// hiss is white noise, in dB over the array's level.
func hiss(db float64, seed uint64) signal {
	rng, gain := rand.New(rand.NewPCG(seed, 7)), 0.05*math.Pow(10, db/20)
	return generate(func(int) float64 { return gain * rng.NormFloat64() })
}

// rumble is noise with a fan's colour.
func rumble(db float64, seed uint64) signal {
	white, last := hiss(db, seed), 0.0
	return generate(func(i int) float64 { last = 0.95*last + 0.31*float64(white[i]); return last })
}

func (s signal) times(gain float64) signal {
	return generate(func(i int) float64 { return gain * float64(s[i]) })
}

func (s signal) plus(other signal) signal {
	return generate(func(i int) float64 { return float64(s[i] + other[i]) })
}

// delayed interpolates in a straight line between samples.
func (s signal) delayed(frames float64) signal {
	whole, part := math.Modf(frames)
	return generate(func(i int) float64 {
		if i -= int(whole); i < 1 {
			return 0
		}
		return (1-part)*float64(s[i]) + part*float64(s[i-1])
	})
}

// during is s from one second to another, and silence elsewhere.
func (s signal) during(from, to float64) signal {
	out := make(signal, len(s))
	copy(out[int(from*rate):], s[int(from*rate):int(to*rate)])
	return out
}

// inBursts keeps a length of s every 0.37 s, from 1 s on.
func (s signal) inBursts(length int) signal {
	return generate(func(i int) float64 {
		if i < rate || i%(37*rate/100+3) >= length {
			return 0
		}
		return float64(s[i])
	})
}

// firmware is the array's sum, levelled, gated and late.
func firmware(t take, late float64) signal {
	sum := generate(func(int) float64 { return 0 })
	for _, s := range t {
		sum = sum.plus(s)
	}
	fast, slow := 0.0, 0.01
	return generate(func(i int) float64 {
		v := float64(sum[i])
		fast += (v*v - fast) / 200
		slow += (v*v - slow) / 4000
		return 0.1 * v * max(fast/(fast+0.01), 0.15) / math.Sqrt(slow+1e-3)
	}).delayed(late).plus(hiss(-50, 9))
}

// outcome is what a Survey made of a take.
type outcome struct {
	Survey
	reports []Report // by tick
	changes int      // of the microphones in use
	out     []float32
}

func survey(rate int, t take) outcome {
	x := t.frames()
	o := outcome{Survey: NewSurvey(rate, len(t)), out: make([]float32, len(x))}
	for at, use := 0, separator.AllMics(len(t)); at < len(x); {
		frames, _ := o.Process(o.out[at:], x[at:])
		at += frames * len(t)
		o.reports = append(o.reports, o.Report())
		if o.InUse() != use {
			use = o.InUse()
			o.changes++
		}
	}
	return o
}

// at is the report at a time, without what is no fault.
func (o outcome) at(seconds float64) Report {
	return faultsOf(o.reports[int(seconds*TicksPerSecond)-1])
}

func faultsOf(r Report) Report {
	r.Tracks, r.Gated, r.Sounded, r.Clipping = 0, 0, false, 0
	return r
}
