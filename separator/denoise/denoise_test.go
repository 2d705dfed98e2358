package denoise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
)

const rate = 8000

// The delays that choose each of the two filters.
const (
	noDelay   = 0
	lookahead = rate * 32 / 1000
)

func eachDelay(t *testing.T, test func(t *testing.T, delay int)) {
	for _, delay := range []int{noDelay, lookahead} {
		t.Run(fmt.Sprint("delay ", delay), func(t *testing.T) { test(t, delay) })
	}
}

// take is what a separator hands on, and what it should have been.
type take struct {
	shape         separator.Shape
	mics, outputs []float32
	wanted        [][]float32
}

// unmixed is a mixture without delays after exact unmixing.
func unmixed(t testing.TB, m *scene.Mixture) take {
	t.Helper()
	shape := separator.Shape{Rate: m.Format.Rate, Mics: m.Format.Channels, Sources: len(m.Sources)}
	a, x := mat.NewDense(shape.Mics, shape.Sources, nil), mat.NewDense(m.Frames(), shape.Mics, nil)
	a.Apply(func(mic, source int, _ float64) float64 { return float64(m.Mixing[source][mic][0]) }, a)
	x.Apply(func(frame, mic int, _ float64) float64 { return float64(m.Samples[frame*shape.Mics+mic]) }, x)
	var y mat.Dense
	if err := y.Solve(a, x.T()); err != nil {
		t.Fatal(err)
	}
	outputs := make([]float32, m.Frames()*shape.Sources)
	for i := range outputs {
		outputs[i] = float32(y.At(i%shape.Sources, i/shape.Sources))
	}
	return take{shape, m.Samples, outputs, m.Sources}
}

func talkers(t testing.TB, noise float64, seconds time.Duration) take {
	return unmixed(t, contract.Build(t, scene.Spec{Rate: rate, Mics: 3, Sources: 3, Duration: seconds * time.Second, Noise: noise, Seed: 1}))
}

func (k take) start(t testing.TB, lag, delay int) *Denoiser {
	t.Helper()
	d, err := New(k.shape, lag, delay)
	if err != nil {
		t.Fatal(err)
	}
	d.Enable(true)
	return d
}

// cleaned is the denoised outputs, aligned with the take.
func (k take) cleaned(t testing.TB, delay int) []float32 {
	d, y := k.start(t, 0, delay), slices.Clone(k.outputs)
	d.Process(y, k.mics)
	return y[d.Latency()*k.shape.Sources:]
}

// snr is the mean scale-invariant SNR in dB over the second half of outputs.
func (k take) snr(outputs []float32) (mean float64) {
	n := k.shape.Sources
	for s, wanted := range k.wanted {
		var yy, ys, ss float64
		for i := len(outputs) / n / 2; i < len(outputs)/n; i++ {
			y, w := float64(outputs[i*n+s]), float64(wanted[i])
			yy, ys, ss = yy+y*y, ys+y*w, ss+w*w
		}
		mean += 10 * math.Log10(ys*ys/max(yy*ss-ys*ys, 1e-14*ys*ys)) / float64(n)
	}
	return mean
}

func atLeast(t *testing.T, what string, got, want float64) {
	t.Helper()
	t.Logf("%s: %.1f dB", what, got)
	if !(got >= want) {
		t.Errorf("%s is %.1f dB, want %v or more", what, got, want)
	}
}

func TestNoisyTalkersGetCleaner(t *testing.T) {
	k := talkers(t, 0.09, 6)
	for delay, want := range map[int]float64{noDelay: 2.5, rate / 100: 5, lookahead: 6, AnyDelay: 6} {
		atLeast(t, fmt.Sprint("gain with delay ", delay), k.snr(k.cleaned(t, delay))-k.snr(k.outputs), want)
	}
}

func TestSourcesThatNeverPauseGetCleaner(t *testing.T) {
	k := unmixed(t, scene.Paper(1, 64000, scene.PaperNoise))
	atLeast(t, "gain", k.snr(k.cleaned(t, 512))-k.snr(k.outputs), 5)
}

func TestCleanOutputsAreLittleHarmed(t *testing.T) {
	speech, steady := talkers(t, 0, 6), unmixed(t, scene.Paper(1, 32000, 0))
	eachDelay(t, func(t *testing.T, delay int) {
		atLeast(t, "SNR of speech", speech.snr(speech.cleaned(t, delay)), 50)
		atLeast(t, "SNR of steady sources", steady.snr(steady.cleaned(t, delay)), 50)
	})
}

