package main

import (
	"testing"

	"unbraid/separator/metric"
)

func TestTally(t *testing.T) {
	var got tally
	for _, pair := range [][2]float64{{-60, -70}, {-20, -5}, {-10, -10}, {-10, -4}} {
		got.add(metric.Reading{Index: pair[0], Known: true}, metric.Reading{Index: pair[1]})
	}
	got.add(metric.Reading{}, metric.Reading{})
	// The ranks are 0, 1, 2.5, 2.5 against 0, 2, 1, 3, and the errors 0, -15, 0, -6.
	if want := "5 | 1 | 0.63 | -5.2 | 8.1 | 1"; got.String() != want {
		t.Errorf("tally is %q, want %q", &got, want)
	}
}
