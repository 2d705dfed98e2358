package metric

import (
	"math"
	"slices"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/room"
)

func TestEstimateOfTheRoomMethod(t *testing.T) {
	var squares, count float64
	for seed, mics := range []int{2, 3, 4} {
		m := build(t, scene.Spec{Rate: rate, Mics: mics, Sources: 2, Duration: 14 * time.Second, RT60: 250 * time.Millisecond, Noise: 0.001, Seed: uint64(seed)})
		s, err := room.New(shapeOf(m), separator.Params{Sources: 2})
		if err != nil {
			t.Fatal(err)
		}
		outputs := make([]float32, 2*m.Frames())
		s.Process(outputs, m.Samples)
		outputs = outputs[2*s.Latency():]
		s.Close()
		tracker := NewTracker(shapeOf(m), 2)
		tracker.Feed(outputs, m.References())
		for k, got := range estimate(shapeOf(m), m.Samples, outputs) {
			want := tracker.Read()[k].Index
			t.Logf("%d microphones, output %d: %+v, want %.1f", mics, k, got, want)
			squares, count = squares+math.Pow(max(got.Index, -30)-max(want, -30), 2), count+1
		}
	}
	near(t, "RMS error", math.Sqrt(squares/count), 0, 3.5)
}

// converse mixes two talkers, who are heard when speaks says so, and filters them.
func converse(m *scene.Mixture, f *separator.Filter, seconds int, speaks func(talker, second int) bool) (mics, outputs []float32) {
	mics = make([]float32, 2*rate*seconds)
	for talker, image := range m.Images {
		for i := range mics {
			if speaks(talker, i/2/rate) {
				mics[i] += image[i%len(image)]
			}
		}
	}
	mics = hiss(mics, 1e-4, 1)
	return mics, apply(f, mics)
}

// conversation is one in a room, with a fixed leak, whose true index it also gives.
func conversation(t *testing.T, seconds int, speaks func(talker, second int) bool) (mics, outputs []float32, truth []Reading) {
	m, f := roomCase(t, 0.12, 1e-4)
	mics, outputs = converse(m, f, seconds, speaks)
	return mics, outputs, NewExact(rate, m.Sources).Read(m.Mixing, f)
}

// everySecond gives the readings at the end of each second.
func everySecond(mics, outputs []float32) (readings [][]Reading) {
	width := len(outputs) / (len(mics) / 2)
	e := NewEstimator(separator.Shape{Rate: rate, Mics: 2, Sources: width})
	for second := range len(mics) / 2 / rate {
		e.Feed(mics[2*rate*second:][:2*rate], outputs[width*rate*second:][:width*rate])
		readings = append(readings, e.Read())
	}
	return readings
}

func TestEstimateIsSteadyThroughTurns(t *testing.T) {
	mics, outputs, truth := conversation(t, 30, func(talker, second int) bool { return second/5%2 == talker })
	readings := everySecond(mics, outputs)
	for second := 10; second < len(readings); second++ {
		closeTo(t, readings[second], truth, 4)
		closeTo(t, readings[second], readings[second-1], 2)
	}
}

func TestEstimateIsSteadyThroughTurnsWithoutDelays(t *testing.T) {
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 7 * time.Second})
	f := withGains(t, m, 1, 0.1, 0.1, 1)
	truth := filteredImages(m, f)
	known := 0
	for _, readings := range everySecond(converse(m, f, 30, func(talker, second int) bool { return second/5%2 == talker }))[5:] {
		if readings[0].Known {
			closeTo(t, readings, truth, 4)
			known++
		}
	}
	// At the ends of a turn, the window holds too little of one talker.
	if known < 13 {
		t.Errorf("%d seconds of 25 have a reading, want most", known)
	}
}

func TestEstimateNeedsTwoTalkers(t *testing.T) {
	mics, outputs, truth := conversation(t, 50, func(talker, second int) bool { return talker == 0 || second >= 8 && second < 14 })
	for second, readings := range everySecond(mics, outputs) {
		switch {
		case second < 8:
			noneKnown(t, "with a lone talker", readings)
		case second >= 12 && second < 18:
			closeTo(t, readings, truth, 4)
		case second >= 21 && second < 43:
			closeTo(t, readings[:1], truth[:1], 4)
			noneKnown(t, "for a silent talker", readings[1:])
		case second >= 46:
			noneKnown(t, "long after the other left", readings)
		}
	}
}

// An output's zeros before its talker came are no evidence of separation.
func TestEstimateOfAnOutputThatStartsLate(t *testing.T) {
	const start = 8
	mics, outputs, truth := conversation(t, start+7, func(int, int) bool { return true })
	m := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: (start + 7) * time.Second, Noise: 0.001})
	f := withGains(t, m, 1, 0.1, 0.1, 1)
	for name, c := range map[string]struct {
		mics, outputs []float32
		truth         []Reading
	}{"in a room": {mics, outputs, truth}, "without delays": {m.Samples, apply(f, m.Samples), filteredImages(m, f)}} {
		for frame := range start * rate {
			c.outputs[2*frame+1] = 0
		}
		readings := everySecond(c.mics, c.outputs)
		for second, r := range readings {
			if second <= start {
				noneKnown(t, name, r)
			} else if r[1].Known {
				near(t, name, r[1].Index, c.truth[1].Index, 6)
			}
		}
		closeTo(t, readings[len(readings)-1], c.truth, 4)
	}
}

func TestEstimateIgnoresOutputsThatAreZero(t *testing.T) {
	inRoom, roomFilter := roomCase(t, 0.12, 1e-4)
	flat := build(t, scene.Spec{Rate: rate, Mics: 2, Sources: 2, Duration: 7 * time.Second, Noise: 0.001})
	for m, f := range map[*scene.Mixture]*separator.Filter{inRoom: roomFilter, flat: withGains(t, flat, 1, 0.1, 0.1, 1)} {
		outputs := apply(f, m.Samples)
		var spread []float32
		for pair := range slices.Chunk(outputs, 2) {
			spread = append(spread, 0, pair[0], 0, pair[1])
		}
		want := estimate(shapeOf(m), m.Samples, outputs)
		got := estimate(separator.Shape{Rate: rate, Mics: 2, Sources: 4}, m.Samples, spread)
		if !want[0].Known || !slices.Equal(got, []Reading{unknown, want[0], unknown, want[1]}) {
			t.Errorf("with zeros between them, outputs read %+v, want %+v", got, want)
		}
	}
}

func TestEstimateInARoomFollowsAChangeForTheWorse(t *testing.T) {
	m, good := roomCase(t, 0.05, 1e-4)
	_, poor := roomCase(t, 0.5, 1e-4)
	e := NewEstimator(shapeOf(m))
	for _, f := range []*separator.Filter{good, poor} {
		e.Feed(m.Samples, apply(f, m.Samples))
		closeTo(t, e.Read(), NewExact(rate, m.Sources).Read(m.Mixing, f), 4)
	}
	silence := make([]float32, 2*3*rate)
	e.Feed(silence, silence)
	noneKnown(t, "after 3 s of digital silence", e.Read())
}
