package desk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/ui/internal/bench"
	"unbraid/ui/internal/plot"
	"unbraid/ui/internal/settings"
)

// Toggle starts sound, or stops it.
func (d *Desk) Toggle() {
	if d.Running() || d.Starting() || d.Separating() {
		d.Stop()
	} else {
		d.Start()
	}
}

// Start opens the chosen source and separates it from the beginning.
func (d *Desk) Start() {
	if d.editing && d.Separated() {
		return // it plays on by itself
	}
	if dir := d.Setup.Files.Result; d.Setup.Source == settings.Files && dir != "" && !d.Separated() {
		d.OpenResult(dir)
		return
	}
	d.Stop()
	d.unsay(aboutAction, aboutSource, aboutInput)
	if d.Setup.Source == settings.Files && len(d.Setup.Files.Paths) == 0 {
		d.cannotStart(errors.New("no file is open: drop sound files on the window, or press Open in the Source panel"))
		return
	}
	if d.Setup.Source == settings.Device {
		d.Rescan() // a device that has come back shows only in a new scan
	}
	ctx, cancel := context.WithCancel(context.Background())
	o, hardware, setup, result := &opening{cancel: cancel}, d.hardware, d.Setup, d.separated
	d.opening = o
	d.starts++
	d.background(func() func() {
		defer cancel()
		o.run, o.err = openRun(ctx, hardware, setup, result)
		return func() { d.opened(o) }
	})
}

// opening is a start that is under way. Its run and err are set in the background.
type opening struct {
	cancel context.CancelFunc
	place  place // to begin at
	run    *run
	err    error
}

func (d *Desk) opened(o *opening) {
	if d.opening != o {
		return // cancelled
	}
	d.opening = nil
	if o.err != nil {
		d.cannotStart(o.err)
		d.offerSync(Failure)
	} else {
		d.adopt(o.run, o.place)
		if o.run.inParts {
			d.offerJoin()
		} else {
			d.offerSync(Warning)
		}
	}
}

// cancelOpening closes what a start is opening, before any later start can ask for the same device.
func (d *Desk) cancelOpening() {
	o := d.opening
	d.opening = nil
	o.cancel()
	d.background(func() func() {
		if o.err == nil {
			o.run.close()
		}
		return nil
	})
}

func (d *Desk) cannotStart(err error) {
	d.say(Notice{
		topic: aboutSource, Level: Failure, Text: sentence(err),
		Action: "Play a demo", Do: func() { d.ChooseDemo(""); d.Start() },
	})
}

// adopt makes a run that has just started the one on show.
func (d *Desk) adopt(r *run, at place) {
	d.run, d.History, d.Guide = r, History{}, Guide{}
	d.forgetFindings()
	d.Inputs = plot.NewBank(r.format.Rate, r.format.Channels, false)
	d.Outputs = plot.NewBank(r.format.Rate, 0, true)
	d.mics, d.Channels = separator.AllMics(r.format.Channels), orAll(r.channels, r.format.Channels)
	d.Array, d.remixes, d.recent = r.array, 0, bench.Recent{Format: r.format}
	clear(d.Talkers[:])
	if r.separated == nil {
		d.Turns = nil
	}
	d.shareTurns()
	if r.separated == nil {
		d.tellAlignments(r.alignments, r.jumps)
	}
	if len(r.warnings) > 0 {
		d.say(Notice{topic: aboutInput, Level: Warning, Text: sentence(errors.New(strings.Join(r.warnings, "; ")))})
	}
	if r.arrayErr != nil {
		d.say(Notice{
			topic: aboutArray, Level: Warning, Text: "There is no map, but separation does not need one. " + sentence(r.arrayErr),
			Action: "Forget this array", Do: func() { d.ChooseArray("") },
		})
	}
	if p := d.Setup.Tuning.Params; p.Sources > mostSources(p.Method, r.format.Channels) {
		d.Inform(fmt.Sprintf("With this method %d inputs cannot give %d sources, so there are %[1]d outputs.", r.format.Channels, p.Sources))
	}
	if r.separated == nil {
		d.forgetPeople()
	}
	// The controls may have moved while the source was opening.
	d.Setup.Tuning = fit(d.Setup.Tuning, r.format)
	if err := r.setParams(d.Setup.Tuning.Params); err != nil {
		d.Report(err)
	}
	r.session.SetLoop(d.Setup.Loop)
	if variance, ok := d.noise[demoName(d.Setup)]; ok && r.demo != nil {
		r.demo.SetNoise(variance)
	}
	r.session.Snapshot(&d.Snapshot)
	d.setPaused(at.paused)
	r.session.SetRegion(r.format.Frames(d.Region.From), r.format.Frames(d.Region.To))
	if from := r.format.Frames(max(at.at, d.Region.From)); from > 0 && r.session.SeekFrame(from) == nil {
		d.Snapshot.Position = from
	}
	r.session.SetNames(*d.namesOnShow())
	d.startListening()
	d.connectVirtualMic()
	d.save()
}

