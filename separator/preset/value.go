package preset

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/typed"
)

// ParseNumber reads one finite number. It takes a Unicode minus, and a decimal
// comma unless that could also mark thousands.
func ParseNumber(text string) (float64, error) {
	text = bare(text)
	digits := text
	if whole, fraction, comma := strings.Cut(text, ","); comma && allDigits(unsigned(whole)) {
		digits = whole + "." + fraction
		if len(fraction) == 3 && allDigits(fraction) && unsigned(whole) != "0" {
			return 0, fmt.Errorf("the comma in %s is ambiguous: write %s or %s", typed.Quote(text), digits, whole+fraction)
		}
	}
	x, err := strconv.ParseFloat(digits, 64)
	if err != nil || strings.Trim(digits, "0123456789+-.eE") != "" || strings.Contains(digits, "_") {
		return 0, fmt.Errorf("%s is not a number: write one such as 0.975 or -1.5e-3", typed.Quote(text))
	}
	return x, nil
}

// ParseDuration reads a time with its unit, such as 32ms, "0.5 s" or 1m30s.
func ParseDuration(text string) (time.Duration, error) {
	text = bare(text)
	tight := strings.ToLower(strings.Join(strings.Fields(text), ""))
	if number := strings.TrimRight(tight, "hmsuµn"); strings.Contains(number, ",") {
		x, err := ParseNumber(number)
		if err != nil {
			return 0, err
		}
		tight = strconv.FormatFloat(x, 'f', -1, 64) + tight[len(number):]
	}
	d, err := time.ParseDuration(tight)
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%s is not a length of time: give a number above 0 and its unit, such as 32ms or 30s", typed.Quote(text))
	}
	return d, nil
}

func parsePositive(text string) (float64, error) {
	x, err := ParseNumber(text)
	if err == nil && x <= 0 {
		return 0, fmt.Errorf("%g is out of range: give a number above 0, or leave the line out for the default", x)
	}
	return x, err
}

func parseWhole(text string) (int, error) {
	x, err := ParseNumber(text)
	if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 {
		return 0, fmt.Errorf("%s is not a whole number: write digits only", typed.Quote(bare(text)))
	}
	return int(x), nil
}

func parseRate(text string) (int, error) {
	rate, err := parseWhole(text)
	if err == nil && (rate < separator.MinRate || rate > separator.MaxRate) {
		return 0, fmt.Errorf("%d Hz is out of range: give %d to %d", rate, separator.MinRate, separator.MaxRate)
	}
	return rate, err
}

func parseMethod(text string) (separator.Method, error) {
	method := separator.Method(strings.ToLower(bare(text)))
	return method, separator.Params{Method: method}.Validate()
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(bare(text)) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%s is neither on nor off: write true or false", typed.Quote(bare(text)))
}

// formatNumber always writes a point, so that a list never reads as decimal commas.
func formatNumber(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

func formatDuration(d time.Duration) string { return strconv.Quote(d.String()) }

func unsigned(text string) string { return strings.TrimLeft(text, "+-") }

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
