package desk

import (
	"math"
	"strings"
	"testing"
	"time"

	"unbraid/separator/pipeline"
)

func TestAReadingIsHeldThroughSilenceButNotThroughSpeech(t *testing.T) {
	var d Desk
	pass := func(seconds float64, speaking bool, index float64) {
		d.Snapshot.Index[0].Index, d.Snapshot.Index[0].Known = index, !math.IsNaN(index)
		d.Talkers[0].follow(seconds, speaking, d.freshIndex(0))
	}
	expect := func(when string, wantDB float64, wantHeld bool) {
		t.Helper()
		if db, held := d.Reading(0); held != wantHeld || db != wantDB && !(math.IsNaN(db) && math.IsNaN(wantDB)) {
			t.Errorf("%s: the reading is %v, held %v", when, db, held)
		}
	}
	none := math.NaN()
	pass(1, true, none)
	expect("at first", none, false)
	pass(1, true, -20)
	expect("while they speak", -20, false)
	pass(60, false, none)
	expect("after a minute of silence", -20, true)
	pass(1, true, none)
	expect("as they start again", -20, true)
	pass(unreadTime, true, none)
	expect("when speech gives no index", none, false)
	pass(1, true, -25)
	d.Talkers[0].Share = 1
	pass(2*pauseTime, false, -25)
	pass(1, false, -3)
	expect("when the estimate wanders in silence", -25, true)
	d.forgetReadings()
	expect("after a reset", none, false)
}

func TestNamesFollowTheirTalkersIntoAnotherRun(t *testing.T) {
	turn := func(output, start, end int) pipeline.Turn {
		return pipeline.Turn{Output: output, Start: time.Duration(start) * time.Second, End: time.Duration(end) * time.Second}
	}
	from := []pipeline.Turn{turn(0, 0, 5), turn(1, 4, 9), turn(2, 20, 25)}
	to := []pipeline.Turn{turn(2, 0, 5), turn(0, 4, 9), turn(1, 9, 21)}
	got := carryNames(pipeline.Names{"Ann", "Bo", "Nobody's", "Never spoke"}, from, to)
	if want := (pipeline.Names{"Bo", "", "Ann"}); got != want {
		t.Errorf("the names are %q, want %q", got, want)
	}
}

func TestANameIsOneShortLine(t *testing.T) {
	for text, want := range map[string]string{
		" Zoë\tO'Neil\r\n":       "Zoë O'Neil",
		"\x1b[2J\x00":            "[2J",
		strings.Repeat("é", 500): strings.Repeat("é", longestName),
	} {
		if got := oneLine(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
