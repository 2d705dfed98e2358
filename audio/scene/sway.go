package scene

import (
	"math"
	"math/rand/v2"
	"sync"
)

// sway is the drift of a seated talker's head over the floor: along each
// axis, a sum of slow waves.
type sway struct {
	metres float64 // RMS along each axis
	waves  [2][4]struct{ hertz, phase float64 }
}

// newSway draws a sway that repeats after period seconds.
func newSway(metres, period float64, rng *rand.Rand) *sway {
	const slowest, fastest = 0.07, 0.37 // Hz
	s := &sway{metres: metres}
	for axis := range s.waves {
		waves := &s.waves[axis]
		for i := range waves {
			hertz := slowest + (fastest-slowest)*(float64(i)+0.1+0.8*rng.Float64())/float64(len(waves))
			waves[i].hertz, waves[i].phase = math.Round(hertz*period)/period, 2*math.Pi*rng.Float64()
		}
	}
	return s
}

// offset is where the head is at a time, from its place of rest.
func (s *sway) offset(seconds float64) (p point) {
	for axis, waves := range s.waves {
		for _, w := range waves {
			p[axis] += s.metres * math.Sqrt(2/float64(len(waves))) * math.Sin(2*math.Pi*w.hertz*seconds+w.phase)
		}
	}
	return p
}

// swayStep is the distance between two places whose responses are crossfaded.
// It is under an eighth of a wavelength up to 4 kHz, so the fade hardly dulls speech.
const swayStep = 0.01 // m

// stride is the frames from start until the head has moved by swayStep, or a second has passed.
func (s *sway) stride(start, rate int) int {
	tick := rate / 100
	from, frames := s.offset(float64(start)/float64(rate)), tick
	for ; frames < rate; frames += tick {
		to := s.offset(float64(start+frames) / float64(rate))
		if math.Hypot(to[0]-from[0], to[1]-from[1]) >= swayStep {
			break
		}
	}
	return frames
}

// swayingImage is a source as the microphones hear it, interleaved, while it sways about a seat.
func (r *room) swayingImage(source []float32, at seat, s *sway) []float32 {
	mics, rate := len(r.mics), int(r.rate)
	responsesAt := func(frame int) [][]float32 {
		return r.responsesFrom(at.at(headHeight).plus(s.offset(float64(frame) / r.rate)))
	}
	image := make([]float32, len(source)*mics)
	var path movingPaths
	path.jump(responsesAt(0))
	for start := 0; start < len(source); {
		end := min(start+s.stride(start, rate), len(source))
		path.add(image[start*mics:end*mics], source, start, false, responsesAt(end))
		start = end
	}
	return image
}

// swayingTrack keeps to a grid of places, each simulated when it is first
// reached, so that a demo opens at once and soon has nothing left to simulate.
func (r *room) swayingTrack(at seat, s *sway) track {
	var mu sync.Mutex
	places := map[point][][]float32{}
	return func(frame int) [][]float32 {
		offset := s.offset(float64(frame) / r.rate)
		for axis, metres := range offset {
			offset[axis] = swayStep * math.Round(metres/swayStep)
		}
		mu.Lock()
		defer mu.Unlock()
		if places[offset] == nil {
			places[offset] = r.responsesFrom(at.at(headHeight).plus(offset))
		}
		return places[offset]
	}
}
