package echo

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

const rate, mics = 16000, 2

var talk = sync.OnceValue(func() []float32 {
	m, err := scene.Build(scene.Spec{Rate: rate, Mics: mics, Sources: 2, Duration: 12 * time.Second, Seed: 3, Noise: 2e-6, RT60: 300 * time.Millisecond})
	if err != nil {
		panic(err)
	}
	for i := range m.Samples {
		m.Samples[i] /= 4
	}
	return m.Samples
})

// response is a loudspeaker's: of unit power, a quarter of which comes directly.
func response(seed uint64) [][]float32 {
	const decaySeconds = 0.05
	random, taps := rand.New(rand.NewPCG(seed, 0)), table[float32](mics, rate/4)
	for m := range taps {
		direct, decay := rate/400+int(seed)*7+m, decaySeconds*float64(rate)
		taps[m][direct] = 0.5
		for n := direct + 1; n < len(taps[m]); n++ {
			taps[m][n] = float32(random.NormFloat64() * math.Sqrt(1.5/decay) * math.Exp(-float64(n-direct)/decay))
		}
	}
	return taps
}

func TestALoopAtUnityIsFollowed(t *testing.T) {
	for name, c := range map[string]struct{ before, change func(*stage) }{
		"drift":      {before: func(s *stage) { s.drift = -150e-6 }},
		"television": {before: func(s *stage) { s.delay = 0.5 }},
		"underrun":   {change: func(s *stage) { s.delay += 0.0213 }},
		"skip":       {func(s *stage) { s.delay = 0.08 }, func(s *stage) { s.delay = 0.0267 }},
		"louder":     {func(s *stage) { s.gain /= 2 }, func(s *stage) { s.gain *= 2 }},
		"quieter":    {change: func(s *stage) { s.gain /= 3 }},
		"moved":      {change: func(s *stage) { s.place(response(2)) }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStage(rate, talk(), response(1), 0)
			if c.before != nil {
				c.before(s)
			}
			if s.run(6); c.change != nil {
				c.change(s)
			}
			s.run(3)
			if clear := s.run(3); clear < 12 || !s.Heard() || s.Canceller.gain < 0.7 {
				t.Errorf("the talk is %.1f dB over the loudspeaker, which has a gain of %.2f", clear, s.Canceller.gain)
			}
		})
	}
}

func TestHeadphonesChangeNothing(t *testing.T) {
	random, notes := rand.New(rand.NewPCG(1, 1)), make([]float32, 12*rate*mics)
	for i := range notes {
		seconds := float64(i/mics) / rate
		v, pitch := 0.001*random.NormFloat64(), 110*math.Pow(2, float64(int(seconds)*5%12)/12)
		for harmonic := 1.0; harmonic < 15; harmonic++ {
			v += 0.02 / harmonic * math.Sin(2*math.Pi*pitch*harmonic*seconds)
		}
		notes[i] = float32(v)
	}
	clicks := make([]float32, len(notes))
	for at := 0; at < len(clicks); at += mics * (rate/5 + random.IntN(rate/3)) {
		clicks[at] = 0.3
	}
	for name, near := range map[string][]float32{"talk": talk(), "clicks": clicks, "held notes": notes} {
		s := newStage(rate, near, response(1), math.Inf(-1))
		if clear := s.run(12); !math.IsInf(clear, 1) || s.guard.howls > 0 || s.Canceller.gain != 1 {
			t.Errorf("%s: changed at -%.0f dB, with %d howls", name, clear, s.guard.howls)
		}
	}
}

func TestALoudspeakerThatGoesQuietIsLetGo(t *testing.T) {
	s := newStage(rate, talk(), response(1), 0)
	s.run(5)
	s.gain = 0
	s.run(4)
	if clear := s.run(2); s.Heard() || !math.IsInf(clear, 1) || s.Canceller.gain != 1 {
		t.Errorf("still changed at -%.0f dB, and played with a gain of %.2f", clear, s.Canceller.gain)
	}
}

func TestALoopThatNeverWasIsLetGo(t *testing.T) {
	s := newStage(rate, talk(), response(1), math.Inf(-1))
	s.run(2)
	s.filter.doubt(0.2)
	s.lock(loop{position: s.history.newest() - rate/10, delay: 6})
	if s.run(6); s.Heard() || s.shifter.mix != 0 {
		t.Errorf("after 6 s it is heard %v, and shifted by %g", s.Heard(), s.shifter.mix)
	}
}

func TestAHowlIsDuckedWithinHalfASecond(t *testing.T) {
	s := newStage(rate, talk(), response(1), -6)
	s.run(4)
	s.gain *= 10
	s.run(3)
	loud := func(v float32) bool { return math.Abs(float64(v)) > 0.4 }
	start := slices.IndexFunc(s.played, loud)
	if start < 0 {
		t.Fatal("it did not howl")
	}
	if howls, ducked := s.Howls(); howls == 0 || !ducked || slices.ContainsFunc(s.played[start+rate/2:][:rate], loud) {
		t.Errorf("%d howls, ducked %v, or still loud after half a second", howls, ducked)
	}
}

func TestBadSamplesAreSurvived(t *testing.T) {
	s := newStage(rate, talk(), response(1), 0)
	s.run(4)
	bad := slices.Repeat([]float32{float32(math.NaN()), 1e30}, 8)
	s.Cancel(make([]float32, len(bad)), bad, separator.AllMics(mics), 0)
	s.run(3)
	if clear := s.run(3); !(clear > 12) {
		t.Errorf("the talk is %.1f dB over the loudspeaker", clear)
	}
}

// BenchmarkCancel gives the share of a core at 48 kHz with four microphones.
func BenchmarkCancel(b *testing.B) {
	for name, gain := range map[string]float32{"headphones": 0, "loudspeaker": 0.5} {
		b.Run(name, func(b *testing.B) {
			const rate, mics, frames, delay = 48000, 4, 240, 2400
			random, played := rand.New(rand.NewPCG(1, 1)), make([]float32, 2*rate)
			heard := make([]float32, len(played)*mics)
			for n := range played {
				played[n] = float32(0.01 * random.NormFloat64())
				for m := range mics {
					heard[(n+delay)%len(played)*mics+m] = gain*played[n] + float32(0.01*random.NormFloat64())
				}
			}
			c, cleaned, mono, at := New(rate, mics, rate), make([]float32, frames*mics), make([]float32, frames), 0
			for b.Loop() {
				c.Cancel(cleaned, heard[at*mics:][:frames*mics], separator.AllMics(mics), 0)
				c.Prepare(mono[:copy(mono, played[at:])])
				c.Played(played[at:][:frames])
				at = (at + frames) % len(played)
			}
			if c.Heard() != (gain > 0) {
				b.Errorf("heard %v", c.Heard())
			}
			b.ReportMetric(100*b.Elapsed().Seconds()*rate/float64(b.N*frames), "%core")
		})
	}
}