// spread gives the take six outputs, of which three are silent.
func (k take) spread() take {
	wide := take{shape: separator.Shape{Rate: rate, Mics: 6, Sources: 6}}
	for i := range k.outputs {
		wide.mics, wide.outputs = append(wide.mics, 0, k.mics[i]), append(wide.outputs, 0, k.outputs[i])
	}
	return wide
}

func TestSilentOutputsChangeNothing(t *testing.T) {
	k := talkers(t, 0.09, 3)
	wide := k.spread()
	k.mics, k.shape.Mics = wide.mics, wide.shape.Mics
	eachDelay(t, func(t *testing.T, delay int) {
		got := wide.cleaned(t, delay)
		for i, want := range k.cleaned(t, delay) {
			if got[2*i] != 0 || got[2*i+1] != want {
				t.Fatalf("sample %d: got %v, want 0 and %v", i, got[2*i:][:2], want)
			}
		}
	})
}

func TestALateOutputIsCleanedAndKeepsItsOnset(t *testing.T) {
	const arrival = 3*rate + 11
	k := talkers(t, 0.09, 12)
	for frame := range arrival {
		k.outputs[3*frame] = 0
	}
	for delay, want := range map[int]float64{noDelay: 2.5, lookahead: 6} {
		y := k.cleaned(t, delay)
		atLeast(t, "gain", k.snr(y)-k.snr(k.outputs), want)
		var power, harm float64
		for i := 3 * arrival; i < 3*(arrival+rate/50); i += 3 {
			power, harm = power+math.Pow(float64(k.outputs[i]), 2), harm+math.Pow(float64(y[i]-k.outputs[i]), 2)
		}
		atLeast(t, "SNR of the first 20 ms", 10*math.Log10(power/harm), 20)
	}
}

func TestResetDropsOutputsThatHaveFallenSilent(t *testing.T) {
	k := talkers(t, 0.09, 1)
	d, y := k.start(t, 0, lookahead), slices.Clone(k.outputs)
	d.Process(y, k.mics)
	d.Reset()
	for i := range y {
		y[i] = k.outputs[i] * float32(i%3)
	}
	if d.Process(y, k.mics); !slices.Equal(d.model.outputs, []int{1, 2}) {
		t.Errorf("the outputs at work are %v, want 1 and 2", d.model.outputs)
	}
}

func TestRisingNoiseIsFollowed(t *testing.T) {
	quiet, loud := talkers(t, 0.001, 12), talkers(t, 0.09, 12)
	copy(loud.mics, quiet.mics[:2*rate*3])
	copy(loud.outputs, quiet.outputs[:2*rate*3])
	atLeast(t, "gain", loud.snr(loud.cleaned(t, lookahead))-loud.snr(loud.outputs), 5)
}

func TestLaggingOutputsAreAlignedWithTheMicrophones(t *testing.T) {
	const lag = 100
	k := unmixed(t, scene.Paper(1, 48000, scene.PaperNoise))
	d, y := k.start(t, lag, 512), append(make([]float32, 3*lag), k.outputs...)[:len(k.outputs)]
	d.Process(y, k.mics)
	atLeast(t, "gain", k.snr(y[3*(lag+d.Latency()):])-k.snr(k.outputs), 5)
}

func TestOffIsAnExactDelayWithinTheLimit(t *testing.T) {
	k := talkers(t, 0.09, 1)
	for _, limit := range []int{0, 1, 63, 64, 101, lookahead, AnyDelay} {
		d, y := k.start(t, 0, limit), slices.Clone(k.outputs)
		d.Enable(false)
		d.Process(y, k.mics)
		if late := y[3*d.Latency():]; d.Latency() > limit || !slices.Equal(late, k.outputs[:len(late)]) {
			t.Errorf("limit %d: the outputs are not the inputs %d frames late", limit, d.Latency())
		}
	}
}

// switched runs the take in blocks, switching the denoiser every half second.
func (k take) switched(d *Denoiser, block func() int) []float32 {
	y := slices.Clone(k.outputs)
	for at := 0; at < len(y)/3; {
		d.Enable(at/(rate/2)%3 != 2)
		end := min(at+block(), at/(rate/2)*(rate/2)+rate/2)
		d.Process(y[3*at:3*end], k.mics[3*at:3*end])
		at = end
	}
	return y
}

