package desk

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/sweep"
	"unbraid/separator/preset"
	"unbraid/ui/internal/bench"
	"unbraid/ui/internal/settings"
)

const (
	// RandomStarts is how many a mean curve is over.
	RandomStarts = 100
	// LeastReplayed is the live sound that the Bench waits for.
	LeastReplayed = 8 * time.Second
)

// BenchOptions are the user's choices on the Bench.
type BenchOptions struct {
	Mean         bool // over random starts of a demo
	RemixHalfway bool
	Map          bool
}

// excerpt is the stretch of a file or a live input that the Bench replays.
type excerpt struct {
	number int           // differs between excerpts; 0 is none yet
	from   time.Duration // in a file
	format audio.Format
	mics   []float32
	solos  [][]float32
}

// SetBenchOptions changes what the Bench computes.
func (d *Desk) SetBenchOptions(o BenchOptions) {
	d.BenchOptions = o
	d.Changed()
}

// Pin keeps the present tuning's curve, as A.
func (d *Desk) Pin() {
	d.Bench.Pin(d.Setup.Tuning)
	d.Changed()
}

// Unpin lets a pinned curve go.
func (d *Desk) Unpin(pin *bench.Curve) {
	d.Bench.Unpin(pin)
	d.Changed()
}

// CompareWith makes a pinned curve A.
func (d *Desk) CompareWith(pin *bench.Curve) {
	d.Bench.A = pin
	d.Changed()
}

// Restore goes back to a pinned tuning.
func (d *Desk) Restore(pin *bench.Curve) {
	d.tune("tuning", "pinned", func(p *separator.Params) { *p = pin.Tuning.At(d.Rate()) })
}

// ApplyCell takes μ and β from a cell of the map.
func (d *Desk) ApplyCell(cell int) {
	c := d.Bench.Map.Cells[cell].Params
	d.tune("μ, β", fmt.Sprint(c.Mu, ", ", c.BetaY), func(p *separator.Params) {
		p.Mu, p.BetaE, p.BetaY, p.BetaF = c.Mu, c.BetaE, c.BetaY, c.BetaF
	})
}

// Retake gives the Bench the last half minute of the microphones, or of a file
// the half minute from where it plays.
func (d *Desk) Retake() {
	d.excerpts++
	e := excerpt{number: d.excerpts}
	switch s := &d.Snapshot; {
	case d.Setup.Source == settings.Device && d.recent.Duration() < LeastReplayed:
		return
	case d.Setup.Source == settings.Device:
		e.format, e.mics = d.recent.Format, d.recent.Samples()
		if s.IndexKind == pipeline.Measured {
			e.solos = d.solos
		}
	case d.CanSeek():
		e.from = max(min(s.Format.Duration(s.Position), s.Format.Duration(s.Length)-bench.Span), 0).Truncate(time.Second)
	}
	d.excerpt = e
	d.Changed()
}

// ReplayedFrom is where in a file the Bench's sound begins.
func (d *Desk) ReplayedFrom() time.Duration { return d.excerpt.from }

func (d *Desk) followBench() {
	var request bench.Request
	if d.Page == BenchPage {
		if d.excerpt.number == 0 && d.Setup.Source != settings.Demo {
			d.Retake()
		}
		if sound := d.Bench.Sound; sound != nil && !d.Running() && d.Setup.Tuning.Rate != sound.Format.Rate {
			d.Setup.Tuning = preset.Preset{Params: d.Setup.Tuning.At(sound.Format.Rate), Rate: sound.Format.Rate}
		}
		if d.Bench.Sound != nil && !d.pinnedFirst {
			d.pinnedFirst = true // so that the first change has something to be compared with
			d.Pin()
		}
		request = bench.Request{Source: d.benchSource(), Tuning: d.Setup.Tuning, Starts: 1, Map: d.BenchOptions.Map, Pair: d.Comparing(), Output: d.Chosen}
		if d.BenchOptions.Mean && d.Setup.Source == settings.Demo {
			request.Starts = RandomStarts
		}
		if d.Running() { // the sound keeps a core
			request.Workers = max(min(runtime.NumCPU(), runtime.GOMAXPROCS(0))-1, 1)
		}
	}
	if d.Bench.Poll(request) {
		d.Changed()
	}
	d.followComparison()
}

