package view

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"unbraid/audio"
)

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// signed writes a number with a long minus sign, and none for a zero. The
// sign is an en dash: the font lacks U+2212, and a fallback shifts the line.
func signed(v float64, decimals int) string {
	text := strconv.FormatFloat(math.Abs(v), 'f', decimals, 64)
	if v < 0 && strings.Trim(text, "0.") != "" {
		return "–" + text
	}
	return text
}

func decibels(db float64) string {
	if math.IsNaN(db) {
		return "— dB"
	}
	return signed(db, 0) + " dB"
}

// rounded keeps some significant digits.
func rounded(v float64, digits int) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // its own output always parses
	return v
}

// plain writes a number without an exponent.
func plain(v float64, digits int) string { return strconv.FormatFloat(rounded(v, digits), 'f', -1, 64) }

func listOf[T int | float64](values []T) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = plain(float64(v), 5)
	}
	return strings.Join(texts, ", ")
}

func milliseconds(d time.Duration) string { return plain(d.Seconds()*1000, 3) + " ms" }

func kilohertz(hz float64) string { return plain(hz/1000, 5) + " kHz" }

func clock(format audio.Format, frames int64) string {
	return minutes(time.Duration(frames/int64(max(format.Rate, 1))) * time.Second)
}

func minutes(d time.Duration) string {
	if d >= time.Hour {
		return fmt.Sprintf("%d:%02d:%02d", d/time.Hour, d%time.Hour/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%d:%02d", d/time.Minute, d%time.Minute/time.Second)
}

// secondsAgo names a time on an axis that ends at the present, which is 0.
func secondsAgo(seconds float64) string { return either(seconds == 0, "now", signed(seconds, 0)+" s") }

func degrees(azimuth float64) string { return fmt.Sprint(int(math.Round(azimuth))%360, "°") }

func signalToNoise(variance float64) string {
	return either(variance == 0, "none", "SNR "+decibels(-10*math.Log10(variance)))
}

func timeText(seconds float64, digits int) string {
	if math.IsNaN(seconds) {
		return "—"
	}
	return either(seconds > 0 && rounded(seconds, digits) < 1, plain(1000*seconds, digits)+" ms", plain(seconds, digits)+" s")
}
