package scene

import (
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"
)

const (
	tableMics   = 6
	tableFrames = 3 * soundFrames
	tableBlock  = soundRate / 4
	tableSway   = 0.012 // m
	latecomer   = 3
	// The latecomer's seat is empty until this frame, just before their first turn.
	arrival = 25 * soundRate
)

var tableVoices = []sound{keeper, baker, stargazer, gardener}

// turn is part of a conversation. A talker starts at a time, and goes on from
// where they left off to the first pause after so many seconds.
type turn struct {
	talker         int
	start, seconds float64
}

var tableTurns = []turn{
	{0, 0.5, 4}, {1, 4.5, 4}, {2, 9, 4}, {0, 12, 3}, {1, 15.5, 4}, {2, 19, 4}, {0, 22.5, 2},
	{latecomer, 26, 5}, {1, 31, 3}, {latecomer, 34, 4}, {2, 37.5, 4}, {0, 41, 4}, {1, 44.5, 3},
	{latecomer, 47.5, 4}, {2, 51, 3}, {0, 54, 3}, {1, 57, 2}, {latecomer, 59.5, 3},
}

func tableSound(talker int) sound { return partIn(tableTurns, talker, tableFrames, 1) }

// partIn is one talker's part in a conversation, at that RMS level while they speak.
func partIn(turns []turn, talker, frames int, level float32) sound {
	return sync.OnceValues(func() ([]float32, error) {
		voice, err := tableVoices[talker]()
		if err != nil {
			return nil, err
		}
		part, said := make([]float32, frames), 0
		for _, turn := range turns {
			if turn.talker == talker {
				from := nextWord(voice, said)
				said = nextPause(voice, from+int(turn.seconds*soundRate))
				start := int(turn.start * soundRate)
				for i := range min(said-from, frames-start) {
					part[start+i] = level * voice[(from+i)%len(voice)]
				}
			}
		}
		return part, nil
	})
}

func audible(loop []float32, frame int) bool { return math.Abs(float64(loop[frame%len(loop)])) > 0.01 }

func nextWord(loop []float32, frame int) int {
	for !audible(loop, frame) {
		frame++
	}
	return frame
}

// nextPause is where the next silence between two phrases begins.
func nextPause(loop []float32, frame int) int {
	const pause = soundRate / 8
	for at := frame; at < frame+pause; at++ {
		if audible(loop, at) {
			frame = at + 1
		}
	}
	return frame
}

// tableLayout seats the talkers round the array, the first at an azimuth.
func tableLayout(azimuth float64, rng *rand.Rand) layout {
	const (
		atOnce = 2 // talkers, at the most
		rt60   = 250 * time.Millisecond
	)
	r := newRoom(soundRate, tableMics, atOnce, rt60)
	l := make(layout, len(tableVoices))
	for talker := range l {
		turn := 2 * math.Pi * (float64(talker) + 0.3*(rng.Float64()-0.5)) / float64(len(l))
		l[talker] = r.swayingTrack(seat{azimuth + turn, 0.8 + 0.3*rng.Float64()}, newSway(tableSway, tableFrames/soundRate, rng))
	}
	seated, absent := l[latecomer], silentResponses(tableMics, r.taps)
	var arrived atomic.Bool // they stay when the loop starts again
	l[latecomer] = func(frame int) [][]float32 {
		if frame < arrival && !arrived.Load() {
			return absent
		}
		arrived.Store(true)
		return seated(frame)
	}
	return l
}
