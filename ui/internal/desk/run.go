package desk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
	"unbraid/ui/internal/settings"
)

// run is an open source and the session that separates it.
type run struct {
	session *pipeline.Session
	format  audio.Format
	// Either capture or take is set, and demo with take if it is one.
	capture   Capture
	take      *pipeline.Take
	demo      *scene.Demo
	separated *separated   // whose files are the outputs, or nil
	people    *file.Reader // those files
	speaker   Speaker      // nil if there is none

	channels             []int       // those in use; nil is all
	array                array.Array // where they are, if it has Mics
	demoSources          int         // 0 unless it is a demo with microphones enough for them
	alignments           []pipeline.Alignment
	jumps                []pipeline.Jump
	warnings             []string
	speakerErr, arrayErr error // sound runs in spite of these
	recording            bool  // asked for, and not yet seen to end
	paused               bool
	inParts              bool    // the files seem to follow one another
	howls                int     // that the user was told of
	turnsDue, fitted     float64 // times of the run: of the next look at the turns, and when the geometry last fitted
	inputs               []float32
	outputs              []float32
}

// openRun opens the set-up's source and starts separating it, muted. With a
// result it plays that instead.
func openRun(ctx context.Context, hardware Hardware, setup settings.Setup, result *separated) (*run, error) {
	r := &run{separated: result}
	var err error
	if result != nil {
		err = r.openResult(ctx, setup)
	} else {
		err = r.openSource(ctx, hardware, setup)
	}
	if err == nil {
		err = r.startSession(hardware, setup)
	}
	if err != nil {
		return nil, errors.Join(err, r.closeStreams())
	}
	return r, nil
}

// openResult keeps the take open from run to run: each edit starts a new one,
// and a long compressed file takes many seconds to open.
func (r *run) openResult(ctx context.Context, setup settings.Setup) (err error) {
	s := r.separated
	setup.Files.References = nil
	if id := fmt.Sprint(setup.Files); s.sourceID != id {
		s.closeSource()
		if err := s.source.openSource(ctx, nil, setup); err != nil {
			return err
		}
		s.sourceID = id
	}
	r.format, r.channels, r.array, r.arrayErr = s.source.format, s.source.channels, s.source.array, s.source.arrayErr
	if r.people, err = file.Open(s.folder.Paths()...); err == nil {
		r.take, err = s.source.take.WithReferences(r.people)
	}
	return err
}

func (r *run) openSource(ctx context.Context, hardware Hardware, setup settings.Setup) (err error) {
	if setup.Source == settings.Demo {
		if r.demo, err = scene.Open(demoName(setup)); err != nil {
			return err
		}
	}
	if r.channels, err = chosenChannels(setup); err != nil {
		return err
	}
	r.array, r.arrayErr = chosenArray(setup, r.demo)
	switch setup.Source {
	case settings.Device:
		return r.openDevice(hardware, setup.Device)
	case settings.Files:
		err = r.openFiles(ctx, setup.Files)
	default:
		err = r.openDemo()
	}
	if err == nil {
		r.format, r.warnings = r.take.Format(), r.take.Warnings()
		r.alignments, r.jumps = r.take.Alignments(), r.take.Jumps()
		r.inParts = !setup.Files.Join && r.take.LooksLikeParts()
	}
	return err
}

// chosenChannels is nil for all.
func chosenChannels(setup settings.Setup) ([]int, error) {
	if text := *setup.Channels(); text != "" {
		return preset.ParseChannels(text)
	}
	return nil, nil
}

// chosenArray has no Mics if none is named, or if it cannot be loaded.
func chosenArray(setup settings.Setup, demo *scene.Demo) (geometry array.Array, err error) {
	if spec := *setup.Array(); spec != "" {
		if geometry, err = array.Load(spec); err != nil {
			return array.Array{}, err
		}
	} else if demo != nil {
		geometry = demoArray(demo.Info())
	}
	return geometry, nil
}

