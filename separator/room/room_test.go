package room

import (
	"math"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const testRate = 8000

func seconds(n float64) time.Duration { return time.Duration(n * float64(time.Second)) }

func reverberant(mics, sources int, length float64, seed uint64) scene.Spec {
	return scene.Spec{
		Rate: testRate, Mics: mics, Sources: sources, Duration: seconds(length), Seed: seed,
		Noise: 0.001, RT60: 300 * time.Millisecond, Sound: scene.Speech,
	}
}

func start(t testing.TB, shape separator.Shape, p separator.Params) separator.Separator {
	t.Helper()
	s, err := New(shape, p)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// span is the samples from one time to another.
func span(samples []float32, channels int, from, to float64) []float32 {
	return samples[int(from*testRate)*channels : int(to*testRate)*channels]
}

// play feeds part of a mixture, and checks that every output then holds a source
// of its own with an index of want or less. It returns those sources.
func play(t *testing.T, s separator.Separator, mix *scene.Mixture, from, to, want float64) (sources []int) {
	t.Helper()
	shape := contract.ShapeOf(mix)
	contract.Process(s, shape, span(mix.Samples, shape.Mics, from, to))
	filter := contract.FilterOf(s)
	got := contract.WorstIndex(mix, filter)
	t.Logf("index %.1f dB at %g s", got, to)
	if got > want {
		t.Errorf("at %g s the index is %.1f dB, want %g or less", to, got, want)
	}
	for _, r := range contract.Readings(mix, filter) {
		sources = append(sources, r.Source)
	}
	return sources
}

// In this scene the talkers' delays still differ when a microphone has left.
func TestContract(t *testing.T) {
	contract.Run(t, contract.Subject{New: New, Scene: reverberant(3, 2, 7, 4), Index: -10})
}

func TestSeparatesInARoom(t *testing.T) {
	for _, c := range []struct {
		mics, sources int
		early, late   float64
	}{{2, 2, -16, -21}, {4, 2, -17, -25}, {6, 3, -13, -22}} {
		mix := contract.Build(t, reverberant(c.mics, c.sources, 16, 2))
		s := start(t, contract.ShapeOf(mix), separator.Params{})
		early := play(t, s, mix, 0, 5, c.early)
		if late := play(t, s, mix, 5, 16, c.late); !slices.Equal(early, late) {
			t.Errorf("%d microphones: the outputs held sources %v, then %v", c.mics, early, late)
		}
	}
}

// without is the mixture less one source.
func without(mix *scene.Mixture, source int) []float32 {
	rest := slices.Clone(mix.Samples)
	for i, v := range mix.Images[source] {
		rest[i] -= v
	}
	return rest
}

func TestRemembersATalkerWhoIsSilentForLongerThanItsMemory(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 12, 3))
	shape := contract.ShapeOf(mix)
	s := start(t, shape, separator.Params{})
	before := play(t, s, mix, 0, 12, -20)
	for heard := 0; heard < 36; heard += 12 {
		contract.Process(s, shape, without(mix, 0))
	}
	if after := play(t, s, mix, 0, 0.1, -20); !slices.Equal(before, after) {
		t.Errorf("the outputs held sources %v, then %v", before, after)
	}
}

// moved returns a room with two talkers, and the same with the second elsewhere.
func moved(t *testing.T, length float64) (before, after *scene.Mixture) {
	spec := reverberant(4, 3, length, 4)
	voices := contract.Build(t, spec).Sources
	spec.Signals = [][]float32{voices[0], voices[1], voices[1]}
	all := contract.Build(t, spec)
	pick := func(second, other int) *scene.Mixture {
		return &scene.Mixture{
			Format: all.Format, Samples: without(all, other),
			Sources: [][]float32{all.Sources[0], all.Sources[second]},
			Images:  [][]float32{all.Images[0], all.Images[second]},
			Mixing:  scene.Mixing{all.Mixing[0], all.Mixing[second]},
		}
	}
	return pick(1, 2), pick(2, 1)
}

func TestRecoversFromAMove(t *testing.T) {
	before, after := moved(t, 20)
	s := start(t, contract.ShapeOf(before), separator.Params{})
	first := play(t, s, before, 0, 12, -18)
	if got := contract.WorstIndex(after, contract.FilterOf(s)); got < -8 {
		t.Fatalf("the move leaves an index of %.1f dB, so it tests nothing", got)
	}
	if second := play(t, s, after, 12, 20, -13); !slices.Equal(first, second) {
		t.Errorf("the outputs held sources %v, then %v", first, second)
	}
}

