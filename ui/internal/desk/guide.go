package desk

import "unbraid/separator/pipeline"

// The lengths of the takes, in seconds.
const (
	quietSeconds = 2
	soloSeconds  = 4
)

// Guide leads through the takes for a measured index: the quiet room, then each talker alone.
type Guide struct {
	Open     bool
	Talker   int // counted from 0, or pipeline.Background
	Talkers  int
	Taking   bool
	Progress float64 // of the take under way, from 0 to 1
	Problem  string  // with the last take

	began float64
	takes [][]float32 // for the Bench: the quiet room's, then each talker's
}

func (g *Guide) hear(frames []float32) {
	if g.Taking {
		g.takes[g.Talker+1] = append(g.takes[g.Talker+1], frames...)
	}
}

// Seconds is the length of the present take.
func (g Guide) Seconds() float64 {
	if g.Talker == pipeline.Background {
		return quietSeconds
	}
	return soloSeconds
}

// CanMeasure reports whether solo takes would give a better index than there is.
func (d *Desk) CanMeasure() bool { return d.Running() && d.Snapshot.IndexKind != pipeline.True }

// OpenGuide begins the guided step. Earlier takes hold until the first new one.
func (d *Desk) OpenGuide() {
	if d.CanMeasure() {
		d.Guide = Guide{Open: true, Talker: pipeline.Background, Talkers: max(d.Present(), d.Snapshot.Params.Sources, 2)}
		d.Changed()
	}
}

// BeginTake starts the take that the guide is waiting for.
func (d *Desk) BeginTake() {
	g := &d.Guide
	if !g.Open || g.Taking {
		return
	}
	if g.Talker == pipeline.Background {
		d.run.session.ClearSolos()
	}
	d.run.session.BeginSolo(g.Talker)
	g.takes = append(g.takes[:g.Talker+1], nil)
	g.Taking, g.Progress, g.Problem, g.began = true, 0, "", d.History.Now()
	d.Changed()
}

// CancelGuide leaves the guided step, and drops its takes, which are not a whole set.
func (d *Desk) CancelGuide() {
	if g := d.Guide; g.Open && (g.Taking || g.Talker != pipeline.Background) {
		d.run.session.ClearSolos()
	}
	d.Guide = Guide{}
	d.Changed()
}

func (d *Desk) followGuide() {
	g := &d.Guide
	if !g.Taking {
		return
	}
	if g.Progress = (d.History.Now() - g.began) / g.Seconds(); g.Progress < 1 {
		return
	}
	g.Taking, g.Progress = false, 0
	if err := d.run.session.EndSolo(); err != nil {
		g.Problem = sentence(err)
	} else if g.Talker++; g.Talker == g.Talkers {
		d.solos, d.Guide, d.excerpt = g.takes, Guide{}, excerpt{}
		d.History.mark("measured", "index measured")
		d.Inform("The index is now measured. Measure again when a talker or the array moves.")
	}
	d.Changed()
}