func (d *Desk) forgetBench() {
	d.Bench.Clear()
	d.excerpt, d.recent, d.solos, d.pinnedFirst = excerpt{}, bench.Recent{}, nil, false
}

// benchSource has no Open while there is nothing to replay.
func (d *Desk) benchSource() bench.Source {
	setup, e := d.setupInUse(), d.excerpt
	source := bench.Source{
		ID:  fmt.Sprint(setup.Source, *setup.Channels(), e.number),
		Fit: func(t preset.Preset, s *sweep.Sound) separator.Params { return fit(t, s.Format).Params },
	}
	switch {
	case setup.Source == settings.Demo:
		return d.demoSource(setup)
	case setup.Source == settings.Device && e.mics != nil:
		on := d.mics
		source.Open = func(context.Context) (*sweep.Sound, error) { return e.sound(on), nil }
	case d.CanSeparate():
		source.Open = func(ctx context.Context) (*sweep.Sound, error) { return openExcerpt(ctx, setup, e.from) }
	}
	return source
}

// setupInUse leaves out the inputs that are switched off.
func (d *Desk) setupInUse() settings.Setup {
	setup := d.Setup
	if on := d.channelNumbers(d.mics); d.Inputs != nil && len(on) < len(d.Channels) && len(on) >= separator.MinMics {
		*setup.Channels() = strings.Join(on, ",")
	}
	return setup
}

func (d *Desk) demoSource(setup settings.Setup) bench.Source {
	info := d.Demo()
	demo := sweep.Demo{Name: info.Name, Remixes: d.remixes, RemixHalfway: d.BenchOptions.RemixHalfway, Length: bench.Span}
	noise, changed := d.noise[info.Name]
	if changed {
		demo.Noise = &noise
	}
	return bench.Source{
		ID: fmt.Sprint(info.Name, setup.Demo.Channels, demo.Remixes, demo.RemixHalfway, noise, changed),
		Open: func(ctx context.Context) (_ *sweep.Sound, err error) {
			if demo.Channels, err = chosenChannels(setup); err != nil {
				return nil, err
			}
			return demo.Open(ctx)
		},
		Fit: func(t preset.Preset, s *sweep.Sound) separator.Params {
			p := fit(t, s.Format).Params
			if p.Sources == 0 && !info.Delays && len(info.Sources) <= s.Format.Channels {
				p.Sources = len(info.Sources)
			}
			return p
		},
	}
}

func openExcerpt(ctx context.Context, setup settings.Setup, from time.Duration) (*sweep.Sound, error) {
	if slices.Contains(setup.Files.Paths, "-") {
		return nil, errors.New("standard input can only be read once: save it to a file to replay it")
	}
	var r run
	defer func() { _ = r.closeStreams() }() // they were only read
	if err := r.openSource(ctx, nil, setup); err != nil {
		return nil, err
	}
	return sweep.FromTake(ctx, r.take, from, bench.Span)
}

func (e excerpt) sound(on separator.MicSet) *sweep.Sound {
	if on.Len() < separator.MinMics || on.Len() == e.format.Channels {
		return sweep.FromSamples(e.format, e.mics, e.solos)
	}
	pick := func(all []float32) (picked []float32) {
		for i, v := range all {
			if on.Has(i % e.format.Channels) {
				picked = append(picked, v)
			}
		}
		return picked
	}
	var solos [][]float32
	for _, solo := range e.solos {
		solos = append(solos, pick(solo))
	}
	return sweep.FromSamples(audio.Format{Rate: e.format.Rate, Channels: on.Len()}, pick(e.mics), solos)
}
