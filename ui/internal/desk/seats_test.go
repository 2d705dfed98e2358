package desk

import (
	"math"
	"testing"

	"unbraid/separator"
)

func heardFrom(degrees float64, mics [][2]float64) separator.Talker {
	t := separator.Talker{Heard: true, Located: separator.AllMics(len(mics))}
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	for m, p := range mics {
		t.Delays[m] = float32(-((p[0]-mics[0][0])*cos + (p[1]-mics[0][1])*sin) / 343)
	}
	return t
}

func TestDelaysAloneKeepTheAnglesBetweenTalkers(t *testing.T) {
	for name, c := range map[string]struct {
		mics   [][2]float64
		angles []float64
	}{
		"a square": {[][2]float64{{0, 0}, {0.1, 0.1}, {0, 0.1}, {0.1, 0}}, []float64{20, 200, 95, 310}},
		"a line":   {[][2]float64{{0, 0}, {0.05, 0}, {0.1, 0}}, []float64{0, 60, 140}},
	} {
		var talkers []separator.Talker
		for _, angle := range c.angles {
			talkers = append(talkers, heardFrom(angle, c.mics))
		}
		seats := seatsByDelays(talkers)
		for k := 1; k < len(seats); k++ {
			got, want := math.Abs(math.Remainder(seats[k]-seats[k-1], 360)), math.Abs(math.Remainder(c.angles[k]-c.angles[k-1], 360))
			if !(math.Abs(got-want) < 1) {
				t.Errorf("%s: talkers %d and %d are %.0f° apart, and are seated %.0f° apart", name, k, k+1, want, got)
			}
		}
	}
}

func TestCloseSeatsAreSpreadInTheirOrder(t *testing.T) {
	seats := []float64{2, math.NaN(), 358, 180}
	spread(seats)
	if gap := math.Remainder(seats[0]-seats[2], 360); gap < 27 || gap > 29 || !math.IsNaN(seats[1]) || seats[3] != 180 {
		t.Errorf("the seats are %v", seats)
	}
}
