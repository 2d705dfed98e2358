package drift

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

const level = 0.5

// rig plays a tone through a Bridge in simulated time.
type rig struct {
	*Bridge
	hertz   float64
	skew    float64 // share by which the writer's clock runs fast
	block   float64 // seconds in one Write
	jitter  float64 // most seconds that a Write is late
	random  *rand.Rand
	now     float64
	written int
	due     float64   // of the next Write
	device  []float32 // its buffer
}

func newRig(inRate, outRate float64) *rig {
	return &rig{Bridge: New(inRate, outRate, Prompt), hertz: 200, block: 0.005, random: rand.New(rand.NewPCG(1, 2))}
}

// run lets seconds pass, in periods of 5 ms, and returns what was played.
func (r *rig) run(seconds float64, writing, reading bool) (played []float32) {
	period, room := int(0.005*r.outRate), make([]float32, int(0.34*r.outRate))
	feed := func() {
		n := r.Feed(room[:len(room)-len(r.device)], len(r.device), period)
		r.device = append(r.device, room[:n]...)
	}
	for end := r.now + seconds; r.now < end; r.now += float64(period) / r.outRate {
		for writing && r.due <= r.now {
			r.writeBlock()
			feed()
		}
		if feed(); reading {
			played, r.device = append(played, r.device[:period]...), r.device[period:]
		}
	}
	return played
}

func (r *rig) play(seconds float64) []float32 { return r.run(seconds, true, true) }

func (r *rig) writeBlock() {
	in := make([]float32, int(r.block*r.inRate))
	for i := range in {
		in[i] = float32(level * math.Cos(2*math.Pi*r.hertz*float64(r.written+i)/r.inRate))
	}
	r.Write(in)
	r.written += len(in)
	r.due = float64(r.written)/r.inRate/(1+r.skew) + r.jitter*r.random.Float64()
}

// checkSmooth fails on a steeper step than the tone and a fade can make.
func (r *rig) checkSmooth(t *testing.T, played []float32) {
	t.Helper()
	limit := level * (2*math.Pi*r.hertz + 1.5/fadeTime) / r.outRate
	for i := 1; i < len(played); i++ {
		if step := math.Abs(float64(played[i] - played[i-1])); step > limit {
			t.Fatalf("a click at %.4f s: step %.2g, limit %.2g", float64(i)/r.outRate, step, limit)
		}
	}
}

var cushion = time.Duration(Prompt.first * float64(time.Second))

func (r *rig) checkPlaying(t *testing.T, underruns int64, delay time.Duration) {
	t.Helper()
	if peak := slices.Max(r.play(0.02)); math.Abs(float64(peak)-level) > 0.01 {
		t.Errorf("peak %v", peak)
	}
	held := time.Duration((float64(r.queue.Len())/r.inRate + float64(len(r.device))/r.outRate) * float64(time.Second))
	if r.Underruns() != underruns || r.Delay() > delay || held > delay {
		t.Errorf("%d underruns, delay %v, %v held; want %d and at most %v", r.Underruns(), r.Delay(), held, underruns, delay)
	}
}

func TestDelayShrinksGrowsAndShrinksAgain(t *testing.T) {
	r := newRig(8000, 8000)
	r.checkSmooth(t, r.play(100))
	r.checkPlaying(t, 0, 12*time.Millisecond)
	for range 10 {
		r.checkSmooth(t, slices.Concat(r.play(2), r.run(0.04, false, true), r.play(1)))
	}
	learning := r.Underruns()
	if learning > 5 || r.Delay() < 40*time.Millisecond {
		t.Errorf("stalls of 40 ms made %d underruns and a delay of %v", learning, r.Delay())
	}
	r.play(300)
	r.checkPlaying(t, learning, 12*time.Millisecond)
}

func TestASteadyPaceChangesSpeedOnlyForDrift(t *testing.T) {
	r := newRig(8000, 8000)
	r.Bridge, r.block, r.jitter = New(8000, 8000, Steady), 0.02, 0.01
	if _, rest := toneAndRest(r.play(21)[8000:], r.hertz/8000); rest > -70 {
		t.Errorf("all but the tone is at %.0f dB", rest)
	}
	for _, r.skew = range []float64{0.001, -0.001} {
		r.Bridge, r.device, r.now, r.due, r.written = New(8000, 8000, Steady), nil, 0, 0, 0
		r.checkSmooth(t, r.play(60))
		r.checkPlaying(t, 0, 80*time.Millisecond)
	}
}

func TestDelayIsWhatSoundTakes(t *testing.T) {
	r := newRig(48000, 48000)
	r.play(5)
	r.hertz, r.due = 0, r.now // a step to full level marks the next block
	first := r.play(0.1)
	took := len(first)
	for took > 0 && math.Abs(float64(first[took-1])-level) < 0.05 {
		took--
	}
	if got := time.Duration(took) * time.Second / 48000; (got - r.Delay()).Abs() > 2*time.Millisecond {
		t.Errorf("sound took %v, and Delay is %v", got, r.Delay())
	}
}

