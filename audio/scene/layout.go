package scene

import (
	"math"
	"slices"
	"time"
)

// track gives one source's responses at a frame of a demo's loop, and the same
// slice for as long as the source stays in place. Any goroutine may call it.
type track func(frame int) [][]float32

// layout is where each of a demo's sources is.
type layout []track

func (l layout) mixing(frame int) Mixing {
	mixing := make(Mixing, len(l))
	for source, at := range l {
		mixing[source] = at(frame)
	}
	return mixing
}

func stillTrack(responses [][]float32) track { return func(int) [][]float32 { return responses } }

func stillLayout(mixing Mixing) (l layout) {
	for _, responses := range mixing {
		l = append(l, stillTrack(responses))
	}
	return l
}

const (
	roomMics   = 4
	roomFrames = 2 * soundFrames
)

// roomLayout seats one talker at an azimuth, and has the other walk a quarter
// of the way round the far side of the array: out just before the middle of
// the loop, and back just before its end.
func roomLayout(azimuth, distance float64) layout {
	const (
		talkers = 2
		rt60    = 250 * time.Millisecond
		last    = 4             // of the places on the way
		stride  = soundRate / 2 // frames at each
		half    = roomFrames / 2
	)
	r := newRoom(soundRate, roomMics, talkers, rt60)
	var places [last + 1][][]float32
	for i := range places {
		places[i] = r.responses(seat{azimuth + math.Pi*(0.65+0.5*float64(i)/last), distance})
	}
	walk := func(frame int) [][]float32 {
		walked := max(0, last-(half-1-frame%half)/stride)
		if frame < half {
			return places[walked]
		}
		return places[last-walked]
	}
	return layout{stillTrack(r.responses(seat{azimuth, distance})), walk}
}

// silentResponses are those of a source that no microphone hears.
func silentResponses(mics, taps int) [][]float32 {
	return slices.Repeat([][]float32{make([]float32, taps)}, mics)
}
