package pipeline

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/pipeline/internal/meter"
)

// Take is a recording or a demo, with its true sources where they are known.
// One run uses it at a time, and a later run starts it again from its first frame.
type Take struct {
	mics, references audio.Source // references may be nil
	picker           picker
	simulation       meter.Simulation // of a demo
	opened

	length   int64 // 0 when it is not known
	position int64
	raw      []float32
}

// NewTake makes a Take of any source, which the caller closes. references has
// a channel for each true source, and may be nil. channels are the
// microphones, counted from 0; nil is all.
func NewTake(mics, references audio.Source, channels []int) (*Take, error) {
	format := mics.Format()
	picker, err := newPicker(format.Channels, channels)
	if err != nil {
		return nil, err
	}
	t := &Take{mics: mics, references: references, picker: picker}
	if err := (separator.Shape{Rate: format.Rate, Mics: picker.mics(), Sources: 1}).Validate(); err != nil {
		return nil, err
	}
	if seeker, ok := mics.(audio.Seeker); ok {
		t.length = max(seeker.Frames(), 0)
	}
	if references == nil {
		return t, nil
	}
	switch theirs := references.Format(); {
	case theirs.Rate != format.Rate:
		return nil, fmt.Errorf("the references are at %d Hz and the input is at %d Hz: resample the references", theirs.Rate, format.Rate)
	case theirs.Channels > separator.MaxMics:
		return nil, fmt.Errorf("the references have %d channels: give one for each source, at most %d", theirs.Channels, separator.MaxMics)
	}
	return t, nil
}

// DemoTake makes a Take of one loop of a demo.
func DemoTake(demo *scene.Demo, channels []int) (*Take, error) {
	truth := &drySources{sources: demo.Sources(), rate: demo.Format().Rate, frames: int(demo.Frames())}
	t, err := NewTake(demo, truth, channels)
	if err != nil {
		return nil, err
	}
	t.simulation = pickedDemo{demo, t.picker.channels}
	return t, nil
}

// Format is that of the chosen channels.
func (t *Take) Format() audio.Format {
	return audio.Format{Rate: t.mics.Format().Rate, Channels: t.picker.mics()}
}

// Frames is the length, or 0 when it is not known.
func (t *Take) Frames() int64 { return t.length }

// Warnings says what is odd about the files. Some show only once they have
// been read; do not ask during a run.
func (t *Take) Warnings() []string {
	var warnings []string
	for _, f := range t.files {
		warnings = append(warnings, f.Warnings()...)
	}
	if r, ok := t.references.(audio.Seeker); ok && t.length > 0 && r.Frames() >= 0 && r.Frames() != t.length {
		warnings = append(warnings, fmt.Sprintf("the references have %d frames and the input has %d: they are taken to start together", r.Frames(), t.length))
	}
	return warnings
}

// read reads the next frames of the chosen channels.
func (t *Take) read(dst []float32) (frames int, err error) {
	frames = len(dst) / t.picker.mics()
	if t.simulation != nil { // a demo would go on for ever
		if frames = int(min(int64(frames), t.length-t.position)); frames == 0 {
			return 0, io.EOF
		}
	}
	if t.picker.channels == nil {
		frames, err = t.mics.Read(dst[:frames*t.picker.width])
	} else {
		t.raw = slices.Grow(t.raw[:0], frames*t.picker.width)[:frames*t.picker.width]
		frames, err = t.mics.Read(t.raw)
		t.picker.pick(dst, t.raw, frames)
	}
	t.position += int64(frames)
	return frames, err
}

// readReferences reads exactly so many frames of the true sources, which are
// silent past their end. It may run beside read.
func (t *Take) readReferences(dst []float32, frames int) error {
	channels := t.references.Format().Channels
	dst = dst[:frames*channels]
	frames, err := readFull(t.references, dst)
	if err != nil {
		return fmt.Errorf("reference: %w", err)
	}
	zeroNonFinite(dst[:frames*channels])
	clear(dst[frames*channels:])
	return nil
}

// readFull fills dst with whole frames, unless the source ends first.
func readFull(source audio.Source, dst []float32) (frames int, err error) {
	for channels := source.Format().Channels; frames*channels < len(dst); {
		n, err := source.Read(dst[frames*channels:])
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, err
		}
		frames += n
	}
	return frames, nil
}

func zeroNonFinite(samples []float32) {
	for i, v := range samples {
		if v-v != 0 {
			samples[i] = 0
		}
	}
}

var errPipe = errors.New("this input can only be read once, from start to end: save it to a file to move about in it")

func canSeek(s audio.Source) bool {
	seeker, ok := s.(audio.Seeker)
	return ok && seeker.Frames() >= 0
}

func (t *Take) seekable() bool {
	return canSeek(t.mics) && (t.references == nil || canSeek(t.references))
}

func (t *Take) seek(frame int64) error {
	if !t.seekable() {
		return errPipe
	}
	if r, ok := t.references.(audio.Seeker); ok {
		if err := r.SeekFrame(min(frame, r.Frames())); err != nil {
			return err
		}
	}
	return t.seekMics(frame)
}

func (t *Take) seekMics(frame int64) error {
	t.position = frame
	return t.mics.(audio.Seeker).SeekFrame(frame)
}

// rewind readies the Take for a run.
func (t *Take) rewind() error {
	if t.position == 0 {
		return nil
	}
	return t.seek(0)
}
