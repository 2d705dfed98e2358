package room

import (
	"errors"
	"slices"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
	"unbraid/separator/metric"
)

// matches returns, for each output, the source whose image at the first
// microphone it equals to want dB over a span of time. So it checks alignment too.
func matches(t *testing.T, out []float32, mix *scene.Mixture, from, to, want float64) (sources []int) {
	t.Helper()
	count := len(mix.Sources)
	for k := range count {
		var output []float32
		for frame := range slices.Chunk(span(out, count, from, to), count) {
			output = append(output, frame[k])
		}
		scores := make([]float64, count)
		for source := range scores {
			scores[source] = metric.SISDR(output, span(mix.Image(source, 0), 1, from, to))
		}
		best := slices.Max(scores)
		t.Logf("output %d: %.1f dB from %g s", k, best, from)
		if best < want {
			t.Errorf("from %g s to %g s output %d has an SI-SDR of %.1f dB, want %g", from, to, k, best, want)
		}
		sources = append(sources, slices.Index(scores, best))
	}
	if len(slices.Compact(slices.Sorted(slices.Values(sources)))) != count {
		t.Errorf("the outputs hold sources %v", sources)
	}
	return sources
}

func TestOfflineSeparatesFromTheFirstSecondAndAcrossScenes(t *testing.T) {
	const length = longestWait + 4
	mix := contract.Build(t, reverberant(3, 2, length, 8))
	out := contract.Offline(Offline).Run(t, mix, separator.Params{})
	first := matches(t, out, mix, 0, 2, 15)
	for _, from := range []float64{length/2 - 1, length - 2} {
		if later := matches(t, out, mix, from, from+2, 15); !slices.Equal(first, later) {
			t.Errorf("the outputs hold sources %v, and %v at %g s", first, later, from)
		}
	}
}

func TestOfflineServesBothSidesOfAMove(t *testing.T) {
	before, after := moved(t, 28)
	both := *before
	both.Samples = slices.Concat(span(before.Samples, 4, 0, 14), span(after.Samples, 4, 14, 28))
	out := contract.Offline(Offline).Run(t, &both, separator.Params{})
	if first, second := matches(t, out, before, 0, 12, 12), matches(t, out, after, 17, 28, 12); !slices.Equal(first, second) {
		t.Errorf("the outputs held sources %v, then %v", first, second)
	}
}

func TestOfflinePassesWhatIsTooShortToLearnFrom(t *testing.T) {
	mix := contract.Build(t, reverberant(2, 2, 1, 9))
	for _, frames := range []int{0, 1, 100, testRate / 4} {
		short := *mix
		short.Samples = mix.Samples[len(mix.Samples)-2*frames:]
		for i, got := range contract.Offline(Offline).Run(t, &short, separator.Params{}) {
			if diff := got - short.Samples[i]*float32(1-i%2); !(diff*diff < 1e-10) {
				t.Fatalf("of %d frames, sample %d is %g: the first output must be the first microphone, and the other silent", frames, i, got)
			}
		}
	}
}

func TestOfflineStopsWhenOutputFails(t *testing.T) {
	mix, full := contract.Build(t, reverberant(2, 2, 1, 9)), errors.New("disk full")
	_, err := Offline(contract.ShapeOf(mix), separator.Params{}, separator.AllMics(2), mix.Reader(), func([]float32) error { return full })
	if !errors.Is(err, full) {
		t.Errorf("got %v, want %v", err, full)
	}
}
