package desk

import (
	"cmp"
	"errors"
	"slices"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
	"unbraid/ui/internal/settings"
)

// run is an open source and the session that separates it.
type run struct {
	session *pipeline.Session
	format  audio.Format
	// Either capture or take is set, and demo with take if it is one.
	capture Capture
	take    *pipeline.Take
	demo    *scene.Demo
	speaker Speaker // nil if there is none

	channels    []int
	demoSources int // 0 unless it is a demo with microphones enough for them
	warnings    []string
	speakerErr  error
	recording   bool // asked for, and not yet seen to end
	inputs      []float32
	outputs     []float32
}

// openRun opens the set-up's source and starts separating it, muted.
func openRun(hardware Hardware, setup settings.Setup) (*run, error) {
	r := &run{}
	err := r.openSource(hardware, setup)
	if err == nil {
		err = r.startSession(hardware, setup)
	}
	if err != nil {
		return nil, errors.Join(err, r.closeStreams())
	}
	return r, nil
}

func (r *run) openSource(hardware Hardware, setup settings.Setup) (err error) {
	if text := *setup.Channels(); text != "" {
		if r.channels, err = preset.ParseChannels(text); err != nil {
			return err
		}
	}
	switch setup.Source {
	case settings.Device:
		return r.openDevice(hardware, setup.Device)
	case settings.Files:
		r.take, err = pipeline.OpenTake(setup.Files.Paths, setup.Files.References, r.channels)
	default:
		if r.demo, err = scene.Open(demoName(setup)); err == nil {
			r.take, err = pipeline.DemoTake(r.demo, r.channels)
		}
	}
	if err == nil {
		r.format, r.warnings = r.take.Format(), r.take.Warnings()
	}
	if r.demo != nil && len(r.demo.Info().Sources) <= r.format.Channels {
		r.demoSources = len(r.demo.Info().Sources)
	}
	return err
}

func (r *run) openDevice(hardware Hardware, source settings.DeviceSource) (err error) {
	want := audio.Format{Rate: source.Rate}
	if r.channels != nil {
		want.Channels = slices.Max(r.channels) + 1
	}
	if r.capture, err = hardware.OpenCapture(source.Name, want); err != nil {
		return err
	}
	r.format, r.warnings = r.capture.Format(), r.capture.Warnings()
	if r.channels != nil {
		r.format.Channels = len(r.channels)
	}
	return nil
}

func (r *run) startSession(hardware Hardware, setup settings.Setup) (err error) {
	const tapFrames = 2048
	r.inputs, r.outputs = make([]float32, tapFrames*r.format.Channels), make([]float32, tapFrames*r.format.Channels)
	r.speaker, r.speakerErr = hardware.OpenSpeaker(setup.Output, r.format.Rate)
	config := pipeline.Config{Take: r.take, Loop: setup.Loop, Params: r.counted(r.fit(setup.Tuning).Params), Speaker: r.speaker, Watch: true}
	if r.capture != nil {
		config.Capture, config.Channels = r.capture, r.channels
	}
	r.session, err = pipeline.Start(config)
	return err
}

// fit makes a tuning from another source suit this one.
func (r *run) fit(tuning preset.Preset) preset.Preset {
	p := tuning.At(r.format.Rate)
	p.Freeze = false // nothing has been learnt that could be kept
	if p.Sources > r.format.Channels {
		p.Sources = r.format.Channels
	}
	return preset.Preset{Params: p, Rate: r.format.Rate}
}

// counted fills in the source count of a demo, which need not be estimated.
func (r *run) counted(p separator.Params) separator.Params {
	p.Sources = cmp.Or(p.Sources, r.demoSources)
	return p
}

func (r *run) setParams(p separator.Params) error { return r.session.SetParams(r.counted(p)) }

func (r *run) closeStreams() error {
	var errs []error
	if r.speaker != nil {
		errs = append(errs, r.speaker.Close())
	}
	if r.capture != nil {
		errs = append(errs, r.capture.Close())
	}
	if r.take != nil {
		errs = append(errs, r.take.Close())
	}
	return errors.Join(errs...)
}

// close ends the run. It returns the state of the last recording.
func (r *run) close() pipeline.Recording {
	_ = r.session.Stop() // follow reports what ended a run, and Recording what went wrong with its files
	var last pipeline.Snapshot
	r.session.Snapshot(&last)
	_ = r.closeStreams() // they were only read or played, so nothing can be lost
	return last.Recording
}
