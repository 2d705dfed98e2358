package chain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/metric"
)

const (
	rate   = 8000
	reverb = 200 * time.Millisecond
)

func mixture(t testing.TB, mics, sources int, seconds float64, rt60 time.Duration) *scene.Mixture {
	m, err := scene.Build(scene.Spec{
		Rate: rate, Mics: mics, Sources: sources, Duration: time.Duration(seconds * float64(time.Second)),
		Seed: 1, Noise: 1e-4, RT60: rt60,
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newChain(t testing.TB, mics int, p separator.Params) *Chain {
	c, err := New(Config{Rate: rate, Mics: mics}, &p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func process(c *Chain, x []float32) []float32 {
	dst := Signals{Clean: make([]float32, len(x)), Out: make([]float32, len(x))}
	c.Process(dst, x)
	return dst.Out
}

// worstIndex is the true index of the chain's worst output.
func worstIndex(c *Chain, m *scene.Mixture) float64 {
	var f separator.Filter
	c.Filter(&f)
	worst := metric.Floor
	for _, r := range metric.NewExact(rate, m.Sources).Read(m.Mixing, &f) {
		worst = max(worst, r.Index)
	}
	return worst
}

func TestResultDoesNotDependOnBlockSize(t *testing.T) {
	t.Parallel()
	// The count grows, the method changes, a sample is bad and a channel is a copy.
	m := mixture(t, 5, 3, 9, 0)
	for i := 0; i < len(m.Samples); i += 5 {
		m.Samples[i+3] = m.Samples[i]
	}
	m.Samples[50001] = float32(math.NaN())
	p := separator.Params{Denoise: true}
	want := process(newChain(t, 5, p), m.Samples)
	c, sizes := newChain(t, 5, p), rand.New(rand.NewPCG(1, 2))
	var got []float32
	for len(got) < len(want) {
		got = append(got, process(c, m.Samples[len(got):min(len(got)+5*sizes.IntN(200), len(want))])...)
	}
	if !slices.Equal(got, want) || magnitude(want) == 0 || c.State().Sources != 3 {
		t.Errorf("the outputs differ or are silent, or the count stood still: %+v", c.State())
	}
}

func TestAutoPicksTheMethodAndLosesNoLearning(t *testing.T) {
	t.Parallel()
	for method, rt60 := range map[separator.Method]time.Duration{separator.GCCA: 0, separator.Room: reverb} {
		m := mixture(t, 3, 2, 5, rt60)
		auto, asked := newChain(t, 3, separator.Params{Sources: 2}), newChain(t, 3, separator.Params{Method: method, Sources: 2})
		before := auto.State()
		got, want := process(auto, m.Samples), process(asked, m.Samples)
		s := auto.State()
		if s.Method != method || s.Why == before.Why || s.NeedsRoom || s.Latency != before.Latency || s.Latency > rate*32/1000 {
			t.Fatalf("for %s: %+v", method, s)
		}
		want = want[:len(want)-3*(s.Latency-asked.State().Latency)]
		// The outputs may be in another order.
		if last := 3 * rate; !slices.Equal(slices.Sorted(slices.Values(got[len(got)-last:])), slices.Sorted(slices.Values(want[len(want)-last:]))) {
			t.Errorf("auto does not end up with the very output of %s", method)
		}
	}
}

func TestAutoChangesItsMindWhenTheSignalDoes(t *testing.T) {
	t.Parallel()
	c := newChain(t, 3, separator.Params{Sources: 2})
	process(c, mixture(t, 3, 2, 4, 0).Samples)
	first, room := c.State().Method, mixture(t, 3, 2, 16, reverb)
	process(c, room.Samples)
	if then, index := c.State().Method, worstIndex(c, room); first != separator.GCCA || then != separator.Room || index > -8 {
		t.Errorf("%s, then %s with an index of %.1f dB", first, then, index)
	}
}

func TestAutoInDoubtTakesRoom(t *testing.T) {
	t.Parallel()
	c, noise, hiss := newChain(t, 2, separator.Params{}), rand.New(rand.NewPCG(1, 2)), make([]float32, 2*9*rate)
	process(c, hiss)
	inSilence := c.State().Method
	for i := range hiss {
		hiss[i] = float32(0.01 * noise.NormFloat64())
	}
	if process(c, hiss); inSilence != separator.Room || c.State().Method != separator.Room || c.opinion.decided {
		t.Errorf("%s in silence, then %+v", inSilence, c.State())
	}
}

func TestAMethodWithoutDelaysIsToldOfARoom(t *testing.T) {
	t.Parallel()
	for rt60, want := range map[time.Duration]bool{0: false, reverb: true} {
		c := newChain(t, 3, separator.Params{Method: separator.DLP, Sources: 2})
		if process(c, mixture(t, 3, 2, 4, rt60).Samples); c.State().NeedsRoom != want {
			t.Errorf("with a reverberation of %v: %+v", rt60, c.State())
		}
	}
}

func TestSourceCount(t *testing.T) {
	t.Parallel()
	m := mixture(t, 4, 3, 10, 0)
	for _, method := range []separator.Method{separator.Auto, separator.DLP} {
		c := newChain(t, 4, separator.Params{Method: method})
		before := c.State()
		process(c, m.Samples)
		if s := c.State(); before.Sources != 2 || s.Sources != 3 || s.WhySources == before.WhySources || worstIndex(c, m) > -20 {
			t.Errorf("%s: %+v, with an index of %.1f dB", method, s, worstIndex(c, m))
		}
	}
	if s := newChain(t, 4, separator.Paper()).State(); s.Sources != 4 {
		t.Errorf("the paper's preset has %d sources for 4 microphones", s.Sources)
	}
}

func TestRoomAddsAnOutputForEachTalkerWithoutAnotherEngine(t *testing.T) {
	t.Parallel()
	m := mixture(t, 4, 3, 6, reverb)
	c := newChain(t, 4, separator.Params{})
	before, engine := c.State(), c.engine
	process(c, m.Samples)
	var status separator.Status
	c.Status(&status)
	if s := c.State(); before.Sources != 2 || s.Sources != 3 || s.WhySources == before.WhySources || talkersHeard(&status) != 3 || c.engine != engine || worstIndex(c, m) > -12 {
		t.Errorf("%+v, with an index of %.1f dB", s, worstIndex(c, m))
	}
}

func TestOutputDoesNotDependOnLaterInput(t *testing.T) {
	t.Parallel()
	const cut = 3 * (2*rate + 77)
	x := mixture(t, 3, 2, 2.5, reverb).Samples
	other := slices.Clone(x)
	slices.Reverse(other[cut:])
	for _, method := range separator.Methods() {
		p := separator.Params{Method: method, Sources: 2, Denoise: true, Lookahead: 20 * time.Millisecond}
		c := newChain(t, 3, p)
		a, b := process(c, x), process(newChain(t, 3, p), other)
		if !slices.Equal(a[:cut], b[:cut]) || slices.Equal(a, b) || c.State().Latency > rate/50 {
			t.Errorf("%s, with a latency of %d frames, is not causal", method, c.State().Latency)
		}
	}
}

func TestNoSettingGivesNaNOrABlast(t *testing.T) {
	t.Parallel()
	x := mixture(t, 3, 3, 1, 0).Samples
	x = slices.Concat(x, make([]float32, len(x)/4), x)
	huge := []float64{separator.MaxCoefficient, -separator.MaxCoefficient}
	for _, method := range []separator.Method{separator.DLP, separator.Direct, separator.LP, separator.GCCA, separator.CCA} {
		for _, p := range []separator.Params{
			{Mu: 1, BetaE: 1e-9, BetaY: 1e-9, BetaF: 1e-9, Denoise: true},
			{Mu: 1, BetaE: 1e-9, BetaF: 1 - 1e-15, B: huge, D: []float64{0}, PaperRule: true},
			{B: []float64{0}, D: huge, Lags: []int{separator.MaxLag, 1}},
		} {
			p.Method, p.Sources = method, 3
			if top := magnitude(process(newChain(t, 3, p), x)); !(top <= 2.1*magnitude(x)) {
				t.Errorf("%+v: a peak of %g from an input of %g", p, top, magnitude(x))
			}
		}
	}
}

// broken gives NaN until it is reset, and then blasts.
type broken struct {
	separator.Separator
	wasReset bool
}

func (b *broken) Reset() { b.wasReset = true }

func (b *broken) Process(dst, _ []float32) {
	for i := range dst {
		if dst[i] = float32(math.NaN()); b.wasReset {
			dst[i] = 1e30
		}
	}
}

func TestGuardContainsABrokenMethod(t *testing.T) {
	t.Parallel()
	x := mixture(t, 2, 2, 1, 0).Samples
	c := newChain(t, 2, separator.Params{Method: separator.GCCA, Sources: 2})
	c.heard.sep = &broken{Separator: c.heard.sep}
	if top := magnitude(process(c, x)); !(top > 0 && top <= 2.1*magnitude(x)) {
		t.Errorf("a peak of %g from an input of %g", top, magnitude(x))
	}
}

func TestSwapLeavesNoGapOrClick(t *testing.T) {
	t.Parallel()
	tone := make([]float32, 2*rate)
	for i := range tone {
		tone[i] = float32((0.3 + 0.1*float64(i%2)) * math.Sin(2*math.Pi*125*float64(i/2)/rate))
	}
	c := newChain(t, 2, separator.Params{Method: separator.DLP, Sources: 1, Freeze: true})
	out := process(c, tone)
	p := &separator.Params{Method: separator.Room, Sources: 2, Freeze: true}
	e, err := c.config.Build(p, 2)
	if err != nil || !c.Swap(e, p) || c.Swap(e, p) {
		t.Fatalf("one swap, and only one, must be taken: %v", err)
	}
	out = Narrow(make([]float32, 2*rate), append(out, process(c, tone)...), 2, 1)[rate/2:]
	const period = rate / 125
	for i := 1; i+period < len(out); i++ {
		if math.Abs(float64(out[i]-out[i-1])) > 0.06 || magnitude(out[i:i+period]) < 0.1 {
			t.Fatalf("a click or a gap at frame %d", i)
		}
	}
	if _, fading := c.Engine(); fading || c.State().Method != separator.Room {
		t.Errorf("%+v", c.State())
	}
}
