package scene

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func build(t testing.TB, spec Spec) *Mixture {
	t.Helper()
	m, err := Build(spec)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func dot(a, b []float32) (sum float64) {
	for i := range min(len(a), len(b)) {
		sum += float64(a[i]) * float64(b[i])
	}
	return sum
}

func power(x []float32) float64 { return dot(x, x) / float64(len(x)) }

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g ± %g", what, got, want, tolerance)
	}
}

// heard is one sample of a source's image, by the definition of convolution.
func heard(response, source []float32, frame int, looped bool) (sum float64) {
	for tap, h := range response {
		if at := frame - tap; at >= 0 || looped {
			sum += float64(h) * float64(source[(at+len(source))%len(source)])
		}
	}
	return sum
}

func TestPaperHasThePublishedCorrelations(t *testing.T) {
	b := []float64{1, 0.4548, 1.0053, -1.1957, 0.5590, 0.3617} // 1 - Σ b_p z^-p
	for s, source := range Paper(1, 400000, PaperNoise).Sources {
		r := func(lag int) float64 { return dot(source, source[lag:]) / float64(len(source)) }
		var e float64 // the first predictor's error power, less what white noise would give
		for p := range b {
			for q := range p {
				e += 2 * b[p] * b[q] * r(p-q)
			}
		}
		near(t, "normalised correlation", -e/(2*r(1)), []float64{0.0395, 0.2174, 0.7949}[s], 0.01)
	}
}

func TestMixtureIsImagesPlusNoise(t *testing.T) {
	for _, spec := range []Spec{
		{Rate: 44100, Mics: 3, Sources: 5},
		{Rate: 8000, Mics: 4, Sources: 2, Sound: Coloured},
		{Rate: 16000, Mics: 2, Sources: 2, RT60: 200 * time.Millisecond},
	} {
		spec.Duration, spec.Noise = 2*time.Second, 0.04
		m := build(t, spec)
		noise := slices.Clone(m.Samples)
		for s, image := range m.Images {
			near(t, "source power", power(m.Sources[s]), 1, 1e-3)
			for i, v := range image {
				noise[i] -= v
			}
			last := m.Image(s, spec.Mics-1)
			for frame := 0; frame < m.Frames(); frame += 997 {
				near(t, "image", float64(last[frame]), heard(m.Mixing[s][spec.Mics-1], m.Sources[s], frame, false), 1e-5)
			}
		}
		near(t, "noise variance", power(noise)/(level*level), spec.Noise, 0.002)
		near(t, "level in dB", 10*math.Log10(power(m.Samples)/(level*level)), 0, 3)
		near(t, "correlation of sources", dot(m.Sources[0], m.Sources[len(m.Sources)-1])/float64(m.Frames()), 0, 0.06)
	}
}

func TestSeedDecidesTheMixture(t *testing.T) {
	spec := Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: time.Second / 4, Noise: 0.1}
	first := build(t, spec).Samples
	if !slices.Equal(first, build(t, spec).Samples) {
		t.Error("one seed gave two mixtures")
	}
	spec.Seed++
	if slices.Equal(first, build(t, spec).Samples) {
		t.Error("two seeds gave one mixture")
	}
}

func TestOwnSignalsAreLooped(t *testing.T) {
	m := build(t, Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: time.Millisecond / 2, Signals: [][]float32{{3, -3}, {0}}})
	if got, want := m.References(), []float32{1, 0, -1, 0, 1, 0, -1, 0}; !slices.Equal(got, want) {
		t.Errorf("references are %v, want %v", got, want)
	}
}

func TestRoomDecaysInItsRT60(t *testing.T) {
	const rate = 16000
	for _, rt60 := range []time.Duration{200 * time.Millisecond, 450 * time.Millisecond} {
		h := newRoom(rate, 1, 1, rt60).responses(seat{1, 1.2})[0]
		// Schroeder's backward integral, from 10 to 30 dB down.
		falls := func(share float64) (tap int) {
			for left, all := dot(h, h), dot(h, h); left > share*all; tap++ {
				left -= float64(h[tap] * h[tap])
			}
			return tap
		}
		near(t, "RT60", 3*float64(falls(1e-3)-falls(1e-1))/rate, rt60.Seconds(), 0.15*rt60.Seconds())
	}
}

func TestSoundReachesTheNearerMicrophoneFirst(t *testing.T) {
	const rate = 48000
	var arrivals []float64
	for _, h := range newRoom(rate, 2, 1, 100*time.Millisecond).responses(seat{0, 1}) {
		arrivals = append(arrivals, float64(slices.Index(h, slices.Max(h))))
	}
	want := math.Hypot(1+arrayRadius, headHeight) - math.Hypot(1-arrayRadius, headHeight)
	near(t, "delay in frames", arrivals[1]-arrivals[0], want/speedOfSound*rate, 1)
}

func TestResampleKeepsATone(t *testing.T) {
	tone := func(at float64) float64 { return math.Sin(2 * math.Pi * at / 16) }
	x := make([]float32, 160)
	for i := range x {
		x[i] = float32(tone(float64(i)))
	}
	for i, v := range resample(x, 0, 0.37, 1000) {
		near(t, "sample", float64(v), tone(sincReach-1+0.37*float64(i)), 0.005)
	}
}

func TestBuildNamesWhatIsWrong(t *testing.T) {
	for word, spoil := range map[string]func(*Spec){
		"rate":        func(s *Spec) { s.Rate = 0 },
		"microphones": func(s *Spec) { s.Mics = 0 },
		"duration":    func(s *Spec) { s.Duration = -1 },
		"noise":       func(s *Spec) { s.Noise = math.NaN() },
		"RT60":        func(s *Spec) { s.RT60 = time.Hour },
		"sway":        func(s *Spec) { s.Sway, s.RT60 = math.NaN(), time.Second },
		"no room":     func(s *Spec) { s.Sway = 0.01 },
		"sound":       func(s *Spec) { s.Sound = 9 },
		"signals":     func(s *Spec) { s.Signals = [][]float32{{1}} },
		"empty":       func(s *Spec) { s.Signals = [][]float32{{1}, {}} },
	} {
		spec := Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: time.Second}
		spoil(&spec)
		if _, err := Build(spec); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("error for bad %s is %v", word, err)
		}
	}
}

func TestReader(t *testing.T) {
	m := Paper(1, 10, 0)
	r, block := m.Reader(), make([]float32, 13)
	for range 2 {
		var got []float32
		n, err := r.Read(block)
		for ; err == nil; n, err = r.Read(block) {
			got = append(got, block[:3*n]...)
		}
		if !errors.Is(err, io.EOF) || !slices.Equal(got, m.Samples) {
			t.Errorf("read %d samples of %d, then %v", len(got), len(m.Samples), err)
		}
		if err := r.Rewind(); err != nil {
			t.Fatal(err)
		}
	}
	if r.SeekFrame(11) == nil {
		t.Error("a seek past the end gave no error")
	}
}

func BenchmarkBuildRoom(b *testing.B) {
	for b.Loop() {
		build(b, Spec{Rate: 16000, Mics: 4, Sources: 2, Duration: 6 * time.Second, RT60: 250 * time.Millisecond})
	}
}
