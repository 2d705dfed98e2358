package condition

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"unbraid/separator"
)

const (
	rate = 16000
	mics = 3
)

// tones is independent sound on each channel, with no DC of its own.
func tones(seconds float64) []float32 {
	x := make([]float32, int(seconds*rate)*mics)
	for i := range x {
		t, mic := float64(i/mics)/rate, float64(i%mics)
		x[i] = float32(0.1*math.Sin(2*math.Pi*(101+60*mic)*t) + 0.05*math.Sin(2*math.Pi*(1234+300*mic)*t))
	}
	return x
}

// span calls edit on each frame from one time to another.
func span(x []float32, from, to float64, edit func(frame []float32)) []float32 {
	for f := int(from * rate); f < min(int(to*rate), len(x)/mics); f++ {
		edit(x[f*mics:][:mics])
	}
	return x
}

func run(c *Conditioner, x []float32) []float32 {
	y := make([]float32, len(x))
	c.ProcessAll(y, x)
	return y
}

// errorDB compares two streams from a time on.
func errorDB(got, want []float32, from float64) float64 {
	var wrong, power float64
	for i := int(from*rate) * mics; i < len(want); i++ {
		wrong += math.Pow(float64(got[i]-want[i]), 2)
		power += math.Pow(float64(want[i]), 2)
	}
	return 10 * math.Log10(wrong/power)
}

func addOffset(frame []float32) {
	for mic := range frame {
		frame[mic] += 0.05 * float32(mic+1)
	}
}

func TestRemovesOffsetWithoutColouring(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		x           []float32
		from, limit float64
	}{
		"no offset":       {tones(10), 5, -65},
		"offset":          {span(tones(10), 0, 10, addOffset), 5, -65},
		"offset from 3 s": {span(tones(10), 3, 10, addOffset), 5, -50},
	} {
		conditioner := New(rate, mics)
		if got := errorDB(run(conditioner, c.x), tones(10), c.from); !(got < c.limit) || conditioner.Report() != (Report{Sounded: true}) {
			t.Errorf("%s: error %.1f dB, report %+v", name, got, conditioner.Report())
		}
	}
}

func TestPassSubtractsTheMeanFromTheFirstFrame(t *testing.T) {
	t.Parallel()
	x := span(tones(4), 0, 4, addOffset)
	survey := NewSurvey(rate, mics)
	run(survey.Conditioner, x)
	if got := errorDB(run(survey.Pass(separator.AllMics(mics)), x), tones(4), 0); !(got < -100) {
		t.Errorf("error %.1f dB", got)
	}
}

func TestAnOffsetThatMovesIsFilteredOut(t *testing.T) {
	t.Parallel()
	wandering := tones(20)
	for i := range wandering {
		wandering[i] += float32(0.2 * math.Sin(2*math.Pi*0.4*float64(i/mics)/rate))
	}
	// The filter turns the lowest tone by 5 degrees, which counts as an error of -21 dB.
	if got := errorDB(run(New(rate, mics), wandering), tones(20), 10); !(got < -22) {
		t.Errorf("streaming: error %.1f dB", got)
	}
	for name, x := range map[string][]float32{"wander": wandering, "jump": span(tones(20), 3, 20, addOffset)} {
		survey := NewSurvey(rate, mics)
		run(survey.Conditioner, x)
		if got := errorDB(run(survey.Pass(separator.AllMics(mics)), x), tones(20), 0); !(got < -22) {
			t.Errorf("%s: error %.1f dB", name, got)
		}
	}
}

func TestTracksThatTakeTurnsAreNeverDead(t *testing.T) {
	t.Parallel()
	turn := func(mic int) func([]float32) {
		return func(f []float32) {
			v := f[mic] + 0.02
			clear(f)
			f[mic] = v
		}
	}
	x := span(span(span(tones(50), 0, 2, turn(0)), 2, 4, turn(1)), 4, 50, turn(2))
	s := NewSurvey(rate, mics)
	y := run(s.Conditioner, x)
	if r, steady := s.Findings(mics); !steady || r.LeftOut() != 0 || r.Gated != 0b111 || s.InUse() != 0b111 {
		t.Errorf("%+v, steady %v, in use %b", r, steady, s.InUse())
	}
	if last := y[len(y)-mics:]; last[0] != 0 || last[1] != 0 {
		t.Errorf("pauses came out as %v", last[:2])
	}
}

func TestSilenceIsNotAFaultAndStaysSilent(t *testing.T) {
	t.Parallel()
	x := span(span(tones(6), 0, 6, addOffset), 2, 6, func(f []float32) { clear(f) })
	c := New(rate, mics)
	y := run(c, slices.Concat(make([]float32, rate*mics), x))
	if c.Report() != (Report{Silent: true, Sounded: true}) || c.InUse() != separator.AllMics(mics) || slices.Max(y[4*rate*mics:]) != 0 || slices.Min(y[4*rate*mics:]) != 0 {
		t.Errorf("report %+v, in use %b", c.Report(), c.InUse())
	}
}