func TestLookaheadBoundsTheLatency(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 10, 5))
	shape := contract.ShapeOf(mix)
	for _, c := range []struct {
		lookahead time.Duration
		latency   int
		index     float64
	}{{time.Millisecond, 8, -16}, {0, 256, -21}, {time.Second, 2048, -21}} {
		s := start(t, shape, separator.Params{Lookahead: c.lookahead})
		if s.Latency() != c.latency {
			t.Errorf("a look-ahead of %v gives a latency of %d, want %d", c.lookahead, s.Latency(), c.latency)
		}
		play(t, s, mix, 0, 10, c.index)
	}
}

func TestLiveMatchesFilesWhileTheMachineKeepsUp(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 4, 6))
	shape := contract.ShapeOf(mix)
	want := contract.Process(start(t, shape, separator.Params{}), shape, mix.Samples)
	live, err := NewLive(shape, separator.Params{})
	if err != nil {
		t.Fatal(err)
	}
	defer live.Close()
	var got []float32
	for block := range slices.Chunk(mix.Samples, 500*shape.Mics) {
		got = append(got, contract.Process(live, shape, block)...)
		for live.(*stream).trainer.busy.Load() {
			time.Sleep(time.Millisecond)
		}
	}
	if !slices.Equal(got, want) {
		t.Error("live output differs from file output")
	}
}

func TestALateLearnerNeverHoldsUpSound(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 12, 3))
	shape := contract.ShapeOf(mix)
	s := start(t, shape, separator.Params{})
	behind := func() bool {
		var status separator.Status
		s.Status(&status)
		return status.Behind
	}
	stuck := &s.(*stream).trainer.busy
	stuck.Store(true)
	out := contract.Process(s, shape, span(mix.Samples, shape.Mics, 0, 4))
	if n := 3 * testRate; math.Abs(float64(out[(n+s.Latency())*shape.Sources]-mix.Samples[n*shape.Mics])) > 1e-5 || !behind() {
		t.Errorf("with a stuck learner the microphone must pass and Behind be set; it is %v", behind())
	}
	stuck.Store(false)
	play(t, s, mix, 4, 12, -10)
	if behind() {
		t.Error("Behind stays set after the learner caught up")
	}
}

func TestEveryRateAndTheLargestArray(t *testing.T) {
	for _, shape := range []separator.Shape{{Rate: 11025, Mics: 16, Sources: 5}, {Rate: 44100, Mics: 2, Sources: 1}, {Rate: 96000, Mics: 2, Sources: 2}} {
		mix := contract.Build(t, scene.Spec{Rate: shape.Rate, Mics: shape.Mics, Sources: shape.Sources, Duration: seconds(1.5), Seed: 7, Noise: 0.001, Sound: scene.Speech})
		var in, out float64
		for _, v := range mix.Image(0, 0) {
			in += float64(v * v)
		}
		for _, v := range contract.Process(start(t, shape, separator.Params{}), shape, mix.Samples) {
			out += float64(v * v)
		}
		if ratio := out / in / float64(shape.Sources); !(ratio > 0.05 && ratio < 20) {
			t.Errorf("%+v: the outputs have %g times the power of a source", shape, ratio)
		}
	}
}

func TestRefusesBadSettings(t *testing.T) {
	good := separator.Shape{Rate: testRate, Mics: 2, Sources: 2}
	if _, err := New(separator.Shape{Rate: testRate, Mics: 2, Sources: separator.MaxMics + 1}, separator.Params{}); err == nil {
		t.Error("New took too many sources")
	}
	if _, err := NewLive(good, separator.Params{Lookahead: -time.Second}); err == nil {
		t.Error("NewLive took a negative look-ahead")
	}
}

func TestLoudFramesDoNotOutliveADropInGain(t *testing.T) {
	before, after := moved(t, 30)
	after.Samples = contract.Scaled(after.Samples, 0.03)
	s := start(t, contract.ShapeOf(before), separator.Params{})
	play(t, s, before, 0, 10, -15)
	play(t, s, after, 10, 30, -18)
}
