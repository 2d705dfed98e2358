package preset_test

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"unbraid/separator/preset"
)

func TestCoefficients(t *testing.T) {
	for text, want := range map[string][]float64{
		"-0.4,1":                 {-0.4, 1},
		"1,-1":                   {1, -1},
		"0,0,1":                  {0, 0, 1},
		"1, 0":                   {1, 0},
		"\ufeff[\u22120.4 1e-3]": {-0.4, 0.001},
		"(.5;\t+2.)":             {0.5, 2},
		"-0,45; 1,2; 3":          {-0.45, 1.2, 3},
		"[[0.5]];":               {0.5},
		"0.5\r\n0.25\r\n":        {0.5, 0.25},
		"[]":                     nil,
	} {
		if got, err := preset.ParseCoefficients(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"0,5":                    "ambiguous",
		"0,5 0,25":               "ambiguous",
		"-0,4,1,2":               "ambiguous",
		"0,4548,-1,0053":         "ambiguous",
		"1,5e-3":                 "ambiguous",
		"1,,2":                   "missing",
		"[1 2":                   "brackets",
		"1 - 2":                  `"-" is not a number`,
		"1 inf":                  `"inf"`,
		"0x10":                   "not a number",
		"1e999":                  "not a number",
		strings.Repeat("1 ", 65): "at most 64",
	} {
		if got, err := preset.ParseCoefficients(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestCoefficientsInAnyStyle(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.Float64Range(-1000, 1000), 1, 64).Draw(t, "coefficients")
		var items []string
		for _, c := range want {
			items = append(items, strconv.FormatFloat(c, 'e', 17, 64))
		}
		list := strings.Join(items, rapid.SampledFrom([]string{",", ", ", " ", ";", " ; ", "\t", "\r\n"}).Draw(t, "separator"))
		list = strings.ReplaceAll(list, "-", rapid.SampledFrom([]string{"-", "\u2212", "\u2013"}).Draw(t, "minus"))
		text := strings.Replace(rapid.SampledFrom([]string{"*", "[*]", "( * )", "{*}\n", "\ufeff*"}).Draw(t, "frame"), "*", list, 1)
		if got, err := preset.ParseCoefficients(text); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%q gives %v, %v", text, got, err)
		}
	})
}

func TestNumbersAndDurations(t *testing.T) {
	for text, want := range map[string]float64{"0,975": 0.975, " \u22121,5 ": -1.5, "1e-3": 0.001} {
		if got, err := preset.ParseNumber(text); err != nil || got != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	if _, err := preset.ParseNumber("1,500"); err == nil || !strings.Contains(err.Error(), "1.500 or 1500") {
		t.Errorf("1,500 gives %v", err)
	}
	for text, want := range map[string]time.Duration{"32 MS": 32 * time.Millisecond, "0,5s": time.Second / 2, "1m30s": 90 * time.Second} {
		if got, err := preset.ParseDuration(text); err != nil || got != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestChannels(t *testing.T) {
	for text, want := range map[string][]int{
		"2-5": {1, 2, 3, 4}, "4,1": {3, 0}, "[1; 3 \u2013 4]": {0, 2, 3}, "1 2,6-7": {0, 1, 5, 6},
	} {
		if got, err := preset.ParseChannels(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "0-3", "5-2", "1,1", "1-3,2", "2-", "-1", "a", "1.5", "1-99999999999"} {
		if got, err := preset.ParseChannels(text); err == nil || !strings.Contains(err.Error(), "channel") {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}