func TestBlockSizeDoesNotMatter(t *testing.T) {
	k, rng := talkers(t, 0.09, 2), rand.New(rand.NewPCG(1, 1))
	eachDelay(t, func(t *testing.T, delay int) {
		want := k.switched(k.start(t, 7, delay), func() int { return rate })
		if got := k.switched(k.start(t, 7, delay), func() int { return 1 + rng.IntN(90) }); !slices.Equal(got, want) {
			t.Error("small blocks give other outputs")
		}
	})
}

func TestSwitchingDoesNotClick(t *testing.T) {
	// Hum under bursts of a second tone: the hum is what gets switched.
	k := take{shape: separator.Shape{Rate: rate, Mics: 3, Sources: 3}}
	for i := range 5 * rate * 3 {
		at := float64(i/3) / rate
		burst := math.Pow(max(0, math.Sin(2*math.Pi*2.3*at)), 2) * math.Sin(2*math.Pi*90*at)
		k.outputs = append(k.outputs, float32(0.1*math.Cos(2*math.Pi*50*at)+burst))
	}
	k.mics = k.outputs
	eachDelay(t, func(t *testing.T, delay int) {
		y := k.switched(k.start(t, 0, delay), func() int { return 64 })
		var sharpest float64
		for i := rate * 3; i < len(y); i += 3 {
			sharpest = max(sharpest, math.Abs(float64(y[i]-2*y[i-3]+y[i-6])))
		}
		if sharpest > 0.02 {
			t.Errorf("the sharpest bend is %.3f; the input's is 0.005", sharpest)
		}
		if late := 3 * delay; slices.Equal(y[late:], k.outputs[:len(y)-late]) {
			t.Error("the denoiser did nothing, so there was nothing to switch")
		}
	})
}

func TestOddSignalsStayFiniteAndNoLouder(t *testing.T) {
	clean := talkers(t, 0.01, 3)
	for name, spoil := range map[string]func(x []float32, i int) float32{
		"silence":  func([]float32, int) float32 { return 0 },
		"dead":     func(x []float32, i int) float32 { return x[i] * float32(i%3) },
		"copied":   func(x []float32, i int) float32 { return x[i-i%3] },
		"gaps":     func(x []float32, i int) float32 { return x[i] * float32(i/rate%2) },
		"constant": func([]float32, int) float32 { return 1 },
		"faint":    func(x []float32, i int) float32 { return x[i] * 1e-25 },
		"huge":     func(x []float32, i int) float32 { return x[i] * 1e25 },
	} {
		k := take{shape: clean.shape}
		for i := range clean.outputs {
			k.mics, k.outputs = append(k.mics, spoil(clean.mics, i)), append(k.outputs, spoil(clean.outputs, i))
		}
		for _, delay := range []int{noDelay, lookahead} {
			y, limit := k.cleaned(t, delay), 1.5*max(slices.Max(k.outputs), -slices.Min(k.outputs))
			if peak := max(slices.Max(y), -slices.Min(y)); !(peak <= limit) {
				t.Errorf("%s, delay %d: peak is %v, want at most %v", name, delay, peak, limit)
			}
		}
	}
}

func TestNothingAllocates(t *testing.T) {
	k := talkers(t, 0.09, 1)
	eachDelay(t, func(t *testing.T, delay int) {
		d := k.start(t, 5, delay)
		if n := testing.AllocsPerRun(3, func() { d.Reset(); d.Enable(true); d.Process(k.outputs, k.mics) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestNewRefusesBadArguments(t *testing.T) {
	if _, err := New(separator.Shape{}, 0, 0); err == nil {
		t.Error("an empty shape gave no error")
	}
	if _, err := New(separator.Shape{Rate: rate, Mics: 2, Sources: 2}, 0, -1); err == nil {
		t.Error("a negative delay gave no error")
	}
}

// BenchmarkProcess takes one second of 8 microphones and 4 outputs at 48 kHz.
func BenchmarkProcess(b *testing.B) {
	k := unmixed(b, contract.Build(b, scene.Spec{Rate: 48000, Mics: 8, Sources: 4, Duration: time.Second, Noise: 0.01}))
	for _, delay := range []int{0, 1536} {
		b.Run(fmt.Sprint("delay=", delay), func(b *testing.B) {
			d, y := k.start(b, 0, delay), make([]float32, len(k.outputs))
			for b.Loop() {
				copy(y, k.outputs)
				d.Process(y, k.mics)
			}
		})
	}
}
