package condition

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
)

func TestFaultsAreLeftOutNamedAndStayOut(t *testing.T) {
	t.Parallel()
	a := array
	hum := generate(func(i int) float64 { return 1e-3 * math.Sin(2*math.Pi*60*float64(i)/rate) })
	for name, c := range map[string]struct {
		take take
		want Report
	}{
		"unplugged":         {a.with(0, hiss(-45, 1)), Report{Unplugged: 0b0001}},
		"unplugged, hum":    {a.with(2, hiss(-45, 1).plus(hum)), Report{Unplugged: 0b0100}},
		"static":            {a.with(0, hiss(10, 1)), Report{Static: 0b0001}},
		"coloured static":   {a.with(3, rumble(10, 1)), Report{Static: 0b1000}},
		"bursts":            {a.with(2, a[2].plus(hiss(15, 1).inBursts(800))), Report{Crackling: 0b0100}},
		"clicks":            {a.with(0, a[0].plus(hiss(20, 1).inBursts(8))), Report{Crackling: 0b0001}},
		"processed":         {append(take{firmware(a, 320)}, a...), Report{Processed: 0b00001}},
		"processed, 80 ms":  {append(slices.Clone(a), firmware(a, 1280)), Report{Processed: 0b10000}},
		"processed on time": {append(take{firmware(a, 0)}, a...), Report{Processed: 0b00001}},
	} {
		o := survey(rate, c.take)
		whole, steady := o.Findings(2)
		if o.at(6) != c.want || o.at(takeSeconds) != c.want || faultsOf(whole) != c.want || !steady {
			t.Errorf("%s: at 6 s %+v, at the end %+v, of the whole %+v, steady %v", name, o.at(6), o.at(takeSeconds), whole, steady)
		}
		if o.changes != 1 || o.InUse() != separator.AllMics(len(c.take))&^c.want.LeftOut() {
			t.Errorf("%s: in use %b after %d changes", name, o.InUse(), o.changes)
		}
	}
}

func TestFaultsAreFoundAtOtherRates(t *testing.T) {
	t.Parallel()
	for _, rate := range []int{22050, 44100, 96000} {
		a := takeOf(build(scene.Spec{Rate: rate, Mics: 3, Sources: 2, Seed: 2, Noise: 1e-3}))
		rng := rand.New(rand.NewPCG(1, 2))
		for i := range a[1] {
			a[1][i] = float32(3e-4 * rng.NormFloat64())
		}
		if whole, _ := survey(rate, a).Findings(2); faultsOf(whole) != (Report{Unplugged: 0b010}) {
			t.Errorf("%d Hz: %+v", rate, whole)
		}
	}
}

func TestGoodMicrophonesAreNeverLeftOut(t *testing.T) {
	t.Parallel()
	a, floor := array, func(seed uint64) signal { return hiss(-50, seed) }
	fan, late := rumble(0, 1), dry(1).during(6, takeSeconds)
	tiny := func(mic int) signal {
		return heard(0).delayed(0.4 * float64(mic)).plus(heard(1).delayed(0.4 * float64(1-mic)))
	}
	desk := func(noise float64, sound scene.Sound) take {
		return takeOf(build(scene.Spec{Mics: 4, Sources: 3, Seed: 3, Noise: noise, Sound: sound}))
	}
	for name, take := range map[string]take{
		"an array":            a,
		"gains 20 dB apart":   {a[0], a[1].times(0.1).plus(floor(1)), a[2].times(0.1).plus(floor(2)), a[3]},
		"beside a fan":        {a[0].plus(fan.times(10)), a[1].plus(fan.delayed(9)), a[2].plus(fan.delayed(12)), a[3].plus(fan.delayed(7))},
		"in a draught":        a.with(0, a[0].plus(rumble(10, 1))),
		"a wide array":        {heard(0).plus(heard(1).delayed(150).times(0.3)), heard(0).delayed(140).times(0.3).plus(heard(1)), a[2].delayed(70), a[3].delayed(200)},
		"1 cm":                {tiny(0), tiny(1)},
		"a head":              {heard(0).plus(heard(1).delayed(9).times(0.3)), heard(0).delayed(9).times(0.3).plus(heard(1))},
		"a lone talker":       {room.Image(0, 0), room.Image(0, 1), room.Image(0, 2)},
		"a lapel":             a.with(3, dry(0).plus(heard(1).times(0.1))),
		"a silent talker":     {dry(0).plus(late.delayed(60).times(0.1)).plus(floor(1)), late.plus(heard(0).times(0.03)).plus(floor(2))},
		"a call":              {a[0], late.plus(floor(1))},
		"a call that pauses":  {a[0], dry(1).during(0, 3).plus(dry(1).during(8, takeSeconds))},
		"a call's turns":      {heard(1).during(0, 4).plus(heard(0).during(4, takeSeconds)).plus(floor(2)), dry(1).during(0, 4).plus(floor(1))},
		"a desk":              desk(0, scene.Speech),
		"a noisy desk":        desk(0.3, scene.Speech),
		"steady sources":      desk(0.09, scene.Coloured),
		"sources panned near": {dry(0).plus(dry(1)), dry(0).times(0.8).plus(dry(1).times(1.2))},
		"a knock in the hush": {floor(1).plus(rumble(10, 1).during(2, 2.05)), floor(2), floor(3)},
	} {
		o := survey(rate, take)
		whole, steady := o.Findings(2)
		named := slices.ContainsFunc(o.reports, func(r Report) bool { return r.LeftOut() != 0 })
		if o.changes != 0 || named || faultsOf(whole) != (Report{}) || !steady {
			t.Errorf("%s: %d changes, at the end %+v, of the whole %+v", name, o.changes, o.at(takeSeconds), whole)
		}
	}
}

