package room

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/internal/contract"
	"unbraid/separator/metric"
)

// conversation has each talker speak for turn seconds, in an order, from seats in which they sway.
func conversation(t *testing.T, mics, talkers int, turn float64, order ...int) *scene.Mixture {
	spec := reverberant(mics, talkers, turn*float64(len(order)), 11)
	spec.RT60 = 0
	spec.Signals = contract.Build(t, spec).Sources
	for k, signal := range spec.Signals {
		for n, who := range order {
			if who != k {
				clear(span(signal, 1, turn*float64(n), turn*float64(n+1)))
			}
		}
	}
	spec.RT60, spec.Sway = 200*time.Millisecond, 0.01
	return contract.Build(t, spec)
}

// unaided runs a mixture with no source count, and gives aligned outputs, one per microphone.
func unaided(t *testing.T, mix *scene.Mixture, p separator.Params) (outputs [][]float32, talkers []separator.Talker) {
	shape := separator.Shape{Rate: testRate, Mics: mix.Format.Channels, Sources: mix.Format.Channels}
	s := start(t, shape, p)
	out := contract.Process(s, shape, slices.Concat(mix.Samples, make([]float32, s.Latency()*shape.Mics)))[s.Latency()*shape.Sources:]
	outputs = make([][]float32, shape.Sources)
	for i, v := range out {
		outputs[i%shape.Sources] = append(outputs[i%shape.Sources], v)
	}
	var status separator.Status
	s.Status(&status)
	return outputs, slices.DeleteFunc(status.Talkers[:], func(talker separator.Talker) bool { return !talker.Heard })
}

func decibels(samples []float32) float64 {
	power := 1e-20
	for _, v := range samples {
		power += float64(v * v)
	}
	return 10 * math.Log10(power)
}

// holds checks that an output is a talker's image at the first microphone to want dB, over a time.
func holds(t *testing.T, output []float32, mix *scene.Mixture, talker int, from, to, want float64) {
	t.Helper()
	got := metric.SISDR(span(output, 1, from, to), span(mix.Image(talker, 0), 1, from, to))
	if t.Logf("talker %d from %g s: %.1f dB", talker, from, got); !(got >= want) {
		t.Errorf("from %g s to %g s talker %d comes out at %.1f dB, want %g", from, to, talker, got, want)
	}
}

// likest is the output that is most like a talker over a time.
func likest(outputs [][]float32, mix *scene.Mixture, talker int, from, to float64) []float32 {
	image := span(mix.Image(talker, 0), 1, from, to)
	return slices.MaxFunc(outputs, func(a, b []float32) int {
		return int(math.Copysign(1, metric.SISDR(span(a, 1, from, to), image)-metric.SISDR(span(b, 1, from, to), image)))
	})
}

func TestTalkersWhoSwayComeApartWithinSeconds(t *testing.T) {
	spec := reverberant(4, 2, 10, 12)
	spec.RT60, spec.Sway = 200*time.Millisecond, 0.02
	mix := contract.Build(t, spec)
	outputs, talkers := unaided(t, mix, separator.Params{})
	if len(talkers) != 2 {
		t.Fatalf("%d talkers were counted", len(talkers))
	}
	for talker := range 2 {
		output := likest(outputs[:2], mix, talker, 6, 10)
		holds(t, output, mix, talker, 2, 4, 6)
		holds(t, output, mix, talker, 6, 10, 9.5)
	}
}

func TestTalkersWhoTakeTurnsHaveOutputsInTheOrderOfTheirArrival(t *testing.T) {
	const turn = 3
	order := []int{0, 1, 2, 0, 2, 0, 2, 1}
	mix := conversation(t, 4, 3, turn, order...)
	outputs, talkers := unaided(t, mix, separator.Params{})
	if len(talkers) != 3 {
		t.Fatalf("%d talkers were counted", len(talkers))
	}
	for n := 3; n < len(order); n++ {
		from, to := turn*float64(n)+0.3, turn*float64(n+1)
		holds(t, outputs[order[n]], mix, order[n], from, to, 10)
		for k, output := range outputs {
			if leak := decibels(span(output, 1, from, to)) - decibels(span(outputs[order[n]], 1, from, to)); k != order[n] && leak > -16 {
				t.Errorf("in turn %d, output %d is only %.1f dB down", n, k, leak)
			}
		}
	}
}

func TestANewcomerGetsTheNextOutputAndDisturbsNobody(t *testing.T) {
	const arrives = 8
	mix := contract.Build(t, reverberant(5, 3, 16, 13))
	copy(mix.Samples, span(without(mix, 2), 5, 0, arrives))
	outputs, talkers := unaided(t, mix, separator.Params{})
	if len(talkers) != 3 || decibels(span(outputs[2], 1, 0, arrives)) > -100 {
		t.Fatalf("%d talkers were counted, or the third output had sound before its talker", len(talkers))
	}
	for talker := range 2 {
		holds(t, likest(outputs[:2], mix, talker, 5, arrives), mix, talker, arrives+3, 16, 8)
	}
	holds(t, outputs[2], mix, 2, arrives+3, 16, 6)
}

