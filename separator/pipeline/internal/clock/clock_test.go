package clock

import (
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/scene"
)

const rate = 16000

// sound is a function of channel and of true time in seconds.
type sound func(channel int, t float64) float64

// recorder is a file that is made as it is read.
type recorder struct {
	sound
	Alignment
	format  audio.Format
	seconds float64
	at      int64
}

func record(s sound, channels, rate int, seconds float64, a Alignment) *recorder {
	return &recorder{sound: s, Alignment: a, format: audio.Format{Rate: rate, Channels: channels}, seconds: seconds}
}

func (r *recorder) Format() audio.Format { return r.format }

func (r *recorder) Frames() int64 { return int64(r.seconds * float64(r.format.Rate)) }

func (r *recorder) SeekFrame(frame int64) error { r.at = frame; return nil }

func (r *recorder) Read(dst []float32) (int, error) {
	channels := r.format.Channels
	frames := int(min(int64(len(dst)/channels), r.Frames()-r.at))
	if frames <= 0 {
		return 0, io.EOF
	}
	for i := range dst[:frames*channels] {
		own := float64(r.at+int64(i/channels)) / float64(r.format.Rate)
		dst[i] = float32(r.sound(i%channels, r.Offset.Seconds()+own/(1+r.Drift*ppm)))
	}
	r.at += int64(frames)
	return frames, nil
}

// sampleAt interpolates one channel of a scene by a cubic.
func sampleAt(x []float32, channel int, t float64) float64 {
	whole, p := math.Modf(t * rate)
	at := 2*int(whole) + channel
	if at < 2 || at+4 >= len(x) {
		return 0
	}
	a, b, c, d := float64(x[at-2]), float64(x[at]), float64(x[at+2]), float64(x[at+4])
	return b + p*(c-a+p*(2*a-5*b+4*c-d+p*(3*(b-c)+d-a)))/2
}

func room(seed uint64, kind scene.Sound) *scene.Mixture {
	m, err := scene.Build(scene.Spec{Rate: rate, Mics: 2, Sources: 2, Seed: seed, Duration: 14 * time.Second, Noise: 0.01, RT60: 300 * time.Millisecond, Sound: kind})
	if err != nil {
		panic(err)
	}
	return m
}

var talk = sync.OnceValue(func() *scene.Mixture { return room(1, scene.Speech) })

func microphone(m *scene.Mixture, mic int) sound {
	return func(_ int, t float64) float64 { return sampleAt(m.Samples, mic, t) }
}

// noise is a repeatable value from -1 to 1 for each whole number.
func noise(seed uint64, n float64) float64 {
	z := (uint64(int64(n)) + seed<<40) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	return float64(int64((z^z>>27)*0x94d049bb133111eb)) / (1 << 63)
}

// babble is an endless sound that never repeats, with six syllables a second.
func babble(seed uint64, t float64) float64 {
	whole := math.Floor(t * 3000)
	p, loud := t*3000-whole, noise(seed+1, math.Floor(6*t))
	return loud * loud * ((1-p)*noise(seed, whole) + p*noise(seed, whole+1))
}

func check(t *testing.T, name string, first, other *recorder, drift float64) {
	t.Helper()
	got, jumps, err := Measure(t.Context(), first, other)
	if err != nil || len(jumps) > 0 || (got.Offset-other.Offset).Abs() > 4*time.Millisecond || math.Abs(got.Drift-other.Drift) > drift {
		t.Errorf("%s: %+v, want %+v; error %v", name, got, other.Alignment, err)
	}
	if first.at != 0 || other.at != 0 {
		t.Errorf("%s: the files are left at frames %d and %d", name, first.at, other.at)
	}
}

func TestMeasuresOffsetAndDriftInARoom(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		rate int
		Alignment
	}{
		"together":      {rate, Alignment{}},
		"late and fast": {rate, Alignment{3 * time.Second, 200}},
		"early, slow":   {rate, Alignment{-2345 * time.Millisecond, -200}},
		"at 44.1 kHz":   {44100, Alignment{100 * time.Millisecond, 20}},
	} {
		check(t, name, record(microphone(talk(), 0), 1, rate, 14, Alignment{}), record(microphone(talk(), 1), 1, c.rate, 11, c.Alignment), 1)
	}
}

