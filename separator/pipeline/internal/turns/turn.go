// Package turns makes turns of who speaks when. It takes that from the method
// if the method knows, and otherwise finds it in the outputs.
package turns

import (
	"cmp"
	"slices"
	"time"
)

// Turn is a stretch in which one output's talker speaks, short pauses included.
type Turn struct {
	Output     int // from 0
	Start, End time.Duration
}

const (
	// longestPause is the most silence that a turn may hold.
	longestPause = 500 * time.Millisecond
	// shortestTurn is less than a word, and more than a click.
	shortestTurn = 150 * time.Millisecond
)

// extend adds a stretch of speech that starts after its talker's last turn,
// and joins the two if only a pause lies between them.
func extend(turns []Turn, speech Turn) []Turn {
	for i, last := range slices.Backward(turns) {
		if last.Output != speech.Output {
			continue
		}
		if speech.Start-last.End > longestPause {
			break
		}
		turns[i].End = max(last.End, speech.End)
		return turns
	}
	return append(turns, speech)
}

// merge gives one output's turns to another. turns is in order.
func merge(turns []Turn, from, to int) (merged []Turn) {
	for _, t := range turns {
		if t.Output == from {
			t.Output = to
		}
		merged = extend(merged, t)
	}
	return merged
}

// appendOutside appends the parts of turns that lie before from or after to.
func appendOutside(dst, turns []Turn, from, to time.Duration) []Turn {
	for _, t := range turns {
		if t.Start < from {
			dst = append(dst, Turn{t.Output, t.Start, min(t.End, from)})
		}
		if t.End > to {
			dst = append(dst, Turn{t.Output, max(t.Start, to), t.End})
		}
	}
	return dst
}

// tidy puts turns in order, and drops those that are too short to be speech.
func tidy(turns []Turn) []Turn {
	turns = slices.DeleteFunc(turns, func(t Turn) bool { return t.End-t.Start < shortestTurn })
	slices.SortFunc(turns, func(a, b Turn) int { return cmp.Or(cmp.Compare(a.Start, b.Start), a.Output-b.Output) })
	return turns
}
