package clock

import (
	"math"
	"testing"
	"time"
)

func TestJumpsAreFoundAndFollowed(t *testing.T) {
	t.Parallel()
	// Two talkers take turns, and each is 3 ms nearer to one recorder.
	heard := func(side float64) sound {
		return func(_ int, t float64) float64 {
			if int(t/7)%2 == 0 {
				return babble(1, t-side)
			}
			return babble(5, t+side)
		}
	}
	const second = time.Second
	for name, want := range map[string][]Jump{
		"a moment":         {{33 * second, second / 5}},
		"early":            {{12 * second, second / 8}},
		"a pause":          {{25 * second, 14 * second}},
		"the first, twice": {{21 * second, -second / 3}, {52 * second, -2 * second}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			other := record(func(_ int, t float64) float64 {
				for _, j := range want {
					if t < j.At.Seconds() {
						break
					}
					t += j.Lost.Seconds()
					if t < j.At.Seconds() {
						return babble(9, t) // what the first has missed
					}
				}
				return heard(0.0015)(0, t)
			}, 1, 8000, 70, Alignment{second, 40})
			a, got, err := Measure(t.Context(), record(heard(-0.0015), 1, 8000, 80, Alignment{}), other)
			if err != nil || len(got) != len(want) || math.Abs(a.Drift-40) > 2 {
				t.Fatalf("%+v, jumps %v, %v", a, got, err)
			}
			for i, j := range got {
				if (j.At-want[i].At).Abs() > second/2 || (j.Lost-want[i].Lost).Abs() > 200*time.Microsecond {
					t.Errorf("jump %v, want %v", j, want[i])
				}
			}
		})
	}
}

func TestFollowIsSilentForWhatWasLost(t *testing.T) {
	t.Parallel()
	ramp := record(func(_ int, t float64) float64 { return 1 + t }, 1, rate, 4, Alignment{})
	got := readAll(t, Follow(ramp, Alignment{}, []Jump{{time.Second, time.Second / 2}, {2 * time.Second, -time.Second}}, rate, 3*rate))
	for at, want := range map[float64]float32{0.5: 1.5, 1.25: 0, 1.75: 2.25, 2.5: 4} {
		if v := got[int(at*rate)]; v != want {
			t.Errorf("%g at %g s, want %g", v, at, want)
		}
	}
}
