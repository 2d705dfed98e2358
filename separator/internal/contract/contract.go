// Package contract tests the promises of separator.Separator. Every method's
// tests run it.
package contract

import (
	"math"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

// Constructor makes a streaming separator.
type Constructor func(separator.Shape, separator.Params) (separator.Separator, error)

// Subject is a method under test.
type Subject struct {
	New    Constructor
	Params separator.Params
	// Scene is the input, with more microphones than sources so that one may
	// leave. The zero value is 2.5 s of two sources at three microphones, at 8 kHz
	// and without delays.
	Scene scene.Spec
	// Index, if not zero, is the index in dB that every output must reach by the
	// end of the scene, also after each disturbance.
	Index float64
	// Extremes are further valid settings that must give a bounded output.
	Extremes []separator.Params
}

// maxLift bounds an output sample against the input's peak.
const maxLift = 8

// Run tests the subject, in one subtest per promise.
func Run(t *testing.T, s Subject) {
	if s.Scene.Rate == 0 {
		s.Scene = scene.Spec{Rate: 8000, Mics: 3, Sources: 2, Duration: 2500 * time.Millisecond, Seed: 1, Noise: 0.001, Sound: scene.Coloured}
	}
	mix := Build(t, s.Scene)
	for _, promise := range []struct {
		name  string
		check func(*trial)
	}{
		{"block size", (*trial).blockSize},
		{"no allocation", (*trial).noAllocation},
		{"freeze and filter", (*trial).freezeAndFilter},
		{"reset", (*trial).reset},
		{"level", (*trial).level},
		{"silence", (*trial).silence},
		{"dropouts", (*trial).dropouts},
		{"clipping", (*trial).clipping},
		{"use", (*trial).use},
		{"extremes", (*trial).extremes},
	} {
		t.Run(promise.name, func(t *testing.T) { promise.check(&trial{T: t, Subject: s, mix: mix, shape: ShapeOf(mix)}) })
	}
}

type trial struct {
	*testing.T
	Subject
	mix   *scene.Mixture
	shape separator.Shape
}

func (t *trial) start() separator.Separator {
	t.Helper()
	s, err := t.New(t.shape, t.Params)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// seconds is the start of the scene.
func (t *trial) seconds(n float64) []float32 {
	return t.mix.Samples[:min(int(n*float64(t.shape.Rate))*t.shape.Mics, len(t.mix.Samples))]
}

func (t *trial) peak() float64 { return peak(t.mix.Samples) }

// feed processes in, and checks the output against the peak of all input so far.
func (t *trial) feed(s separator.Separator, in []float32, inputPeak float64) []float32 {
	t.Helper()
	out := Process(s, t.shape, in)
	if got := peak(out); !(got <= maxLift*inputPeak) {
		t.Fatalf("the output reaches %g for an input that reaches %g", got, inputPeak)
	}
	var status separator.Status
	s.Status(&status)
	for _, v := range slices.Concat(status.Correlation[:], status.B.Slice(), status.SuggestedB.Slice()) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("the status is not finite: %+v", status)
		}
	}
	return out
}

func (t *trial) separates(s separator.Separator, when string) {
	t.Helper()
	if got := WorstIndex(t.mix, FilterOf(s)); t.Index != 0 && got > t.Index {
		t.Errorf("%s the index is %.1f dB, want %.1f or less", when, got, t.Index)
	}
}

func (t *trial) blockSize() {
	whole, cut := t.start(), t.start()
	want := t.feed(whole, t.mix.Samples, t.peak())
	if peak(want) < t.peak()/100 {
		t.Error("the output is all but silent")
	}
	t.separates(whole, "at the end")

	var got []float32
	sizes, latency := []int{1, 0, 7, 160, 1023, 64, 2, 4099}, cut.Latency()
	for n, in := 0, t.mix.Samples; len(in) > 0; n++ {
		size := min(sizes[n%len(sizes)]*t.shape.Mics, len(in))
		got, in = append(got, Process(cut, t.shape, in[:size])...), in[size:]
		cut.Status(new(separator.Status)) // looking must change nothing
		FilterOf(cut)
	}
	if !slices.Equal(got, want) {
		t.Error("the output depends on how the stream is cut")
	}
	if cut.Latency() != latency {
		t.Errorf("the latency went from %d to %d", latency, cut.Latency())
	}
}

func (t *trial) noAllocation() {
	s, in := t.start(), t.seconds(1.5)
	out := make([]float32, len(in)/t.shape.Mics*t.shape.Sources)
	status, tuned := new(separator.Status), t.Params.WithDefaults(t.shape.Rate)
	count := testing.AllocsPerRun(1, func() {
		s.Tune(&tuned)
		s.Tune(&t.Params)
		s.Process(out, in)
		s.Status(status)
	})
	if count > 0 {
		t.Errorf("Tune, Process and Status allocate %g times", count)
	}
}

