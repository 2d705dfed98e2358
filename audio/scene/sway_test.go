package scene

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"
)

func TestSwayHasItsSizeAndPeriod(t *testing.T) {
	const metres, period, steps = 0.02, 60, 600
	s := newSway(metres, period, newRand(3))
	for axis := range 2 {
		var squares float64
		for step := range steps {
			squares += math.Pow(s.offset(float64(step) * period / steps)[axis], 2)
		}
		near(t, "RMS", math.Sqrt(squares/steps), metres, 1e-6)
		near(t, "offset a period later", s.offset(period + 1)[axis], s.offset(1)[axis], 1e-9)
	}
}

// The truth is a response simulated afresh for each sample that is checked.
func TestSwayingImageFollowsTheHead(t *testing.T) {
	const rate = 8000
	r, at, s := newRoom(rate, 2, 1, 150*time.Millisecond), seat{1, 1}, newSway(0.03, 60, newRand(1))
	source := colouredNoise(resonance(0, 1, rate), 2*rate, newRand(2))
	image, resting := r.swayingImage(source, at, s), r.responses(at)[1]
	var whole, missed, missedAtRest float64
	for frame := 1000; frame < len(source); frame += 311 {
		head := at.at(headHeight).plus(s.offset(float64(frame) / rate))
		want := heard(r.responsesFrom(head)[1], source, frame, false)
		whole += want * want
		missed += math.Pow(float64(image[2*frame+1])-want, 2)
		missedAtRest += math.Pow(heard(resting, source, frame, false)-want, 2)
	}
	if missed > 1e-3*whole || missedAtRest < 0.05*whole {
		t.Errorf("the image misses %.2g of the power, and a still one %.2g", missed/whole, missedAtRest/whole)
	}
}

func TestSwayChangesOnlyTheImages(t *testing.T) {
	spec := Spec{Rate: 8000, Mics: 2, Sources: 2, Duration: time.Second, RT60: 100 * time.Millisecond, Sound: Coloured}
	still := build(t, spec)
	spec.Sway = 0.02
	m := build(t, spec)
	if !reflect.DeepEqual(m.Sources, still.Sources) || !reflect.DeepEqual(m.Mixing, still.Mixing) || slices.Equal(m.Samples, still.Samples) {
		t.Error("sway should keep the sources and seats, and change the sound")
	}
	for i, v := range m.Samples {
		near(t, "sample", float64(v), float64(m.Images[0][i]+m.Images[1][i]), 1e-6)
	}
}

func TestTableHasTurnsInterruptionsAndALatecomer(t *testing.T) {
	d := open(t, "table")
	var atOnce [5]float64 // the share of the time with so many talkers
	for start := 0; start < tableFrames; start += tableBlock {
		talking := 0
		for _, source := range d.Sources() {
			if power(source[start:start+tableBlock]) > 0.01 {
				talking++
			}
		}
		atOnce[talking] += float64(tableBlock) / tableFrames
	}
	if atOnce[1] < 0.4 || atOnce[2] < 0.2 || atOnce[0] > 0.15 {
		t.Errorf("the shares of the time with 0 to 4 talkers are %.2f", atOnce)
	}
	if !silent(d.Sources()[latecomer], 0, arrival) || power(d.Mixing()[latecomer][0]) != 0 {
		t.Error("the latecomer is there from the start")
	}
	first := d.Mixing()
	seek(t, d, arrival)
	if later := d.Mixing(); power(later[latecomer][0]) == 0 || reflect.DeepEqual(first[:latecomer], later[:latecomer]) {
		t.Error("the latecomer should have come, and the others swayed")
	}
	if seek(t, d, 0); power(d.Mixing()[latecomer][0]) == 0 {
		t.Error("the latecomer left at the end of the loop")
	}
}

func TestArrayExplainsTheDelaysOfTheTable(t *testing.T) {
	d := open(t, "table")
	array, responses := d.Info().Array, d.Mixing()[0]
	arrives := func(mic int) float64 { return float64(slices.Index(responses[mic], slices.Max(responses[mic][:80]))) }
	sin, cos := math.Sincos(0.6)
	for mic, p := range array {
		nearer := (p[0]-array[0][0])*cos + (p[1]-array[0][1])*sin
		near(t, "delay in frames", arrives(mic)-arrives(0), -nearer/speedOfSound*soundRate, 1.5)
	}
}

func BenchmarkBuildSwaying(b *testing.B) {
	for b.Loop() {
		build(b, Spec{Rate: 8000, Mics: 4, Sources: 2, Duration: 20 * time.Second, RT60: 250 * time.Millisecond, Sway: 0.02})
	}
}