func TestAMicrophoneThatIsPluggedInAgainIsTakenBack(t *testing.T) {
	t.Parallel()
	a := array
	o := survey(rate, a.with(1, a[1].during(0, 3).plus(hiss(-45, 1).during(3, 8)).plus(a[1].during(8, takeSeconds))))
	if o.at(7) != (Report{Unplugged: 0b0010}) || o.at(8.5) != (Report{}) || o.changes != 2 {
		t.Errorf("at 7 s %+v, at 8.5 s %+v, %d changes", o.at(7), o.at(8.5), o.changes)
	}
}

func TestATrackThatStartsLateIsUsedForTheWholeTake(t *testing.T) {
	t.Parallel()
	a := array
	o := survey(rate, a.with(3, dry(1).during(4, takeSeconds)))
	if whole, _ := o.Findings(2); whole.LeftOut() != 0 || whole.Tracks != 0b1000 || o.InUse() != 0b1111 {
		t.Errorf("%+v, in use %b", whole, o.InUse())
	}
}

func TestACracklingMicrophoneComesBackOnlyAfterALongCleanSpell(t *testing.T) {
	t.Parallel()
	a := array
	o := survey(rate, a.with(2, a[2].plus(hiss(15, 1).inBursts(800).during(0, 7))))
	if o.InUse() != 0b1011 {
		t.Errorf("3 s after the last burst: in use %b", o.InUse())
	}
	if run(o.Conditioner, a.frames()); o.InUse() != 0b1111 {
		t.Errorf("13 s after: in use %b", o.InUse())
	}
}

// loudFrames counts those of a channel that are far above any speech.
func loudFrames(x []float32, mic, mics int) (count int) {
	for at := mic; at < len(x); at += mics {
		if math.Abs(float64(x[at])) > 0.5 {
			count++
		}
	}
	return count
}

func TestOneBurstIsMutedAndCostsNoMicrophone(t *testing.T) {
	t.Parallel()
	a := array
	spoilt := a.with(2, a[2].plus(hiss(25, 1).during(3, 3.3)))
	o, x := survey(rate, spoilt), spoilt.frames()
	for name, y := range map[string][]float32{"streaming": o.out, "in a later pass": run(o.Pass(0b1111), x)} {
		if left, were := loudFrames(y, 2, 4), loudFrames(x, 2, 4); 20*left > were || o.changes != 0 {
			t.Errorf("%s: %d loud frames of %d are left, %d changes", name, left, were, o.changes)
		}
	}
}

func TestOneOfTwoIsGatedRatherThanLeftOut(t *testing.T) {
	t.Parallel()
	a := array
	spoilt := take{a[0], a[2].plus(hiss(25, 1).inBursts(800))}
	o := survey(rate, spoilt)
	from := 2 * 4 * rate
	left, were := loudFrames(o.out[from:], 1, 2), loudFrames(spoilt.frames()[from:], 1, 2)
	if _, steady := o.Findings(2); o.at(takeSeconds) != (Report{Crackling: 0b10}) || o.changes != 0 || steady || 100*left > were {
		t.Errorf("%+v, %d changes, steady %v, %d loud frames of %d are left", o.at(takeSeconds), o.changes, steady, left, were)
	}
	// The bursts take up 13.5% of the time, and each takes a tick or two to be seen to end.
	silent := len(o.out[from:]) - len(slices.DeleteFunc(o.out[from:], func(v float32) bool { return v == 0 }))
	if share := float64(silent) / float64(len(o.out[from:])); share > 0.22 {
		t.Errorf("%.0f%% of the sound is lost", 100*share)
	}
}