func TestADeviceThatRanDryIsCountedAndRefilled(t *testing.T) {
	r := newRig(48000, 48000)
	r.play(1)
	r.device = nil
	r.checkSmooth(t, r.play(1))
	r.checkPlaying(t, 1, 2*cushion)
}

func TestFollowsAnotherClock(t *testing.T) {
	for _, skew := range []float64{-0.002, 0.0001, 0.004} {
		t.Run(fmt.Sprint(skew), func(t *testing.T) {
			r := newRig(8000, 8000)
			r.skew, r.jitter = skew, 0.002
			r.checkSmooth(t, r.play(60))
			r.checkPlaying(t, 0, cushion+25*time.Millisecond)
			if math.Abs(r.servo.drift-skew) > 0.0003 {
				t.Errorf("learnt a drift of %v", r.servo.drift)
			}
		})
	}
}

// toneAndRest splits x into the sine at a frequency, in cycles per frame, and
// the rest, and returns both levels in dB re the rig's tone.
func toneAndRest(x []float32, frequency float64) (tone, rest float64) {
	var c, s, left float64
	n := float64(len(x))
	for i, v := range x {
		sin, cos := math.Sincos(2 * math.Pi * frequency * float64(i))
		c, s = c+2*float64(v)*cos/n, s+2*float64(v)*sin/n
	}
	for i, v := range x {
		sin, cos := math.Sincos(2 * math.Pi * frequency * float64(i))
		left += 2 * math.Pow(float64(v)-c*cos-s*sin, 2) / n
	}
	return 20 * math.Log10(math.Hypot(c, s)/level), 10 * math.Log10(left/level/level)
}

func TestResamplingIsClean(t *testing.T) {
	for _, c := range []struct {
		in, out, hertz float64
		passes         bool
	}{
		{16000, 48000, 6000, true},
		{44100, 48000, 15000, true},
		{96000, 44100, 1000, true},
		{96000, 44100, 30000, false},
		{48000, 8000, 4500, false},
	} {
		r := newRig(c.in, c.out)
		r.hertz = c.hertz
		played := r.play(0.3) // before the servo first moves
		tone, rest := toneAndRest(played[len(played)-int(c.out/10):], c.hertz/c.out)
		if rest > -70 || c.passes && math.Abs(tone) > 0.1 || !c.passes && tone > -70 {
			t.Errorf("%+v: tone at %.2f dB, the rest at %.1f dB", c, tone, rest)
		}
	}
}

func TestLateInputIsFadedCountedAndCaughtUp(t *testing.T) {
	for _, stall := range []float64{0.03, 0.3, 3} {
		r := newRig(16000, 48000)
		r.checkSmooth(t, slices.Concat(r.play(1), r.run(stall, false, true), r.play(4)))
		r.checkPlaying(t, 1, cushion+40*time.Millisecond)
	}
}

func TestAStalledOutputLeavesNoDelay(t *testing.T) {
	for _, stall := range []float64{0.2, 3} {
		r := newRig(48000, 44100)
		r.checkSmooth(t, slices.Concat(r.play(1), r.run(stall, true, false), r.play(3)))
		r.checkPlaying(t, 0, cushion+20*time.Millisecond)
	}
}

func TestCushionGrowsToFitAnUnevenWriter(t *testing.T) {
	r := newRig(8000, 8000)
	r.block, r.jitter = 0.064, 0.04
	r.checkSmooth(t, r.play(10))
	settled := r.Underruns()
	r.checkSmooth(t, r.play(20))
	if settled > 3 {
		t.Errorf("%d underruns while settling", settled)
	}
	r.checkPlaying(t, settled, 150*time.Millisecond)
}

func TestAFitfulDeviceDoesNotGrowTheCushion(t *testing.T) {
	r := newRig(8000, 8000)
	r.play(1)
	for range 10 {
		r.run(0.15, true, false)
		r.play(0.7)
	}
	if r.servo.cushion > 1.5*Prompt.first {
		t.Errorf("the cushion is %v s", r.servo.cushion)
	}
}

func TestMuteFadesAndIsNoUnderrun(t *testing.T) {
	r := newRig(48000, 48000)
	played := r.play(0.2)
	r.Mute(true)
	played = append(played, r.play(0.2)...)
	if quiet := played[len(played)-7000:]; slices.Max(quiet) != 0 {
		t.Error("still sounds")
	}
	r.Mute(false)
	r.checkSmooth(t, append(played, r.play(0.2)...))
	r.checkPlaying(t, 0, cushion+20*time.Millisecond)
}

func TestNoAllocation(t *testing.T) {
	b, in, out := New(44100, 48000, Prompt), make([]float32, 441), make([]float32, 480)
	if n := testing.AllocsPerRun(100, func() { b.Write(in); b.Feed(out, 1000, 256) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// BenchmarkBridge plays 10 ms.
func BenchmarkBridge(b *testing.B) {
	bridge, in, out := New(44100, 48000, Prompt), make([]float32, 441), make([]float32, 480)
	for b.Loop() {
		bridge.Write(in)
		bridge.Feed(out, 1000, 256)
	}
}