func TestAChangeOfTalkerIsNotDrift(t *testing.T) {
	t.Parallel()
	turns := func(mic int, delay float64) sound {
		return func(_ int, t float64) float64 {
			if t < 7 {
				return sampleAt(talk().Images[0], mic, t-delay)
			}
			return sampleAt(talk().Images[1], mic, t+delay)
		}
	}
	check(t, "turns", record(turns(0, 0), 1, rate, 14, Alignment{}), record(turns(1, 0.0005), 1, rate, 13, Alignment{time.Second, 40}), 1.5)
}

func TestFaultyChannelsDoNotMislead(t *testing.T) {
	t.Parallel()
	faulty := func(channel int, t float64) float64 {
		v := sampleAt(talk().Samples, 1, t)
		if channel == 2 && int(t*rate)%20000 == 0 {
			return math.NaN()
		}
		return [...]float64{0, noise(1, t*rate), -v}[channel]
	}
	check(t, "faulty", record(microphone(talk(), 0), 1, rate, 14, Alignment{}), record(faulty, 3, rate, 12, Alignment{time.Second, -60}), 1)
}

func longTake(seconds float64, a Alignment) (first, other *recorder) {
	at := func(delay float64) sound {
		return func(_ int, t float64) float64 { return babble(10, t-delay) + babble(20, t+delay) }
	}
	return record(at(0), 1, 8000, seconds, Alignment{}), record(at(0.001), 1, 8000, seconds, a)
}

func TestMeasuresAnOffsetOfMinutes(t *testing.T) {
	t.Parallel()
	first, other := longTake(300, Alignment{-170 * time.Second, 187.3})
	check(t, "minutes", first, other, 0.05)
}

func TestFilesThatShareNoSoundAreRefused(t *testing.T) {
	t.Parallel()
	hum := func(seed uint64, s sound) sound {
		return func(c int, t float64) float64 {
			return s(c, t) + 0.1*math.Sin(2*math.Pi*200*t) + 1e-4*noise(seed, t*rate)
		}
	}
	first := record(hum(1, microphone(talk(), 0)), 1, rate, 14, Alignment{})
	for name, other := range map[string]*recorder{
		"another sound": record(hum(2, microphone(room(2, scene.Coloured), 0)), 1, rate, 14, Alignment{}),
		"backwards":     record(func(_ int, t float64) float64 { return sampleAt(talk().Samples, 1, 14-t) }, 1, rate, 14, Alignment{}),
		"silence":       record(func(int, float64) float64 { return 0 }, 2, rate, 14, Alignment{}),
		"empty":         record(microphone(talk(), 1), 2, rate, 0, Alignment{}),
	} {
		if a, _, err := Measure(t.Context(), first, other); !errors.Is(err, ErrNoSharedSound) {
			t.Errorf("%s: %+v, error %v", name, a, err)
		}
	}
}