func TestMonoIsToldWithinTwoSeconds(t *testing.T) {
	t.Parallel()
	one := array[0]
	// Coding noise follows the signal, and differs between the channels.
	coded := func(seed uint64) signal {
		noise := rumble(0, seed)
		return generate(func(i int) float64 { return float64(one[i] * (1 + noise[i])) })
	}
	for name, take := range map[string]take{
		"copied":        {one, one},
		"reversed":      {one, one.times(-1)},
		"with hiss":     {one.plus(hiss(-30, 1)), one.times(0.9).plus(hiss(-30, 2))},
		"hiss on one":   {one, one.plus(hiss(-30, 2))},
		"coded":         {coded(1), coded(2).times(0.8)},
		"four channels": {one.plus(hiss(-45, 1)), one.times(-0.5), one.times(2), one.plus(hiss(-45, 2))},
	} {
		o := survey(rate, take)
		if whole, _ := o.Findings(2); !o.at(2).Mono || !whole.Mono {
			t.Errorf("%s: at 2 s %+v, of the whole %+v", name, o.at(2), whole)
		}
	}
}

func TestSilenceIsToldWithinTwoSeconds(t *testing.T) {
	t.Parallel()
	o := survey(rate, take{dry(0).during(3, 5), dry(1).during(3, 5)})
	whole, _ := o.Findings(2)
	if o.reports[199] != (Report{Silent: true}) || o.at(5).Silent || !o.at(7).Silent || whole.Silent {
		t.Errorf("at 2 s %+v, at 5 s %+v, at 7 s %+v, of the whole %+v", o.reports[199], o.at(5), o.at(7), whole)
	}
	if whole, _ := survey(rate, take{dry(0).times(0), dry(0).times(0)}).Findings(2); whole != (Report{Silent: true}) {
		t.Errorf("all zeros: %+v", whole)
	}
}

// everyFault has bad samples, silence and a channel of each kind of fault.
func everyFault() take {
	a := array
	t := append(a.with(1, a[1].plus(hiss(20, 1).inBursts(800))), firmware(a, 320), hiss(-45, 2), hiss(10, 3), a[0])
	for mic, s := range t {
		t[mic] = s.during(0.013, takeSeconds)
	}
	t[2][5*rate] = float32(math.NaN())
	return t
}

func TestTheResultDoesNotDependOnBlockSize(t *testing.T) {
	t.Parallel()
	for want, take := range map[Report]take{
		{Crackling: 1 << 1, Processed: 1 << 4, Unplugged: 1 << 5, Static: 1 << 6, Copied: 1 << 7, BadSamples: 1}: everyFault(),
		{Crackling: 1 << 1}: {array[0], array[2].plus(hiss(25, 1).inBursts(800))},
	} {
		whole, c, x := survey(rate, take), NewSurvey(rate, len(take)), take.frames()
		y, rng := make([]float32, len(x)), rand.New(rand.NewPCG(1, 2))
		for at := 0; at < len(x); {
			end := min(at+(1+rng.IntN(300))*len(take), len(x))
			c.ProcessAll(y[at:], x[at:end])
			at = end
		}
		if !slices.Equal(y, whole.out) || c.Report() != whole.Report() || faultsOf(c.Report()) != want {
			t.Errorf("same output %v, reports %+v and %+v", slices.Equal(y, whole.out), c.Report(), whole.Report())
		}
	}
}

func TestProcessDoesNotAllocate(t *testing.T) {
	for _, take := range []take{everyFault(), {dry(0), dry(0).times(-1)}} {
		x := take.frames()
		y, fresh := make([]float32, len(x)), []*Conditioner{New(rate, len(take)), New(rate, len(take))}
		if n := testing.AllocsPerRun(1, func() { fresh[0].ProcessAll(y, x); fresh = fresh[1:] }); n != 0 {
			t.Errorf("%d channels: %v allocations", len(take), n)
		}
	}
}

func BenchmarkConditioner(b *testing.B) {
	for _, shape := range []separator.Shape{{Rate: 16000, Mics: 8}, {Rate: 48000, Mics: 16}} {
		x := build(scene.Spec{Rate: shape.Rate, Mics: shape.Mics, Sources: 2, Noise: 1e-3, RT60: 100 * time.Millisecond}).Samples
		y, s := make([]float32, len(x)), NewSurvey(shape.Rate, shape.Mics)
		for name, c := range map[string]*Conditioner{"stream": New(shape.Rate, shape.Mics), "pass": s.Pass(s.InUse())} {
			b.Run(fmt.Sprintf("%d at %d Hz/%s", shape.Mics, shape.Rate, name), func(b *testing.B) {
				for b.Loop() {
					c.ProcessAll(y, x)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/sample")
			})
		}
	}
}