func TestALoneTalkerStaysWholeAndAFanIsNoTalker(t *testing.T) {
	spec := reverberant(4, 2, 8, 14)
	hiss, rng := make([]float32, 8*testRate), rand.New(rand.NewPCG(1, 2))
	for i := range hiss {
		hiss[i] = float32(rng.NormFloat64())
	}
	spec.Signals = [][]float32{contract.Build(t, spec).Sources[0], hiss}
	mix := contract.Build(t, spec)
	for i, v := range mix.Images[1] {
		mix.Samples[i] -= 0.8 * v
	}
	for _, sources := range []int{0, 2} {
		outputs, talkers := unaided(t, mix, separator.Params{Sources: sources})
		if holds(t, outputs[0], mix, 0, 0, 8, 12); len(talkers) != 1 || decibels(outputs[1]) > -100 {
			t.Errorf("with %d sources announced, %d talkers were counted", sources, len(talkers))
		}
	}
}

func TestDelaysAreThoseOfTheDirectSoundWhateverThePolarity(t *testing.T) {
	mix := contract.Build(t, reverberant(4, 1, 4, 15))
	for i := 2; i < len(mix.Samples); i += 4 {
		mix.Samples[i] = -mix.Samples[i]
	}
	_, talkers := unaided(t, mix, separator.Params{})
	if len(talkers) != 1 || talkers[0].Located != separator.AllMics(4) {
		t.Fatalf("got %+v", talkers)
	}
	// The direct pulse is band-limited, so its place shows in its two largest taps.
	arrival := func(response []float32) float64 {
		peak := slices.Index(response, slices.Max(response))
		if before, after := response[peak-1], response[peak+1]; before > after {
			return (float64(peak) - float64(before/(before+response[peak]))) / testRate
		}
		return (float64(peak) + float64(response[peak+1]/(response[peak+1]+response[peak]))) / testRate
	}
	for m, response := range mix.Mixing[0] {
		if got, want := float64(talkers[0].Delays[m]), arrival(response)-arrival(mix.Mixing[0][0]); math.Abs(got-want) > 20e-6 {
			t.Errorf("microphone %d has a delay of %.0f µs, want %.0f", m, 1e6*got, 1e6*want)
		}
	}
}

func TestCloseMicrophonesKeepTheirTalkersLevelAndOrder(t *testing.T) {
	const bleed, away = 0.15, 30 // samples
	room := contract.Build(t, reverberant(2, 2, 10, 16))
	level := float32(math.Pow(10, (decibels(room.Image(0, 0))-decibels(room.Sources[0]))/20))
	clear(span(room.Sources[0], 1, 0, 2))
	mix := &scene.Mixture{Format: room.Format, Samples: make([]float32, len(room.Samples))}
	for i := range mix.Samples {
		if mix.Samples[i] = level * room.Sources[i%2][i/2]; i/2 >= away && (i%2 == 0 || i/2 >= 2*testRate) {
			mix.Samples[i] += bleed * room.Images[1-i%2][i-2*away]
		}
	}
	outputs, _ := unaided(t, mix, separator.Params{Sources: 2})
	for k, output := range outputs {
		got, want := span(output, 1, 6, 10), contract.Scaled(span(room.Sources[k], 1, 6, 10), level)
		if sdr, gain := metric.SISDR(got, want), decibels(got)-decibels(want); !(sdr > 20 && math.Abs(gain) < 1) {
			t.Errorf("output %d has its own talker at %.1f dB, with a gain of %.1f dB", k, sdr, gain)
		}
	}
}

func TestAMicrophoneWithMoreGainDoesNotTakeTheTalkers(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 10, 17))
	for i := 1; i < len(mix.Samples); i += 3 {
		mix.Samples[i] *= 10
	}
	outputs, _ := unaided(t, mix, separator.Params{Sources: 2})
	for talker := range 2 {
		holds(t, likest(outputs[:2], mix, talker, 6, 10), mix, talker, 6, 10, 9)
	}
}

func TestMuAndBetaActLiveAndAreHeldToWhatCanBeUsed(t *testing.T) {
	mix := contract.Build(t, reverberant(3, 2, 12, 3))
	shape := contract.ShapeOf(mix)
	index := func(from float64, p separator.Params) (float64, separator.Status) {
		s := start(t, shape, separator.Params{})
		contract.Process(s, shape, span(mix.Samples, shape.Mics, 0, from))
		s.Tune(&p)
		contract.Process(s, shape, span(mix.Samples, shape.Mics, from, 12))
		var status separator.Status
		s.Status(&status)
		return contract.WorstIndex(mix, contract.FilterOf(s)), status
	}
	usual, status := index(0, separator.Params{Method: separator.Room}.WithDefaults(testRate))
	if status.HeldMu != 0 || status.HeldBeta != 0 {
		t.Errorf("the defaults are held to %g and %g", status.HeldMu, status.HeldBeta)
	}
	if slow, _ := index(0, separator.Params{Mu: 1.0 / (10 * testRate)}); slow < usual+5 {
		t.Errorf("a small μ gives an index of %.1f dB, and the default %.1f", slow, usual)
	}
	short, status := index(8, separator.Params{BetaY: 0.975, Mu: 0.5})
	if short < usual+3 || short > -6 || status.HeldBeta != 1-1/(leastMemory*testRate) || math.Abs(status.HeldMu*leastGlide*testRate-1) > 1e-9 {
		t.Errorf("the paper's β gives %.1f dB against %.1f, with β held to %g and μ to %g", short, usual, status.HeldBeta, status.HeldMu)
	}
}