func (t *trial) freezeAndFilter() {
	s, frozen := t.start(), t.Params
	frozen.Freeze = true
	t.feed(s, t.seconds(2), t.peak())
	s.Tune(&frozen)
	t.feed(s, t.seconds(0.5), t.peak()) // a crossfade may still end
	filter, in := FilterOf(s), t.seconds(1.5)
	out := t.feed(s, in, t.peak())
	if !slices.Equal(filter.Coefs, FilterOf(s).Coefs) {
		t.Error("the filter changed while frozen")
	}
	frames := len(in) / t.shape.Mics
	for n := frames - 200; n < frames; n++ {
		for o := range t.shape.Sources {
			got, want := float64(out[n*t.shape.Sources+o]), convolve(filter, o, in, n-s.Latency()+filter.Delay)
			if math.Abs(got-want) > 1e-3*t.peak() {
				t.Fatalf("output %d is %g at frame %d, and Filter gives %g", o, got, n, want)
			}
		}
	}
	s.Tune(&t.Params)
	t.feed(s, t.seconds(2), t.peak())
	if slices.Equal(filter.Coefs, FilterOf(s).Coefs) {
		t.Error("learning did not resume")
	}
}

func (t *trial) reset() {
	used, other := t.start(), slices.Clone(t.seconds(1.51))
	slices.Reverse(other)
	t.feed(used, other, t.peak())
	used.Reset()
	if in := t.seconds(2.5); !slices.Equal(t.feed(used, in, t.peak()), t.feed(t.start(), in, t.peak())) {
		t.Error("after Reset the output differs from a new separator's")
	}
}

func (t *trial) level() {
	for _, gain := range []float32{1e-3, 1e3} {
		s := t.start()
		t.feed(s, Scaled(t.mix.Samples, gain), float64(gain)*t.peak())
		t.separates(s, "at another level")
	}
	s := t.start()
	for _, gain := range []float32{1e-30, 1, 1e30} {
		t.feed(s, Scaled(t.seconds(0.5), gain), float64(gain)*t.peak())
	}
}

func (t *trial) silence() {
	s, zeros := t.start(), make([]float32, 3*t.shape.Rate*t.shape.Mics)
	t.feed(s, zeros, 0)
	t.feed(s, t.mix.Samples, t.peak())
	t.separates(s, "after silence at the start")
	if out := t.feed(s, zeros, t.peak()); peak(out[len(out)/2:]) > 1e-6*t.peak() {
		t.Error("silence in is not silence out")
	}
	t.feed(s, t.seconds(1), t.peak())
	t.separates(s, "soon after silence in the middle")
}

// dropouts cuts the sound off at, and just after, round numbers of frames, where
// a method's own blocks may end.
func (t *trial) dropouts() {
	s, second := t.start(), t.shape.Rate*t.shape.Mics
	t.feed(s, t.mix.Samples, t.peak())
	for late := range 3 {
		// Each time other sound: a loop makes sources look related.
		in := slices.Clone(t.mix.Samples[late*second*7/10:][:second])
		cut := second*2/5 + late*t.shape.Mics
		copy(in[second*2/5:], Scaled(in[second*2/5:cut], 1e-4))
		clear(in[cut : second*4/5])
		t.feed(s, in, t.peak())
		t.separates(s, "after a dropout")
	}
}

func (t *trial) clipping() {
	s, limit := t.start(), float32(t.peak())
	clipped := Scaled(t.seconds(0.3), 30)
	for i, v := range clipped {
		clipped[i] = min(max(v, -limit), limit)
	}
	t.feed(s, clipped, t.peak())
	t.feed(s, t.mix.Samples, t.peak())
	t.feed(s, t.mix.Samples, t.peak())
	t.separates(s, "after clipping")
}

func (t *trial) use() {
	s, all := t.start(), separator.AllMics(t.shape.Mics)
	only := func(mics separator.MicSet, in []float32) {
		s.Use(mics)
		t.feed(s, Only(in, t.shape.Mics, mics), t.peak())
	}
	only(all, t.seconds(2))
	only(all&^1, t.mix.Samples)
	filter := FilterOf(s)
	for o := range t.shape.Sources {
		clear(filter.Path(o, 0))
	}
	if got := WorstIndex(t.mix, filter); t.Index != 0 && got > t.Index {
		t.Errorf("without microphone 0 the index is %.1f dB, want %.1f or less", got, t.Index)
	}
	only(2, t.seconds(0.7))
	only(0, t.seconds(0.3))
	only(all, t.mix.Samples)
	t.separates(s, "after the microphones returned")
}

func (t *trial) extremes() {
	s := t.start()
	t.feed(s, t.seconds(0.5), t.peak())
	for _, p := range t.Extremes {
		p.Method, p.Sources, p.Lookahead = t.Params.Method, t.Params.Sources, t.Params.Lookahead
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		s.Tune(&p)
		t.feed(s, t.seconds(0.7), t.peak())
	}
	s.Tune(&t.Params)
	t.feed(s, t.mix.Samples, t.peak())
	t.separates(s, "after extreme settings")
}
