package track

import (
	"testing"

	"unbraid/separator"
)

func TestOnlyAWrongPeakLeavesDelaysMostlyAlike(t *testing.T) {
	seat := delays{0, -135, -72, 57}
	for _, c := range []struct {
		name  string
		other delays
		mics  int
		want  bool
	}{
		{"one wrong peak", delays{10, -127, 3000, 65}, 4, true},
		{"another seat with a wrong peak", delays{0, -21, -185, 3161}, 4, false},
		{"the mirrored seat", delays{0, 57, -72, -135}, 4, false},
		{"too few microphones to tell", delays{0, -135, 3000}, 3, false},
	} {
		mics := separator.AllMics(c.mics)
		if seat.mostlyLike(&c.other, mics) != c.want || c.other.mostlyLike(&seat, mics) != c.want {
			t.Errorf("%s: want %v both ways", c.name, c.want)
		}
	}
}
