package track

import (
	"math"

	"unbraid/separator/room/internal/grid"
)

// voiceEdges divide the bands: finely where the pitch lies, then about as the ear does.
var voiceEdges = [...]int{3, 4, 5, 6, 7, 8, 10, 12, 15, 19, 24, 30, 37, 45, 54, 64, 76, 90, 106, 124}

// voice is a talker's mean spectrum in the frames that they have won. It tells
// people apart only roughly, but it stays the same when they change seat.
type voice [len(voiceEdges) - 1]float32

func (v *voice) add(power []float32, won float32) {
	for i := range v {
		var sum float32
		for _, p := range power[voiceEdges[i]:voiceEdges[i+1]] {
			sum += p
		}
		v[i] += won * (grid.Sqrt(sum) - v[i]/voiceFrames)
	}
}

// to is the RMS difference in dB from another voice, whatever their levels.
func (v *voice) to(other *voice) float32 {
	var sum, squares float64
	for i := range v {
		gap := 20 * math.Log10(float64(v[i]+grid.Tiny)/float64(other[i]+grid.Tiny))
		sum, squares = sum+gap, squares+gap*gap
	}
	count := float64(len(v))
	return float32(math.Sqrt(max(squares/count-sum*sum/count/count, 0)))
}
