package record

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"unbraid/audio"
	"unbraid/audio/file"
)

const silenceFrames = 4096

// Files are the open files of one run. Frames are written by their place in
// the run: a hole is filled with silence, and an overlap is left out.
type Files struct {
	dir      string
	format   audio.Format
	input    *track // or nil
	sources  []*track
	mono     []float32
	setAside map[int]string

	Paths []string // of the files made so far
}

// SetAside is the new names of the earlier outputs that this run did not replace.
func (f *Files) SetAside() []string { return slices.Sorted(maps.Values(f.setAside)) }

// Create makes the files for that many outputs of a stream of that format.
func (t Target) Create(format audio.Format, sources int) (*Files, error) {
	setAside, err := t.prepare(sources)
	if err != nil {
		return nil, err
	}
	f := &Files{dir: t.Dir, format: format, setAside: setAside}
	if t.Input {
		f.input, err = f.create(inputName, format.Channels)
	}
	if err == nil {
		err = f.grow(sources)
	}
	if err != nil {
		return nil, cmp.Or(err, f.Close(0))
	}
	return f, nil
}

func (f *Files) create(name string, channels int) (*track, error) {
	path := filepath.Join(f.dir, name)
	w, err := file.Create(path, audio.Format{Rate: f.format.Rate, Channels: channels})
	if err != nil {
		return nil, err
	}
	f.Paths = append(f.Paths, path)
	return &track{sink: w, channels: channels}, nil
}

func (f *Files) grow(sources int) error {
	for len(f.sources) < sources {
		number := len(f.sources) + 1
		t, err := f.create(sourceName(number), 1)
		if err != nil {
			return err
		}
		// An output that comes late replaces its forerunner like any other.
		if earlier, is := f.setAside[number]; is && os.Remove(earlier) == nil {
			delete(f.setAside, number)
		}
		f.sources = append(f.sources, t)
	}
	return nil
}

// WriteInput writes input frames from frame at on.
func (f *Files) WriteInput(at int64, frames []float32) error { return f.input.write(at, frames) }

// WriteOutputs writes frames that have a channel per microphone, of which the
// first are outputs. An output that is new gets a file, silent up to here.
func (f *Files) WriteOutputs(at int64, frames []float32, sources int) error {
	if err := f.grow(sources); err != nil {
		return err
	}
	stride := f.format.Channels
	if n := len(frames) / stride; cap(f.mono) < n {
		f.mono = make([]float32, n)
	}
	mono := f.mono[:len(frames)/stride]
	for k, t := range f.sources {
		for i := range mono {
			mono[i] = frames[i*stride+k]
		}
		if err := t.write(at, mono); err != nil {
			return err
		}
	}
	return nil
}

// Close brings every file up to length frames and closes it.
func (f *Files) Close(length int64) error {
	var first error
	for _, t := range append([]*track{f.input}, f.sources...) {
		if t != nil {
			first = cmp.Or(first, t.write(length, nil), t.sink.Close())
		}
	}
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
