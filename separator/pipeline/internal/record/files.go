package record

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/labels"
	"unbraid/separator/pipeline/internal/turns"
)

const silenceFrames = 4096

// Files are the open files of one run. Frames are written by their place in
// the run: a hole is filled with silence, and an overlap is left out.
type Files struct {
	target   Target
	format   audio.Format
	input    *track // or nil
	width    int    // of the outputs' frames
	count    int    // of outputs so far
	sources  []*track
	stream   *track     // or nil
	labels   *labelFile // or nil
	writers  []*file.Writer
	scratch  []float32
	setAside map[string]int // by new name, the output that each was

	Paths []string // of the outputs' files so far
}

// SetAside is the new names of the earlier outputs that this run did not replace.
func (f *Files) SetAside() []string { return slices.Sorted(maps.Keys(f.setAside)) }

// Create makes the files for that many outputs of a stream of that format.
func (t Target) Create(format audio.Format, sources int) (*Files, error) {
	setAside, err := t.prepare(sources)
	if err != nil {
		return nil, err
	}
	f := &Files{target: t, format: format, width: cmp.Or(t.Width, format.Channels), setAside: setAside}
	if err := f.open(sources); err != nil {
		return nil, cmp.Or(err, f.Close(0))
	}
	return f, nil
}

func (f *Files) open(sources int) (err error) {
	t := f.target
	if t.Input && t.Dir != "" {
		if f.input, err = f.create(inputName, f.format.Channels); err != nil {
			return err
		}
	}
	if t.Stream != nil {
		if f.stream, err = f.openStream(sources); err != nil {
			return err
		}
	}
	if t.Labels != "" {
		detect := turns.NewLive
		if t.Whole {
			detect = turns.NewWhole
		}
		if f.labels, err = createLabels(t.Labels, detect(audio.Format{Rate: f.format.Rate, Channels: f.width})); err != nil {
			return err
		}
	}
	return f.grow(sources)
}

func (f *Files) openStream(sources int) (*track, error) {
	switch {
	case !f.target.Counting:
		return f.startStream(sources)
	case !f.target.Whole:
		return f.startStream(max(f.format.Channels, sources))
	}
	held, err := holdStream(f.width, func() (*track, error) { return f.startStream(f.count) })
	if err != nil {
		return nil, err
	}
	return &track{sink: held, channels: f.width}, nil
}

func (f *Files) startStream(channels int) (*track, error) {
	w, err := f.target.Encoding.Stream("the output stream", f.target.Stream, audio.Format{Rate: f.format.Rate, Channels: channels})
	if err != nil {
		return nil, err
	}
	return f.newTrack(w, channels), nil
}

func (f *Files) create(name string, channels int) (*track, error) {
	w, err := f.target.Encoding.Create(filepath.Join(f.target.Dir, name), audio.Format{Rate: f.format.Rate, Channels: channels})
	if err != nil {
		return nil, err
	}
	return f.newTrack(w, channels), nil
}

func (f *Files) newTrack(w *file.Writer, channels int) *track {
	f.writers = append(f.writers, w)
	return &track{sink: w, channels: channels}
}

func (f *Files) grow(sources int) error {
	f.count = max(f.count, sources)
	for output := len(f.sources); output < sources && f.target.Dir != ""; output++ {
		name := f.target.Names.File(output)
		if _, err := os.Lstat(filepath.Join(f.target.Dir, name)); err == nil {
			name = new(labels.Names).File(output) // a name given since the start was never checked
		}
		t, err := f.create(name, 1)
		if err != nil {
			return err
		}
		// An output that comes late replaces its forerunner like any other.
		maps.DeleteFunc(f.setAside, func(path string, was int) bool { return was == output+1 && os.Remove(path) == nil })
		f.sources, f.Paths = append(f.sources, t), append(f.Paths, filepath.Join(f.target.Dir, name))
	}
	return nil
}

// SetNames names the outputs from now on. Files that are open get their names at Close.
func (f *Files) SetNames(names labels.Names) { f.target.Names = names }

// Hear says which outputs have held a source, and so may have turns, and who
// speaks in the frames that are written next.
func (f *Files) Hear(outputs separator.MicSet, history *activity.History) {
	if f.labels != nil {
		f.labels.detector.Hear(outputs, history)
	}
}

// WriteInput writes input frames from frame at on, if the Target keeps them.
func (f *Files) WriteInput(at int64, frames []float32) error {
	if f.input == nil {
		return nil
	}
	return f.input.write(at, frames)
}

// WriteOutputs writes frames that have Target.Width channels, of which the
// first are outputs. An output that is new gets a file, silent up to here.
func (f *Files) WriteOutputs(at int64, frames []float32, sources int) error {
	if err := f.grow(sources); err != nil || len(frames) == 0 {
		return err
	}
	stride := f.width
	f.scratch = slices.Grow(f.scratch[:0], len(frames))[:len(frames)]
	mono := f.scratch[:len(frames)/stride]
	for k, t := range f.sources {
		for i := range mono {
			mono[i] = frames[i*stride+k]
		}
		if err := t.write(at, mono); err != nil {
			return err
		}
	}
	if f.stream != nil {
		if err := f.stream.write(at, chain.Narrow(f.scratch, frames, stride, f.stream.channels)); err != nil {
			return err
		}
	}
	if f.labels == nil {
		return nil
	}
	if f.labels.detector.Feed(at, frames, sources); f.target.Whole {
		return nil
	}
	return f.labels.update(f.target.Names)
}

// Clipped counts the samples that were too large for the encoding.
func (f *Files) Clipped() (samples int64) {
	for _, w := range f.writers {
		samples += w.Clipped()
	}
	return samples
}

// Turns are those in the labels, once the Files are closed.
func (f *Files) Turns() []turns.Turn {
	if f.labels == nil {
		return nil
	}
	return f.labels.turns
}

// Close brings every file up to length frames and closes it.
func (f *Files) Close(length int64) (first error) {
	if f.labels != nil {
		first = f.labels.close(f.target.Names)
	}
	for _, t := range slices.Concat([]*track{f.input}, f.sources, []*track{f.stream}) {
		if t != nil {
			first = cmp.Or(first, t.write(length, nil), t.sink.Close())
		}
	}
	_ = Rename(f.Paths, f.target.Names) // a file that cannot take its name keeps its number
	return first
}

// track is one file.
type track struct {
	sink     audio.Sink
	channels int
	frames   int64
}

func (t *track) write(at int64, samples []float32) error {
	if t.frames < at {
		silence := make([]float32, min(at-t.frames, silenceFrames)*int64(t.channels))
		for t.frames < at {
			if err := t.append(silence[:min(at-t.frames, silenceFrames)*int64(t.channels)]); err != nil {
				return err
			}
		}
	}
	overlap := min((t.frames-at)*int64(t.channels), int64(len(samples)))
	return t.append(samples[overlap:])
}

func (t *track) append(samples []float32) error {
	if len(samples) == 0 {
		return nil
	}
	t.frames += int64(len(samples) / t.channels)
	return t.sink.Write(samples)
}
