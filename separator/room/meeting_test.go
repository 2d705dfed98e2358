package room

import (
	"math"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/internal/contract"
	"unbraid/separator/metric"
)

const turnSeconds = 2.5

// meeting is three people at two microphones. Each turn starts 0.5 s before the last one ends.
func meeting(t *testing.T) *scene.Mixture {
	const rounds, people = 3, 3
	spec := reverberant(2, people, rounds*people*turnSeconds, 5)
	spec.RT60 = 0
	spec.Signals = contract.Build(t, spec).Sources
	for k, signal := range spec.Signals {
		for i := range signal {
			if at := float64(i)/testRate - turnSeconds*float64(k); at < 0 || math.Mod(at, people*turnSeconds) > turnSeconds+0.5 {
				signal[i] = 0
			}
		}
	}
	spec.RT60 = 300 * time.Millisecond
	return contract.Build(t, spec)
}

func channel(frames []float32, width, k int) (samples []float32) {
	for frame := range slices.Chunk(frames, width) {
		samples = append(samples, frame[k])
	}
	return samples
}

// ownChannels checks the last round: each output is its person in their turn, and silent in the next but one.
func ownChannels(t *testing.T, out []float32, width int, mix *scene.Mixture) {
	t.Helper()
	for k := range mix.Sources {
		output, from := channel(out, width, k), turnSeconds*float64(6+k)+0.7
		holds(t, output, mix, k, from, from+1.7, 10)
		own, other := decibels(span(output, 1, from, from+1.7)), decibels(span(output, 1, from-turnSeconds, from-turnSeconds+1.5))
		if level := own - decibels(span(mix.Image(k, 0), 1, from, from+1.7)); other > own-30 || math.Abs(level) > 1.5 {
			t.Errorf("output %d is off by %.1f dB in its turn, and %.0f dB under that in another's", k, level, own-other)
		}
	}
}

func aligned(s separator.Separator, shape separator.Shape, samples []float32) []float32 {
	return contract.Process(s, shape, slices.Concat(samples, make([]float32, s.Latency()*shape.Mics)))[s.Latency()*shape.Sources:]
}

func TestMorePeopleThanMicrophonesEachGetAChannel(t *testing.T) {
	t.Parallel()
	mix, shape := meeting(t), separator.Shape{Rate: testRate, Mics: 2, Sources: 5}
	for _, ahead := range []time.Duration{0, 8 * time.Millisecond} {
		ownChannels(t, aligned(start(t, shape, separator.Params{Lookahead: ahead}), shape, mix.Samples), shape.Sources, mix)
	}

	var last activity.Block
	var out []float32
	_, err := OfflineTurns(shape, separator.Params{}, separator.AllMics(2), mix.Reader(), func(b activity.Block) error {
		out, last = append(out, b.Heard...), b
		return nil
	})
	if speaking, _ := last.History.At(testRate / 2); err != nil || last.Width != 3 || speaking != 0b100 {
		t.Fatalf("offline there are %d outputs, and %b speak last: %v", last.Width, speaking, err)
	}
	ownChannels(t, out, last.Width, mix)
}

func TestTooFewOutputsAreReported(t *testing.T) {
	t.Parallel()
	shape := separator.Shape{Rate: testRate, Mics: 2, Sources: 2}
	s, status := start(t, shape, separator.Params{}), separator.Status{}
	contract.Process(s, shape, meeting(t).Samples)
	if s.Status(&status); status.Unheard != 1 {
		t.Errorf("%d people are unheard, want 1", status.Unheard)
	}
}

// early is a source as the first microphone hears it, without the echo that comes 32 ms after its direct sound.
func early(mix *scene.Mixture, source int) []float32 {
	response := mix.Mixing[source][0]
	out := make([]float32, mix.Frames())
	for tap, gain := range response[:slices.Index(response, slices.Max(response))+testRate*32/1000] {
		for i, v := range mix.Sources[source][:len(out)-tap] {
			out[tap+i] += gain * v
		}
	}
	return out
}

func TestDenoisingTakesOutEchoAndKeepsTheLevel(t *testing.T) {
	t.Parallel()
	spec := reverberant(4, 1, 10, 3)
	spec.RT60, spec.Noise = 700*time.Millisecond, 0.01
	mix := contract.Build(t, spec)
	shape, want, mic := contract.ShapeOf(mix), span(early(mix, 0), 1, 6, 10), span(channel(mix.Samples, 4, 0), 1, 6, 10)
	for ahead, least := range map[time.Duration]float64{32 * time.Millisecond: 2, 8 * time.Millisecond: 2, time.Millisecond: -0.01} {
		s := start(t, shape, separator.Params{Denoise: true, Lookahead: ahead})
		got := span(aligned(s, shape, mix.Samples), 1, 6, 10)
		gain, level := metric.SISDR(got, want)-metric.SISDR(mic, want), decibels(got)-decibels(mic)
		if t.Logf("%v: gains %.1f dB", ahead, gain); !(gain > least && math.Abs(level) < 2) || seconds(float64(s.Latency())/testRate) > ahead {
			t.Errorf("looking %v ahead it gains %.1f dB, at a level of %.1f dB and a latency of %d", ahead, gain, level, s.Latency())
		}
	}
}

func TestSwitchingDenoisingLeavesNoGapAndTheSameTurns(t *testing.T) {
	t.Parallel()
	const piece = testRate / 4
	mix, shape := meeting(t), separator.Shape{Rate: testRate, Mics: 2, Sources: 3}
	plain, switched := start(t, shape, separator.Params{}), start(t, shape, separator.Params{})
	for i, in := range slices.Collect(slices.Chunk(mix.Samples, piece*shape.Mics)) {
		switched.Tune(&separator.Params{Denoise: i%7 > 2})
		want, got := decibels(contract.Process(plain, shape, in)), decibels(contract.Process(switched, shape, in))
		var a, b activity.History
		plain.(activity.Separator).History(&a)
		if switched.(activity.Separator).History(&b); a != b || want > -3 && math.Abs(got-want) > 4 {
			t.Fatalf("at %g s the level is off by %.1f dB, or the turns differ", float64(i)/4, got-want)
		}
	}
}
