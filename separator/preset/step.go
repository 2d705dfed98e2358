package preset

import (
	"fmt"
	"strings"
	"unicode"

	"unbraid/separator/internal/typed"
)

// IsTime reports whether text ends in a unit, as a length of time does and a number does not.
func IsTime(text string) bool {
	text = bare(text)
	return strings.IndexFunc(text, unicode.IsDigit) >= 0 && strings.TrimRightFunc(text, unicode.IsLetter) != text
}

// ParseMu reads a step size: a number, or the time that 1/μ samples take at that rate.
func ParseMu(text string, rate int) (float64, error) {
	if IsTime(text) {
		return perSample(text, rate)
	}
	return parseAboveZero(text)
}

// ParseBeta reads a forgetting factor: a number, or its memory, which is the
// time that 1/(1−β) samples take at that rate.
func ParseBeta(text string, rate int) (float64, error) {
	if IsTime(text) {
		leak, err := perSample(text, rate)
		return 1 - leak, err
	}
	return parseAboveZero(text)
}

func perSample(text string, rate int) (float64, error) {
	d, err := ParseDuration(text)
	if err != nil {
		return 0, err
	}
	samples := d.Seconds() * float64(rate)
	if samples <= 1 {
		return 0, fmt.Errorf("%s is no longer than one sample at %d Hz: give a longer time", typed.Quote(bare(text)), rate)
	}
	return 1 / samples, nil
}

// parseAboveZero refuses 0, which in Params would quietly mean the default.
func parseAboveZero(text string) (float64, error) {
	x, err := ParseNumber(text)
	if err == nil && x <= 0 {
		return 0, fmt.Errorf("%g is out of range: give a number above 0, or a time such as 500ms", x)
	}
	return x, err
}

// SplitList cuts a list at its commas and lines, or at its semicolons if it
// has any, between which a comma is a decimal comma. Brackets may enclose it.
func SplitList(text string) ([]string, error) {
	text, err := unbracket(text)
	separators := ",\n\t"
	if strings.Contains(text, ";") {
		separators = ";\n\t"
	}
	var items []string
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		for i, word := range strings.Fields(field) {
			if i > 0 && unicode.IsLetter([]rune(word)[0]) { // a unit
				items[len(items)-1] += word
			} else {
				items = append(items, word)
			}
		}
	}
	return items, err
}
