package preset

import (
	"math"
	"slices"
	"testing"
)

func TestStepsAreNumbersOrTimes(t *testing.T) {
	for text, want := range map[string]float64{"0.975": 0.975, "9,75e-1": 0.975, "500 ms": 1 - 1.0/8000, "0,5\u00a0S": 1 - 1.0/8000, "\"1m\"": 1 - 1.0/960000} {
		if got, err := ParseBeta(text, 16000); err != nil || math.Abs(got-want) > 1e-15 {
			t.Errorf("β %q is %v, %v", text, got, err)
		}
	}
	if got, err := ParseMu("40ms", 48000); err != nil || math.Abs(got*1920-1) > 1e-12 {
		t.Errorf("μ of 40 ms is %v, %v", got, err)
	}
	for _, text := range []string{"", "0", "-1s", "fast", "3 parsecs", "10us", "NaN", "1e"} {
		if got, err := ParseBeta(text, 16000); err == nil {
			t.Errorf("β %q is %v", text, got)
		}
	}
}

func TestSplitList(t *testing.T) {
	for text, want := range map[string][]string{
		"1e-05,0.001": {"1e-05", "0.001"}, "[500 ms, 2 s]": {"500ms", "2s"}, "0,9; 0,99": {"0,9", "0,99"}, "0.1 0.2\r\n0.3": {"0.1", "0.2", "0.3"},
	} {
		if got, err := SplitList(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q is %q, %v", text, got, err)
		}
	}
}
