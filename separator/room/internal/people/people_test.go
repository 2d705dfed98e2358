package people

import (
	"math/rand/v2"
	"testing"

	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/voice"
)

// table feeds a List turns of made-up voices, from places that all lie far apart.
type table struct {
	*List
	rng          *rand.Rand
	step, places int
}

func newTable(outputs int, announced bool) *table {
	return &table{List: New(outputs, announced), rng: rand.New(rand.NewPCG(1, 2))}
}

const cups = -1 // in place of a voice

// say has a voice speak from a place for so many frames, after a pause of so many steps.
func (t *table) say(who, place, frames, pause int) {
	for ; t.places <= place; t.places++ {
		t.Add(t.places, t.places+1)
	}
	timbre := rand.New(rand.NewPCG(uint64(who), 3))
	var mean voice.Frame
	for c := range mean.Cepstrum {
		mean.Cepstrum[c] = 0.5 * float32(timbre.NormFloat64())
	}
	t.step += pause
	for i := range frames {
		f := voice.Frame{Clear: true, Pitched: who != cups && i%3 == 0}
		for c, v := range mean.Cepstrum {
			f.Cepstrum[c] = v + float32(t.rng.NormFloat64())
		}
		t.Follow(t.step, place)
		t.Hear(t.step, place, &f, 1<<place)
		if t.step += voice.Steps; i%8 == 7 {
			t.Review()
		}
	}
	t.Review()
}

// check compares the places in each output with those wanted.
func (t *table) check(test *testing.T, want ...grid.Set) {
	test.Helper()
	got := make([]grid.Set, t.outputs)
	for _, p := range t.People(nil) {
		if p.Output >= 0 {
			got[p.Output] = p.Places
		}
	}
	for k, places := range got {
		if k < len(want) && places != want[k] || k >= len(want) && places != 0 {
			test.Fatalf("the outputs have the places %b, want %b", got, want)
		}
	}
}

const long = 300 // steps

func TestAVoiceAtANewPlaceKeepsItsOutputAndAStrangerGetsTheNext(t *testing.T) {
	at := newTable(4, false)
	at.say(0, 0, 200, 0)
	at.say(1, 1, 200, long)
	at.say(0, 2, 200, long)
	at.check(t, 0b101, 0b010)
	at.say(2, 3, 200, long)
	at.check(t, 0b101, 0b010, 0b1000)
}

func TestNobodyIsInTwoPlacesAtOnce(t *testing.T) {
	at := newTable(2, false)
	for turn := range 20 {
		at.say(0, turn%2, 20, 5)
	}
	at.check(t, 0b01, 0b10)
}

func TestPlacesAtOneSpotAreOnePersonThoughTheyAlternate(t *testing.T) {
	at := newTable(2, false)
	at.say(0, 1, 0, 0)
	at.SetApart(0, 1, 0.3)
	for turn := range 20 {
		at.say(0, turn%2, 20, 5)
	}
	at.check(t, 0b11)
}

func TestAPlaceBetweenTwoPeopleDoesNotJoinThem(t *testing.T) {
	at := newTable(2, false)
	for turn := range 20 {
		at.say(0, turn%2, 20, 5)
	}
	at.say(0, 2, 0, 0)
	at.SetApart(2, 0, 0)
	at.SetApart(2, 1, 0)
	at.say(0, 2, 50, long)
	if people := at.People(nil); len(people) != 2 {
		t.Errorf("found %+v, want two people", people)
	}
}

func TestClatterGetsNoOutputUntilSomeoneSpeaksFromThere(t *testing.T) {
	at := newTable(2, true)
	at.say(cups, 0, 100, 0)
	at.say(0, 1, 100, long)
	if at.check(t, 0b10); at.Clatter() != 0b01 {
		t.Errorf("the clatter is at %b", at.Clatter())
	}
	at.say(1, 0, 30, long)
	at.check(t, 0b10, 0b01)
}

func TestThoseWhoSayMostGetTheOutputs(t *testing.T) {
	at := newTable(2, true)
	for range 6 {
		at.say(0, 0, 100, 5)
		at.say(1, 1, 20, 5)
		at.say(2, 2, 100, 5)
	}
	if at.check(t, 0b001, 0b100); len(at.People(nil)) != 3 {
		t.Errorf("found %+v, want three people", at.People(nil))
	}
}

func TestOutputsThatProveToBeOnePersonAreMerged(t *testing.T) {
	at := newTable(2, false)
	at.say(0, 0, 300, 0)
	at.say(1, 1, 16, long) // an odd start
	at.check(t, 0b01, 0b10)
	at.say(0, 1, 300, 0)
	if at.check(t, 0b11); at.Merges.Count != 1 || at.Merges.Latest[0].From != 1 || at.Merges.Latest[0].To != 0 {
		t.Errorf("the merges are %+v", at.Merges)
	}
}

func TestAnotherVoiceAtTheSamePlaceIsSplitOff(t *testing.T) {
	at := newTable(2, false)
	at.WatchForSplits()
	at.say(0, 0, 200, 0)
	at.say(0, 0, 200, long)
	arrives := at.step + long
	at.say(1, 0, 200, long)
	if at.check(t, 0, 0b1); len(at.Splits) != 1 || at.Splits[0].Place != 1 || at.Splits[0].Step != arrives {
		t.Errorf("the splits are %+v, want one at step %d", at.Splits, arrives)
	}
}

func TestAPersonOutlivesAnyNumberOfPlaces(t *testing.T) {
	at := newTable(3, false)
	at.say(0, 0, 200, 0)
	at.say(1, 1, 200, long)
	for serial := range 3 * mostRecords {
		at.Add(0, 100+serial)
		at.say(cups, 0, 20, long)
	}
	at.say(0, 2, 200, long)
	at.check(t, 0b100, 0b010)
}
