// Package bench replays one stretch of sound with the present tuning, the
// pinned ones and a grid of μ and β. One goroutine calls its methods, and none
// of them waits: the replays run in the background.
package bench

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"unbraid/separator"
	"unbraid/separator/pipeline/sweep"
	"unbraid/separator/preset"
)

// MostPins is how many earlier tunings are kept.
const MostPins = 4

// Source is a sound to replay.
type Source struct {
	ID   string // differs between sounds
	Open func(context.Context) (*sweep.Sound, error)
	// Fit makes a tuning suit the sound.
	Fit func(preset.Preset, *sweep.Sound) separator.Params
}

// Request is what is wanted just now.
type Request struct {
	Source  Source // with no Open, nothing is done
	Tuning  preset.Preset
	Starts  int  // above 1, the curves are means over so many random starts
	Map     bool // of μ against β
	Pair    bool // A's and B's sound, of this output
	Output  int
	Workers int // 0 is one for each core
}

// Curve is a tuning, and what it did on the sound.
type Curve struct {
	Tuning preset.Preset
	Params separator.Params // Tuning as it was fitted to the sound
	// Result has no Seconds before the first replay. While Stale it is a part,
	// or of an earlier tuning or sound, which is better to look at than nothing.
	Result sweep.Result
	Stale  bool
	Err    error

	replayed string // the key of the replay that Result is of
	averaged bool   // over all the starts that were asked for
}

// Bench is the replays so far. Its zero value is ready.
type Bench struct {
	Sound *sweep.Sound // nil until it is open
	Err   error        // of opening it
	B     Curve        // the present tuning
	Pins  []*Curve     // oldest first
	A     *Curve       // the pin that B is compared with, or nil
	Map   Map
	Pair  *Pair // nil until it is rendered

	opened   string // the ID of Sound or Err
	rendered string // the key of Pair
	runner   runner
}

// Pin keeps a tuning, and makes it A. The oldest pin may have to go.
func (b *Bench) Pin(tuning preset.Preset) {
	same := func(c *Curve) bool { return reflect.DeepEqual(c.Tuning, tuning) }
	if i := slices.IndexFunc(b.Pins, same); i >= 0 {
		b.A = b.Pins[i]
		return
	}
	b.A = &Curve{Tuning: tuning}
	b.Pins = append(b.Pins[max(len(b.Pins)+1-MostPins, 0):], b.A)
}

// Unpin lets a pin go.
func (b *Bench) Unpin(pin *Curve) {
	b.Pins = slices.DeleteFunc(b.Pins, func(c *Curve) bool { return c == pin })
	if b.A == pin {
		if b.A = nil; len(b.Pins) > 0 {
			b.A = b.Pins[len(b.Pins)-1]
		}
	}
}

// Clear drops the sound, the pins and all results.
func (b *Bench) Clear() {
	b.runner.abandon()
	*b = Bench{}
}

// Busy reports whether Poll has more to take in.
func (b *Bench) Busy() bool { return b.runner.busy() }

// Poll takes in results, and starts the most urgent work that r still needs.
// It reports whether there is anything new to show.
func (b *Bench) Poll(r Request) (changed bool) {
	changed = b.runner.collect()
	return b.runner.want(b.next(r)) || changed
}

func (b *Bench) next(r Request) task {
	if r.Source.Open == nil {
		return task{}
	}
	b.B.Tuning = r.Tuning
	curves := append([]*Curve{&b.B}, b.Pins...)
	if b.opened != r.Source.ID {
		for _, c := range curves {
			c.Stale = true
		}
		return b.open(r.Source)
	}
	if b.Sound == nil {
		return task{}
	}
	for _, c := range curves {
		c.Params = r.Source.Fit(c.Tuning, b.Sound).WithDefaults(b.Sound.Format.Rate)
		key := b.replayKey(c.Params, r.Starts)
		twin := func(other *Curve) bool { return other.replayed == key && other.averaged }
		if i := slices.IndexFunc(curves, twin); i >= 0 {
			c.Result, c.Err, c.replayed, c.averaged = curves[i].Result, curves[i].Err, key, true
		}
		c.Stale = c.replayed != key
	}
	b.fitMap()
	if i := slices.IndexFunc(curves, func(c *Curve) bool { return c.Stale }); i >= 0 {
		return b.replay(curves[i], r, 1)
	}
	if r.Pair && b.A != nil && b.rendered != b.pairKey(r.Output) {
		return b.render(r.Output)
	}
	if i := slices.IndexFunc(curves, func(c *Curve) bool { return !c.averaged }); i >= 0 {
		return b.replay(curves[i], r, r.Starts)
	}
	if r.Map && b.Map.Left() > 0 && b.B.Err == nil {
		return b.fillMap(r.Workers)
	}
	return task{}
}

func (b *Bench) open(source Source) task {
	return task{"open " + source.ID, func(ctx context.Context, post func(func())) {
		sound, err := source.Open(ctx)
		post(func() { b.Sound, b.Err, b.opened = sound, err, source.ID })
	}}
}

// replayKey leaves out Denoise, which no curve shows.
func (b *Bench) replayKey(p separator.Params, starts int) string {
	p.Denoise = false
	return fmt.Sprint(b.opened, p, starts)
}

func (b *Bench) replay(c *Curve, r Request, starts int) task {
	key := b.replayKey(c.Params, r.Starts)
	job := sweep.Job{Sound: b.Sound, Settings: []separator.Params{c.Params}, Starts: starts, Stages: true, Workers: r.Workers}
	return task{fmt.Sprintf("replay %p %s %d", c, key, starts), func(ctx context.Context, post func(func())) {
		if starts > 1 {
			job.Progress = func(_ int, result sweep.Result) { post(func() { c.Result = result }) }
		} else {
			job.Partial = func(result sweep.Result) { post(func() { c.Result, c.replayed = result, "" }) }
		}
		results, err := sweep.Run(ctx, job)
		post(func() {
			c.Result, c.Err, c.replayed, c.averaged = sweep.Result{}, err, key, starts >= r.Starts || err != nil
			if err == nil {
				c.Result = results[0]
			}
		})
	}}
}
