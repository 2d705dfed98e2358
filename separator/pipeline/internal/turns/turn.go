// Package turns finds who speaks when in separated outputs, whatever the
// method that made them.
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
	// findingTime is the longest that a new talker speaks before they have an output.
	findingTime = 1500 * time.Millisecond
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

// claimFirstWords gives a newcomer the turns that their first words made in
// other outputs: those that start just before the newcomer's first turn, and
// end as it gets going. turns is in order.
func claimFirstWords(turns []Turn, newcomer int) []Turn {
	at := slices.IndexFunc(turns, func(t Turn) bool { return t.Output == newcomer })
	if at < 0 {
		return turns
	}
	first := turns[at]
	for i := at - 1; i >= 0 && first.Start-turns[i].Start < findingTime; i-- {
		if overlap := turns[i].End - first.Start; overlap > -shortestTurn && overlap < longestPause {
			turns[at].Start, turns[at].End = turns[i].Start, max(turns[at].End, turns[i].End)
			turns[i].End = turns[i].Start
		}
	}
	return tidy(turns)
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