func TestFaultyChannelsAreLeftOutAndTakenBack(t *testing.T) {
	t.Parallel()
	noise := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		spoil        func(frame []float32)
		dead, copied separator.MicSet
	}{
		"zeros":       {func(f []float32) { f[0] = 0 }, 0b001, 0},
		"stuck":       {func(f []float32) { f[1] = 0.3 }, 0b010, 0},
		"dither only": {func(f []float32) { f[1] = float32(noise.IntN(3)-1) / 32768 }, 0b010, 0},
		"always NaN":  {func(f []float32) { f[2] = float32(math.NaN()) }, 0b100, 0},
		"copy":        {func(f []float32) { f[2] = f[0] }, 0, 0b100},
		"two copies":  {func(f []float32) { f[1], f[2] = f[0], f[0] }, 0, 0b110},
		"scaled copy": {func(f []float32) { f[2] = -0.3 * f[1] }, 0, 0b100},
	} {
		conditioner, all := New(rate, mics), separator.AllMics(mics)
		expect := func(when string, x []float32, use separator.MicSet) {
			if run(conditioner, x); conditioner.InUse() != use {
				t.Errorf("%s, %s: in use %03b, want %03b", name, when, conditioner.InUse(), use)
			}
		}
		spoilt := func(seconds float64) []float32 { return span(tones(seconds), 0, seconds, c.spoil) }
		left := all &^ c.dead &^ c.copied
		expect("after 50 ms", spoilt(0.05), left)
		y := run(conditioner, spoilt(0.5))
		if r := conditioner.Report(); r.Dead != c.dead || r.Copied != c.copied {
			t.Errorf("%s: report %+v", name, r)
		}
		for i, v := range y {
			if !left.Has(i%mics) && v != 0 {
				t.Fatalf("%s: a channel that is left out has sound", name)
			}
		}
		expect("20 ms after reviving", tones(0.02), all)
		run(conditioner, tones(2))
		expect("in a pause", spoilt(0.6), all)
		expect("failed again", spoilt(4), left)
	}
}

func TestHealthyArraysKeepEveryChannel(t *testing.T) {
	t.Parallel()
	noise := rand.New(rand.NewPCG(3, 4))
	for name, shape := range map[string]func(f []float32){
		"microphones that nearly touch": func(f []float32) { f[1] = f[0] + 1e-4*float32(noise.NormFloat64()) },
		"one source and no noise":       func(f []float32) { f[1], f[2] = 0.7*f[0], -0.2*f[0] },
		"one channel 40 dB down":        func(f []float32) { f[0] /= 100 },
		"very quiet":                    func(f []float32) { f[0], f[1], f[2] = f[0]/1e6, f[1]/1e6, f[2]/1e6 },
		"scaled as 32-bit integers":     func(f []float32) { f[0], f[1], f[2] = f[0]*2e9, f[1]*2e9, f[2]*2e9 },
	} {
		c := New(rate, mics)
		if run(c, span(tones(5), 0, 5, shape)); c.InUse() != separator.AllMics(mics) || c.Report().LeftOut() != 0 {
			t.Errorf("%s: in use %03b, report %+v", name, c.InUse(), c.Report())
		}
	}
}

func TestACopyStandsInForItsSwitchedOffOriginal(t *testing.T) {
	t.Parallel()
	c := New(rate, mics)
	x := span(tones(1), 0, 1, func(f []float32) { f[2] = f[0] })
	run(c, x)
	c.Switch(0b110)
	if run(c, x); c.InUse() != 0b110 {
		t.Errorf("in use %03b", c.InUse())
	}
}

func TestBadSamplesLeaveNoTrace(t *testing.T) {
	t.Parallel()
	x := tones(3)
	for i, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 3e38, -1e6, 100} {
		x[rate*mics+1001*i] = float32(bad)
	}
	c := New(rate, mics)
	y := run(c, x)
	if got := errorDB(y, tones(3), 2); !(got < -55) || slices.Max(y) > 0.2 || slices.Min(y) < -0.2 || c.Report().BadSamples != 6 {
		t.Errorf("error %.1f dB, peak %g, report %+v", got, slices.Max(y), c.Report())
	}
}

func TestALastingJumpInLevelIsFollowed(t *testing.T) {
	t.Parallel()
	louder := func(f []float32) { f[0], f[1], f[2] = f[0]*3e4, f[1]*3e4, f[2]*3e4 }
	x := span(tones(4), 1, 4, louder)
	if got := errorDB(run(New(rate, mics), x), x, 1.2); !(got < -40) {
		t.Errorf("error %.1f dB", got)
	}
}

func TestClippingIsFlaggedForASecond(t *testing.T) {
	t.Parallel()
	c := New(rate, mics)
	run(c, span(tones(1), 0, 1, func(f []float32) { f[0], f[1] = 20*f[0], max(-1, min(20*f[1], 1)) }))
	if got := c.Report().Clipping; got != 0b010 {
		t.Errorf("clipping %03b", got)
	}
	if run(c, tones(1.1)); c.Report().Clipping != 0 {
		t.Error("still clipping")
	}
}

func TestSurveySaysWhetherOneConditioningServesATake(t *testing.T) {
	t.Parallel()
	kill := func(f []float32) { f[1] = 0 }
	for name, c := range map[string]struct {
		x      []float32
		needed int
		dead   separator.MicSet
		steady bool
	}{
		"a spare channel dies":     {span(tones(6), 3, 6, kill), 2, 0b010, true},
		"a needed channel dies":    {span(tones(6), 3, 6, kill), 3, 0b010, false},
		"a channel is always dead": {span(tones(6), 0, 6, kill), 3, 0b010, true},
		"a constant offset":        {span(tones(6), 0, 6, addOffset), 3, 0, true},
		"the offset jumps":         {span(tones(6), 3, 6, addOffset), 3, 0, true},
	} {
		s := NewSurvey(rate, mics)
		run(s.Conditioner, c.x)
		if r, steady := s.Findings(c.needed); r.LeftOut() != c.dead || steady != c.steady {
			t.Errorf("%s: dead %03b, steady %v", name, r.Dead, steady)
		}
	}
}
