package speakers

import (
	"slices"
	"sync"
	"testing"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/room/internal/grid"
)

const (
	latest      = 32 // long frames
	talkers     = 4  // in the demo, before the cup
	demoSeconds = 28
)

// take is the start of the demo of a meeting, at three of its microphones.
type take struct {
	grid.Grid
	samples []float32
	dry     [][]float32
}

var meeting = sync.OnceValues(func() (take, error) {
	demo, err := scene.Open("meeting")
	if err != nil {
		return take{}, err
	}
	rate, mics := demo.Format().Rate, demo.Format().Channels
	all := make([]float32, demoSeconds*rate*mics)
	_, err = demo.Read(all)
	k := take{Grid: grid.New(separator.Shape{Rate: rate, Mics: 3, Sources: separator.MaxMics}), dry: demo.Sources()}
	for frame := range slices.Chunk(all, mics) {
		k.samples = append(k.samples, frame[:k.Mics]...)
	}
	return k, err
})

func open(t *testing.T) take {
	k, err := meeting()
	if err != nil {
		t.Fatal(err)
	}
	return k
}

// play feeds a Model, and returns the outputs whose turns hold each step, as it sees them 3 s later.
func (k take) play(m *Model, reviewed func()) (turns []grid.Set) {
	for rest, done := k.samples, false; len(rest) > 0; {
		if rest, done = m.Hear(rest); done {
			reviewed()
		}
		for m.Mixture != nil && len(turns) < m.Now()-k.Steps(3) {
			var outputs grid.Set
			for _, p := range m.People {
				if m.InTurn(len(turns))&p.Places != 0 {
					outputs |= 1 << p.Output
				}
			}
			turns = append(turns, outputs)
		}
	}
	return turns
}

// check compares turns with the dry voices, which arrive in the order of the outputs.
func (k take) check(t *testing.T, turns []grid.Set) {
	peak := func(who, from, to int) float32 { return slices.Max(k.dry[who][max(from, 0)*k.Step() : to*k.Step()]) }
	var loud, missed, added float64
	for step, outputs := range turns {
		added += float64((outputs >> talkers).Len())
		for who := range talkers {
			if peak(who, step, step+1) > 0.5 {
				if loud++; !outputs.Has(who) {
					missed++
				}
			} else if near := k.Steps(0.4); outputs.Has(who) && peak(who, step-near, step+near) == 0 {
				added++
			}
		}
	}
	if t.Logf("missed %.1f%%, added %.1f%%", 100*missed/loud, 100*added/loud); missed+added > 0.05*loud {
		t.Error("want at most 5% together")
	}
}

func TestFourPeopleAtThreeMicrophonesAreFoundWithTheirTurns(t *testing.T) {
	t.Parallel()
	k := open(t)
	m := New(k.Grid, latest, false)
	most := 0
	k.check(t, k.play(m, func() { most = max(most, len(m.People)) }))
	if most != talkers || len(m.People) != talkers {
		t.Errorf("found up to %d people, and %d in the end", most, len(m.People))
	}
	if m.Reset(); len(m.People) != 0 || m.Speaking(0, 1000) != 0 {
		t.Error("someone outlasted a reset")
	}
}

func TestAReplayHasTheCensussPlacesAndPeople(t *testing.T) {
	t.Parallel()
	k, roster := open(t), new(Roster)
	census := NewCensus(k.Grid, latest, false)
	k.play(census, func() { roster.Note(census) })
	if roster.Settle(census); len(roster.People) != talkers {
		t.Fatalf("found %+v", roster.People)
	}
	replay := roster.Replay(k.Grid, latest, false)
	if k.check(t, k.play(replay, func() {})); replay.serials != census.serials {
		t.Errorf("the places are %v, and were %v", replay.serials, census.serials)
	}
}
