package phat

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFindsADelayWhateverTheGainAndColour(t *testing.T) {
	const rate, length, margin = 16000, 8000, 500
	rng := rand.New(rand.NewPCG(1, 2))
	white, coloured := make([]float32, 3*length), make([]float32, 3*length)
	for i := range white {
		white[i] = float32(rng.NormFloat64())
	}
	for i := 1; i < len(white)-1; i++ {
		coloured[i] = -100 * (white[i-1] + 3*white[i] + white[i+1])
	}
	c := New(rate, length)
	early, late, correlation := c.NewSpectrum(), c.NewSpectrum(), make([]float32, 2*margin)
	c.Phases(early, white[margin:][:length])
	for _, delay := range []int{-100, -1, 0, 37} {
		c.Phases(late, coloured[margin-delay:][:length])
		c.Correlate(correlation, early, late)
		if lag, size := Peak(correlation); lag != delay || size < 0.9 || size > 1.001 || correlation[margin+delay] > 0 {
			t.Errorf("delay %d: lag %d, correlation %.2f", delay, lag, correlation[margin+lag])
		}
	}
	c.Phases(late, white[2*length:])
	c.Correlate(correlation, early, late)
	squares := 0.0
	for _, v := range correlation {
		squares += float64(v * v)
	}
	if got := math.Sqrt(squares / (2 * margin)); math.Abs(got/c.Chance()-1) > 0.2 {
		t.Errorf("unrelated signals deviate by %.4f, and Chance is %.4f", got, c.Chance())
	}
}
