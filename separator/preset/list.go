package preset

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"unbraid/separator"
	"unbraid/separator/internal/typed"
)

// maxChannel is the highest channel number that a list may name.
const maxChannel = 1024

// ParseCoefficients reads a predictor's coefficients, set apart by commas,
// semicolons, spaces or lines, with or without brackets. Between semicolons a
// comma is a decimal comma; where it could be either, the error says so.
func ParseCoefficients(text string) ([]float64, error) {
	text, err := unbracket(text)
	if err != nil {
		return nil, err
	}
	decimalCommas := strings.Contains(text, ";") && !strings.Contains(text, ".")
	var coefs []float64
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' || unicode.IsSpace(r) }) {
		items, err := splitCommas(field, decimalCommas)
		if err != nil {
			return nil, err
		}
		for _, item := range items {
			c, err := ParseNumber(item)
			if err != nil {
				return nil, err
			}
			coefs = append(coefs, c)
		}
	}
	if len(coefs) > separator.MaxPredictor {
		return nil, fmt.Errorf("there are %d coefficients: give at most %d", len(coefs), separator.MaxPredictor)
	}
	return coefs, nil
}

// splitCommas cuts text that has no spaces into its numbers.
func splitCommas(field string, decimalCommas bool) ([]string, error) {
	items := strings.FieldsFunc(field, func(r rune) bool { return r == ',' })
	for i := 1; i < len(items); i++ {
		whole, fraction := items[i-1], items[i]
		mantissa, _, _ := strings.Cut(strings.ToLower(fraction), "e")
		if !allDigits(unsigned(whole)) || !allDigits(mantissa) {
			continue
		}
		if len(items) == 2 && decimalCommas {
			return []string{whole + "." + fraction}, nil
		}
		// In a longer run, single digits are a list such as 0,0,1.
		if len(items) == 2 || whole == "-0" || len(mantissa) > 1 {
			return nil, fmt.Errorf("the comma in %s is ambiguous: write %s.%s for one number, or \"%[2]s, %[3]s\" for two", typed.Quote(whole+","+fraction), whole, fraction)
		}
	}
	return items, nil
}

// unbracket strips the brackets around a list, and refuses a list with a hole,
// which would move every later item.
func unbracket(text string) (string, error) {
	text = bare(text)
	for len(text) >= 2 && slices.Contains([]string{"[]", "()", "{}"}, text[:1]+text[len(text)-1:]) {
		text = strings.TrimSpace(text[1 : len(text)-1])
	}
	if strings.ContainsAny(text, "[](){}") {
		return "", fmt.Errorf("the brackets in %s do not match: put one pair around the list, or none", typed.Quote(text))
	}
	tight := strings.ReplaceAll(strings.Join(strings.Fields(text), ""), ";", ",")
	if strings.HasPrefix(tight, ",") || strings.Contains(tight, ",,") {
		return "", fmt.Errorf("a number is missing in %s: fill it in, or take out the extra separator", typed.Quote(text))
	}
	return text, nil
}

// ParseChannels reads channels counted from 1, such as "2-5" or "1,3,6-8", and
// returns them in that order, counted from 0.
func ParseChannels(text string) ([]int, error) {
	channels, err := parseRanges(text, "channel", maxChannel)
	if err != nil {
		return nil, err
	}
	if len(channels) == 0 {
		return nil, errors.New("no channel is named: give channels counted from 1, such as 2-5 or 1,3")
	}
	for i := range channels {
		channels[i]--
	}
	return channels, nil
}

// ParseLags reads lags in samples, such as "1,2" or "1-8".
func ParseLags(text string) ([]int, error) { return parseRanges(text, "lag", separator.MaxLag) }

func parseRanges(text, noun string, most int) ([]int, error) {
	text, err := unbracket(text)
	if err != nil {
		return nil, err
	}
	text = strings.NewReplacer(" - ", "-", " -", "-", "- ", "-").Replace(strings.Join(strings.Fields(text), " "))
	var numbers []int
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",; ", r) }) {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(from)
		last, lastErr := strconv.Atoi(to)
		if firstErr != nil || lastErr != nil || first < 1 || last < first || last > most {
			return nil, fmt.Errorf("%s is not a %s or a rising range: %[2]ss count from 1 to %d, as in 2-5 or 1,3", typed.Quote(item), noun, most)
		}
		for n := first; n <= last; n++ {
			if slices.Contains(numbers, n) {
				return nil, fmt.Errorf("%s %d is given twice: give each once", noun, n)
			}
			numbers = append(numbers, n)
		}
	}
	return numbers, nil
}
