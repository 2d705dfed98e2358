package scene

import (
	"math"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	meetingMics   = 4
	meetingFrames = 3 * soundFrames
	meetingSway   = 0.015 // m
	meetingNoise  = 0.003
)

// meetingTurns are short and unequal. Some overlap, and listeners throw in a word.
var meetingTurns = []turn{
	{0, 0.5, 3.5}, {1, 4.2, 3}, {2, 7.4, 3}, {0, 9.2, 0.3}, {3, 10.8, 3.5}, {1, 13.6, 2}, {0, 16.4, 4}, {3, 18.5, 0.3},
	{2, 21, 2.5}, {1, 23, 0.4}, {3, 24.8, 2}, {0, 27, 1.5}, {1, 29.6, 4.5}, {2, 31.8, 0.3}, {3, 34, 3}, {0, 36.4, 3.5},
	{2, 41.5, 3}, {1, 43.5, 1.5}, {0, 46.3, 4}, {3, 48.4, 0.4}, {1, 51, 2.5}, {2, 53, 2}, {3, 56, 2.5}, {0, 58, 0.3}, {1, 59.8, 1.5}, {0, 62, 1.5},
}

// meetingLevels are the talkers' amplitudes: 7 dB from the softest to the loudest.
var meetingLevels = []float32{1.2, 0.85, 0.55, 1}

func meetingSounds() (sounds []sound) {
	for talker, level := range meetingLevels {
		sounds = append(sounds, partIn(meetingTurns, talker, meetingFrames, level))
	}
	return append(sounds, sync.OnceValues(func() ([]float32, error) { return setDownCups(), nil }))
}

// setDownCups is a cup on its saucer, now and then: a click, and a few partials that die at once.
func setDownCups() []float32 {
	const life = 0.03 * soundRate
	loop, rng := make([]float32, meetingFrames), newRand(7)
	for _, seconds := range []float64{15.8, 26.5, 26.8, 40.6, 40.8, 41.1, 55.2, 64.6} {
		strike := loop[int(seconds*soundRate):][:8*life]
		for range 4 {
			step := 2 * math.Pi * (1200 + 2600*rng.Float64()) / soundRate
			for i := range strike {
				strike[i] += float32(math.Exp(-float64(i)/life) * (0.7*math.Sin(step*float64(i)) + math.Exp(-8*float64(i)/life)*rng.NormFloat64()))
			}
		}
	}
	return loop
}

// meetingLayout seats the talkers round the array, the first at an azimuth, and puts the cup on the table.
func meetingLayout(azimuth float64, rng *rand.Rand) (l layout) {
	const (
		atOnce = 2 // talkers, at the most
		rt60   = 350 * time.Millisecond
	)
	r := newRoom(soundRate, meetingMics, atOnce, rt60)
	for talker := range meetingLevels {
		turn := 2 * math.Pi * (float64(talker) + 0.3*(rng.Float64()-0.5)) / float64(len(meetingLevels))
		l = append(l, r.swayingTrack(seat{azimuth + turn, 0.9 + 0.5*rng.Float64()}, newSway(meetingSway, meetingFrames/soundRate, rng)))
	}
	return append(l, stillTrack(r.responsesFrom(seat{azimuth + math.Pi/4, 0.6}.at(0))))
}
