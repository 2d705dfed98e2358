package desk

import (
	"errors"

	"unbraid/ui/internal/bench"
)

// Side is one of the two tunings that are compared by ear.
type Side int

// The sides.
const (
	SideA Side = iota // the pinned tuning
	SideB             // the present one
)

// comparison plays the Bench's replays in place of the run's own sound.
type comparison struct {
	player  *bench.Player
	speaker Speaker
	side    Side
}

// Comparing reports whether A or B is being played.
func (d *Desk) Comparing() bool { return d.comparison != nil }

// Compared is the side that is being played, and the moment in its sound.
func (d *Desk) Compared() (side Side, seconds float64) {
	return d.comparison.side, d.comparison.player.Seconds()
}

// SwitchSides plays the other of A and B, from the same moment.
func (d *Desk) SwitchSides() {
	switch {
	case d.Comparing():
		d.comparison.side = SideB - d.comparison.side
	case d.Page != BenchPage:
	case !d.Audible():
		d.Report(errors.New("press Start first: A and B are played where the sound is"))
	case d.Bench.A == nil:
		d.Report(errors.New("there is no A yet: pin a tuning, and then change it"))
	default:
		d.comparison = &comparison{player: bench.NewPlayer(d.run.speaker, d.run.format.Rate), speaker: d.run.speaker}
		d.run.session.SetSpeaker(d.comparison.player)
		d.sendListening()
	}
	d.Changed()
}

// EndComparison goes back to the run's own sound.
func (d *Desk) EndComparison() {
	if !d.Comparing() {
		return
	}
	if d.comparison = nil; d.Running() {
		d.run.session.SetSpeaker(d.run.speaker)
		d.sendListening()
	}
	d.Changed()
}

func (d *Desk) followComparison() {
	if c := d.comparison; c == nil {
		return
	} else if d.Page == BenchPage && d.Running() && d.run.speaker == c.speaker && d.Bench.A != nil {
		c.player.Choose(d.Bench.Pair, int(c.side), d.Setup.Volume)
		return
	}
	d.EndComparison()
}