func TestATalkerWithNoOutputIsKeptOutOfTheOthers(t *testing.T) {
	mix := contract.Build(t, reverberant(4, 2, 10, 12))
	shape := separator.Shape{Rate: testRate, Mics: 4, Sources: 1}
	s := start(t, shape, separator.Params{Sources: 1})
	contract.Process(s, shape, mix.Samples)
	if index := contract.WorstIndex(mix, contract.FilterOf(s)); index > -20 {
		t.Errorf("the index is %.1f dB", index)
	}
}

func TestOneWhoChangesSeatIsKnownByVoiceWithNoCountGiven(t *testing.T) {
	const moves, ends = 10, 26
	spec := reverberant(4, 2, ends, 4)
	voices := contract.Build(t, spec).Sources
	spec.Sources, spec.Signals = 3, [][]float32{voices[0], voices[1], slices.Clone(voices[1])}
	clear(span(spec.Signals[1], 1, moves, ends))
	clear(span(spec.Signals[2], 1, 0, moves))
	mix := contract.Build(t, spec)
	outputs, _ := unaided(t, mix, separator.Params{})
	holds(t, likest(outputs[:2], mix, 1, 5, moves), mix, 2, moves+4, ends, 10)
	holds(t, likest(outputs[:2], mix, 0, 5, moves), mix, 0, ends-3, ends, 10)
}

func TestAMicrophoneThatReturnsMovesNobody(t *testing.T) {
	mix := contract.Build(t, reverberant(4, 2, 16, 12))
	s := start(t, contract.ShapeOf(mix), separator.Params{Sources: 2})
	s.Use(0b1110)
	contract.Process(s, contract.ShapeOf(mix), contract.Only(span(mix.Samples, 4, 0, 8), 4, 0b1110))
	before := contract.Readings(mix, contract.FilterOf(s))
	s.Use(0b1111)
	if after := play(t, s, mix, 8, 16, -20); before[0].Index > -15 || after[0] != before[0].Source {
		t.Errorf("the outputs held %+v, and then sources %v", before, after)
	}
}

func TestMicrophonesThatJoinBringNoNewPeople(t *testing.T) {
	mix, shape := contract.Build(t, reverberant(6, 2, 10, 12)), separator.Shape{Rate: testRate, Mics: 6, Sources: 4}
	s, status := start(t, shape, separator.Params{}), separator.Status{}
	s.Use(0b1001)
	contract.Process(s, shape, contract.Only(span(mix.Samples, 6, 0, 5), 6, 0b1001))
	s.Use(separator.AllMics(6))
	for second := 5.0; second < 10; second++ {
		contract.Process(s, shape, span(mix.Samples, 6, second, second+1))
		if s.Status(&status); !status.Talkers[1].Heard || status.Talkers[2].Heard {
			t.Fatalf("at %g s there are not two people: %+v", second+1, status.Talkers[:4])
		}
	}
}

// The demo's voices are much alike, and each newcomer follows one who falls silent.
func TestANewcomerAtTheTableIsNotTakenForOneWhoMoved(t *testing.T) {
	demo, err := scene.Open("table")
	if err != nil {
		t.Fatal(err)
	}
	shape := separator.Shape{Rate: demo.Format().Rate, Mics: demo.Format().Channels, Sources: 4}
	s, second := start(t, shape, separator.Params{}), make([]float32, shape.Rate*shape.Mics)
	var first, last separator.Status
	for elapsed := range 17 {
		for rest := second; len(rest) > 0; {
			frames, err := demo.Read(rest)
			if err != nil {
				t.Fatal(err)
			}
			rest = rest[frames*shape.Mics:]
		}
		if contract.Process(s, shape, second); elapsed == 3 {
			s.Status(&first)
		}
	}
	s.Status(&last)
	for m, delay := range first.Talkers[0].Delays {
		if now := last.Talkers[0].Delays[m]; math.Abs(float64(now-delay)) > 30e-6 || last.Talkers[2].Located == 0 {
			t.Fatalf("output 1 went from %+v to %+v, and output 3 holds %+v", first.Talkers[0], last.Talkers[0], last.Talkers[2])
		}
	}
}