// Stop ends sound and completes any recording. The plots stay on show.
func (d *Desk) Stop() {
	if d.Starting() {
		d.cancelOpening()
	}
	if d.Separating() {
		d.separating.cancel()
		d.separating = nil
	}
	if r := d.run; r != nil {
		d.run, d.Guide = nil, Guide{}
		d.Inputs.Rest()
		d.Outputs.Rest()
		d.forgetFindings()
		d.unsay(aboutFeedback, aboutSpeaker, aboutHowl)
		d.EndComparison()
		d.release(r)
	}
	d.Changed()
}

func (d *Desk) release(r *run) {
	d.background(func() func() {
		recording := r.close()
		return func() {
			if r.recording {
				d.recordingEnded(recording)
			}
		}
	})
}

// follow takes in the worker's news.
func (d *Desk) follow() {
	r, s := d.run, &d.Snapshot
	r.session.Snapshot(s)
	d.Outputs.Resize(s.Sources)
	for {
		n := r.session.ReadWideTap(r.inputs, r.outputs)
		if n == 0 {
			break
		}
		inputs := r.inputs[:n*r.format.Channels]
		d.Inputs.Feed(inputs, r.format.Channels)
		d.Outputs.Feed(r.outputs[:n*separator.MaxMics], separator.MaxMics)
		if d.Live() {
			d.recent.Add(inputs)
			d.Guide.hear(inputs)
		}
	}
	var index [separator.MaxMics]float64
	for output := range s.Sources {
		index[output] = d.Index(output)
	}
	before := d.History.Now()
	d.History.add(r.format.Duration(s.Frames).Seconds(), KindName(s.IndexKind), index[:s.Sources])
	d.followTalkers(d.History.Now() - before)
	d.followDenoise()
	d.followVirtualMic()
	d.followListening()
	d.followRecording()
	d.followGuide()
	d.tellFindings()
	d.expireNotices()
	select {
	case <-r.session.Done():
		d.Stop()
		if err := r.session.Err(); err != nil {
			d.say(Notice{topic: aboutSource, Level: Failure, Text: sentence(err), Action: "Start again", Do: d.Start})
		}
	default:
	}
}

// Index is an output's performance index in dB, or NaN.
func (d *Desk) Index(output int) float64 {
	if reading := d.Snapshot.Index[output]; reading.Known && !d.Talkers[output].Empty {
		return reading.Index
	}
	return math.NaN()
}

// KindName is the word for a kind of index.
func KindName(kind pipeline.IndexKind) string {
	switch kind {
	case pipeline.True:
		return "True"
	case pipeline.Measured:
		return "Measured"
	}
	return "Estimated"
}

// SetLoop says whether a file or demo starts again at its end.
func (d *Desk) SetLoop(loop bool) {
	d.Setup.Loop = loop
	if d.Running() {
		d.run.session.SetLoop(loop)
	}
	d.Changed()
}

// MicOn reports whether an input, counted from 0, is switched on.
func (d *Desk) MicOn(input int) bool { return d.mics.Has(input) }

// SetMic switches an input on or off.
func (d *Desk) SetMic(input int, on bool) {
	if !d.Running() {
		return
	}
	d.mics &^= 1 << input
	if on {
		d.mics |= 1 << input
	}
	d.run.session.SetMics(d.mics)
	name := fmt.Sprint("input ", d.Channels[input]+1)
	d.History.mark(name, name+" "+onOff(on))
	d.Changed()
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}