func TestMeasureStopsWhenCancelled(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	first, other := longTake(3600, Alignment{})
	if _, _, err := Measure(ctx, first, other); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestDiffers(t *testing.T) {
	t.Parallel()
	second, unrelated := microphone(talk(), 1), func(_ int, t float64) float64 { return babble(1, t) }
	for name, c := range map[string]struct {
		other *recorder
		want  bool
	}{
		"one clock":            {record(second, 1, rate, 14, Alignment{}), false},
		"one clock, cut short": {record(second, 1, rate, 9, Alignment{}), false},
		"3 m further":          {record(second, 1, rate, 14, Alignment{Offset: -9 * time.Millisecond}), false},
		"a track of its own":   {record(unrelated, 1, rate, 14, Alignment{}), false},
		"50 ms apart":          {record(second, 1, rate, 14, Alignment{Offset: 50 * time.Millisecond}), true},
		"100 ms apart":         {record(second, 1, rate, 14, Alignment{Offset: 100 * time.Millisecond}), true},
		"20 ppm apart":         {record(second, 1, rate, 14, Alignment{Drift: 20}), true},
		"another rate":         {record(second, 1, 8000, 14, Alignment{}), true},
		"another take":         {record(unrelated, 1, rate, 12, Alignment{}), true},
	} {
		if got, err := Differs(t.Context(), record(microphone(talk(), 0), 1, rate, 14, Alignment{}), c.other); got != c.want || err != nil {
			t.Errorf("%s: %v, error %v", name, got, err)
		}
	}
}

func tones(channel int, t float64) float64 {
	return math.Sin(2*math.Pi*440*t) + math.Sin(2*math.Pi*(3000+3000*float64(channel))*t)
}

func readAll(t *testing.T, in audio.Seeker) []float32 {
	t.Helper()
	x := make([]float32, int(in.Frames())*in.Format().Channels)
	if err := readFull(in, x); err != nil {
		t.Fatal(err)
	}
	return x
}

func TestFollowGivesTheSoundOnTheFirstClock(t *testing.T) {
	t.Parallel()
	for _, otherRate := range []int{rate, 14700, 44100} {
		a := Alignment{500 * time.Millisecond, -137}
		got := readAll(t, Follow(record(tones, 2, otherRate, 1, a), a, nil, rate, 2*rate))
		for i, v := range got {
			want, at := 0.0, float64(i/2)/rate
			if edge := 0.5 - math.Abs(at-1); math.Abs(edge) < 0.01 {
				continue
			} else if edge > 0 {
				want = tones(i%2, at)
			}
			if math.Abs(float64(v)-want) > 1e-3 {
				t.Fatalf("from %d Hz: %g at %g s, want %g", otherRate, v, at, want)
			}
		}
	}
}

func TestFollowLetsNothingAlias(t *testing.T) {
	t.Parallel()
	high := func(_ int, t float64) float64 { return math.Sin(2 * math.Pi * 8400 * t) }
	if top := slices.Max(readAll(t, Follow(record(high, 1, 48000, 1, Alignment{}), Alignment{}, nil, rate, rate))[100 : rate-100]); top > 1e-3 {
		t.Errorf("a tone above half the rate comes out at %g", top)
	}
}

func TestFollowCopiesAFileThatOnlyStartsEarlier(t *testing.T) {
	t.Parallel()
	in := record(tones, 2, 44100, 1, Alignment{})
	want := readAll(t, in)[2*1001:]
	if got := readAll(t, Follow(in, Alignment{Offset: duration(-1001.0 / 44100)}, nil, 44100, 44100-1001)); !slices.Equal(got, want) {
		t.Error("the samples changed")
	}
}

func TestFollowIsTheSameHoweverItIsRead(t *testing.T) {
	t.Parallel()
	a, rng := Alignment{100 * time.Millisecond, 77}, rand.New(rand.NewPCG(1, 2))
	f := Follow(record(tones, 2, 22050, 1, a), a, nil, rate, 2*rate)
	want := readAll(t, f)
	for range 50 {
		at, got := rng.IntN(2*rate-500), make([]float32, 2+2*rng.IntN(500))
		if err := errors.Join(f.SeekFrame(int64(at)), readFull(f, got)); err != nil || !slices.Equal(got, want[2*at:][:len(got)]) {
			t.Fatalf("from frame %d: differs, or error %v", at, err)
		}
	}
	if f.SeekFrame(-1) == nil || f.SeekFrame(2*rate+1) == nil {
		t.Error("a seek outside the file is accepted")
	}
}

func TestFollowKeepsItsMemoryFlat(t *testing.T) {
	a := Alignment{Drift: 50}
	f, x := Follow(record(func(_ int, t float64) float64 { return t }, 1, rate, 60, a), a, nil, rate, 60*rate), make([]float32, rate)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 60 {
		if err := readFull(f, x); err != nil {
			t.Fatal(err)
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1<<18 {
		t.Errorf("a minute allocates %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func BenchmarkMeasure(b *testing.B) {
	first, other := longTake(3600, Alignment{4 * time.Minute, 150})
	for b.Loop() {
		if _, _, err := Measure(b.Context(), first, other); err != nil {
			b.Fatal(err)
		}
	}
}