// pick lets the array choose among an input's channels.
func (r *run) pick(width int) (err error) {
	if r.array.Mics != nil {
		r.array, err = r.array.Pick(r.channels, width)
		r.channels = r.array.Channels
	}
	return err
}

func (r *run) openDemo() (err error) {
	if err := r.pick(r.demo.Format().Channels); err != nil {
		return err
	}
	if r.take, err = pipeline.DemoTake(r.demo, r.channels); err != nil {
		return err
	}
	if count := len(r.demo.Info().Sources); count <= r.take.Format().Channels {
		r.demoSources = count
	}
	return nil
}

func (r *run) openFiles(ctx context.Context, source settings.FileSource) (err error) {
	files := pipeline.Files{Paths: source.Paths, References: source.References, Channels: r.channels, Array: r.array, Sync: source.Sync, Join: source.Join}
	if r.take, err = files.Open(ctx); err == nil && r.array.Mics != nil {
		r.array = r.take.Array()
		r.channels = r.array.Channels
	}
	return err
}

func (r *run) openDevice(hardware Hardware, source settings.DeviceSource) (err error) {
	want := audio.Format{Rate: source.Rate}
	if named := slices.Concat(r.channels, r.array.Channels); len(named) > 0 {
		want.Channels = max(slices.Max(named)+1, len(r.array.Mics))
	}
	if r.capture, err = hardware.OpenCapture(source.Name, want); err != nil {
		return err
	}
	r.format, r.warnings = r.capture.Format(), r.capture.Warnings()
	if err = r.pick(r.format.Channels); r.channels != nil {
		r.format.Channels = len(r.channels)
	}
	return err
}

func (r *run) startSession(hardware Hardware, setup settings.Setup) (err error) {
	const tapFrames = 2048
	r.inputs, r.outputs = make([]float32, tapFrames*r.format.Channels), make([]float32, tapFrames*separator.MaxMics)
	r.speaker, r.speakerErr = hardware.OpenSpeaker(setup.Output, r.format.Rate)
	config := pipeline.Config{Take: r.take, Loop: setup.Loop, Params: r.counted(fit(setup.Tuning, r.format).Params), Speaker: r.speaker, Watch: true, Separated: r.separated != nil}
	if r.capture != nil {
		config.Capture, config.Channels = r.capture, r.channels
	}
	r.session, err = pipeline.Start(config)
	return err
}

// fit makes a tuning from another source suit this one.
func fit(tuning preset.Preset, to audio.Format) preset.Preset {
	p := tuning.At(to.Rate)
	p.Freeze = false // nothing has been learnt that could be kept
	p.Sources = min(p.Sources, mostSources(p.Method, to.Channels))
	return preset.Preset{Params: p, Rate: to.Rate}
}

// mostSources may exceed the microphones in a room, where few speak at once.
func mostSources(method separator.Method, mics int) int {
	if forRooms(method) {
		return separator.MaxMics
	}
	return mics
}

func forRooms(method separator.Method) bool {
	return method == "" || method == separator.Auto || method == separator.Room
}

// counted fills in the source count of a demo without delays. In a room the
// talkers are counted as they arrive, as real ones would be.
func (r *run) counted(p separator.Params) separator.Params {
	if r.demo != nil && !r.demo.Info().Delays {
		p.Sources = cmp.Or(p.Sources, r.demoSources)
	}
	return p
}

func (r *run) setParams(p separator.Params) error {
	if r.separated != nil {
		return nil // its outputs are made already
	}
	return r.session.SetParams(r.counted(p))
}

func (r *run) closeStreams() error {
	var errs []error
	if r.speaker != nil {
		errs = append(errs, r.speaker.Close())
	}
	if r.capture != nil {
		errs = append(errs, r.capture.Close())
	}
	if r.people != nil {
		errs = append(errs, r.people.Close())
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
