// Package desk is the window's state and behaviour, without any widget.
//
// One goroutine calls all methods of a Desk. Whatever may wait on a device or
// a disk runs in the background, and Poll takes in the results.
package desk

import (
	"errors"
	"time"

	"unbraid/audio/device"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
	"unbraid/ui/internal/bench"
	"unbraid/ui/internal/plot"
	"unbraid/ui/internal/settings"
)

// closePatience bounds how long Close waits for a device that hangs.
const closePatience = 10 * time.Second

// Page is what fills the window.
type Page int

// The pages.
const (
	SignalsPage Page = iota
	BenchPage
	AudiencePage
	ReviewPage // only while Separated
)

// Desk is one window's worth of state. A view reads the exported fields and
// changes them only through methods.
type Desk struct {
	// Changed is called when there is something new to show or to poll for.
	Changed func()
	// OpenFolder shows a folder on the desktop.
	OpenFolder func(dir string) error

	Setup   settings.Setup
	Devices []device.Info
	Rates   []int // that the chosen input device takes

	// What the present or last run shows. Inputs is nil before the first.
	Snapshot        pipeline.Snapshot
	Inputs, Outputs *plot.Bank
	Channels        []int // behind each input, counted from 0
	History         History
	Guide           Guide
	Array           array.Array               // where the inputs are, if it has Mics
	Talkers         [separator.MaxMics]Talker // by output
	Turns           []pipeline.Turn
	Alignments      string // of synchronised files, in words

	Page   Page
	Listen pipeline.Listen  // above 0 it plays Group
	Group  separator.MicSet // the outputs last listened to
	Chosen int              // the one of them whose index is on show, counted from 0
	Air    separator.MicSet // the outputs that other programs hear

	Bench        bench.Bench
	BenchOptions BenchOptions

	Region Span   // that is played over and over
	Chore  *Chore // under way, or nil

	hardware Hardware
	store    settings.Store
	jobs     jobs
	notices  notices
	run      *run
	opening  *opening
	starts   int // tells whether a late answer is still about the source on show
	noise    map[string]float64
	shelved  map[separator.Method]preset.Preset // the tunings of the methods not in use
	mics     separator.MicSet
	names    pipeline.Names
	offer    offer
	remixes  int // of the demo, since its start

	recent      bench.Recent
	solos       [][]float32 // the takes of the last whole Guide
	excerpt     excerpt
	excerpts    int // so far
	pinnedFirst bool
	comparison  *comparison

	separating   *separating
	separated    *separated
	editing      bool   // Chore is an edit
	suggestedFor string // what the last suggestion of an array was about
}

// New returns a stopped desk with the store's last set-up.
func New(hardware Hardware, store settings.Store) *Desk {
	d := &Desk{
		Changed: func() {}, hardware: hardware, store: store, Group: 1, Air: pipeline.Everyone,
		noise: map[string]float64{}, shelved: map[separator.Method]preset.Preset{},
	}
	var err error
	if d.Setup, err = d.store.Load(); err != nil {
		d.say(Notice{topic: aboutSettings, Level: Warning, Text: sentence(err)})
	}
	if d.Setup.VirtualMic {
		d.SetVirtualMic(true)
	}
	return d
}

// Running reports whether sound is being separated.
func (d *Desk) Running() bool { return d.run != nil }

// Starting reports whether the source is being opened.
func (d *Desk) Starting() bool { return d.opening != nil }

// Idle reports whether there is no need to call Poll until Changed is called.
func (d *Desk) Idle() bool {
	return d.run == nil && len(d.jobs.queue) == 0 && !d.Bench.Busy() && !d.Outlining()
}

// Poll takes in what has happened since the last call.
func (d *Desk) Poll() {
	d.jobs.collect()
	if d.run != nil {
		d.follow()
	}
	d.followBench()
	d.followOutlines()
}

// TogglePage shows a page, or the signals if it is on show.
func (d *Desk) TogglePage(page Page) {
	if d.Page == page || page == ReviewPage && !d.Separated() {
		page = SignalsPage
	}
	d.Page = page
	d.Changed()
}

// SetLight chooses the light or the dark theme.
func (d *Desk) SetLight(light bool) {
	d.Setup.Light = light
	d.Changed()
}

// Close stops sound, completes any recording and keeps the set-up. It returns
// what went wrong with those, since no notice will be seen any more.
func (d *Desk) Close() error {
	d.Changed = func() {}
	d.notices.list = nil
	d.Stop()
	d.starts++ // so that no late answer starts anything
	d.Bench.Clear()
	d.leaveResult()
	d.dropVirtualMic()
	d.jobs.drain(closePatience)
	err := d.store.Save(d.Setup)
	if n, _ := d.Notice(); n.topic == aboutRecording && n.Level > Info {
		err = errors.Join(errors.New(n.Text), err)
	}
	return err
}

// save keeps the set-up now, in case the program does not end well.
func (d *Desk) save() {
	store, setup := d.store, d.Setup
	d.background(func() func() {
		err := store.Save(setup)
		return func() {
			if err != nil {
				d.say(Notice{topic: aboutSettings, Level: Warning, Text: sentence(err)})
			}
		}
	})
}

// background runs work after all earlier work. Poll then calls what it returns, unless nil.
func (d *Desk) background(work func() (then func())) {
	d.jobs.add(work)
	d.Changed()
}
