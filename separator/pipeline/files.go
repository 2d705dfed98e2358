package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator/array"
)

// Files names the sound files of one take, and says how to read them. The path
// "-" is standard input.
type Files struct {
	Paths      []string // the microphones, side by side
	References []string // the true sources; may be empty
	Channels   []int    // the microphones among the channels, from 0; nil is all
	// Array, if it has microphones, picks the channels as its Pick does.
	Array array.Array
	Raw   file.Raw // describes Paths if they have no header
	// Sync says that Paths come from different recorders. Each is then measured
	// against the first, and read at its times and its rate.
	Sync bool
	Join bool // Paths follow one another, in place of lying side by side
	// Once says that the Take will only be read from start to end, which spares
	// a compressed file its temporary copy. Its length may then be unknown.
	Once bool
}

// OpenTake opens sound files as the microphones of one take, and any files
// that hold its true sources. The path "-" is standard input.
func OpenTake(paths, references []string, channels []int) (*Take, error) {
	return Files{Paths: paths, References: references, Channels: channels}.Open(context.Background())
}

// Open opens the Take. With Sync or a long compressed file that takes seconds,
// which ctx can cut short. With Once, ctx must last as long as the Take.
func (f Files) Open(ctx context.Context) (*Take, error) {
	if slices.Contains(f.Paths, "-") && slices.Contains(f.References, "-") {
		return nil, errors.New("standard input cannot be both the input and a reference: give one of them as a file")
	}
	if f.Join && f.Sync {
		return nil, errors.New("files cannot both follow one another and come from different recorders: leave out --join or --sync")
	}
	var o opened
	t, err := f.open(ctx, &o)
	if err != nil && o.looksLikeParts() {
		err = fmt.Errorf("%w. If the files follow one another, add --join", err)
	}
	if err != nil {
		return nil, errors.Join(err, o.close())
	}
	t.opened = o
	return t, nil
}

func (f Files) open(ctx context.Context, o *opened) (_ *Take, err error) {
	var mics, truth audio.Source
	if f.Sync && len(f.Paths) > 1 {
		mics, err = o.synchronise(ctx, f)
	} else {
		mics, err = o.add(file.Options{Raw: f.Raw, Join: f.Join, Once: f.Once}.Open(ctx, f.Paths...))
	}
	if err != nil {
		return nil, err
	}
	if len(f.References) > 0 {
		if truth, err = o.add(file.Options{}.Open(ctx, f.References...)); err != nil {
			return nil, fmt.Errorf("reference: %w", err)
		}
	}
	if len(f.Array.Mics) > 0 {
		if o.array, err = f.Array.Pick(f.Channels, mics.Format().Channels); err != nil {
			return nil, err
		}
		f.Channels = o.array.Channels
	}
	o.reads = identify(slices.Concat(f.Paths, f.References))
	return NewTake(mics, truth, f.Channels)
}

// opened is what Files.Open adds to a Take.
type opened struct {
	files      []*file.Reader
	reads      []fs.FileInfo
	array      array.Array
	alignments []Alignment
	jumps      []Jump
	spans      []span // for which each channel's recorder ran, with Sync
}

func (o *opened) add(r *file.Reader, err error) (*file.Reader, error) {
	if err == nil {
		o.files = append(o.files, r)
	}
	return r, err
}

func (o *opened) close() (err error) {
	for _, f := range o.files {
		err = errors.Join(err, f.Close())
	}
	o.files = nil
	return err
}

// Array is Files.Array as it was fitted to the files: its Channels are the Take's.
func (t *Take) Array() array.Array { return t.array }

// LooksLikeParts reports whether the files seem to need Files.Join.
func (t *Take) LooksLikeParts() bool { return t.looksLikeParts() }

func (o *opened) looksLikeParts() bool { return len(o.files) > 0 && o.files[0].LooksLikeParts() }

// Close closes the files that OpenTake or Files.Open opened.
func (t *Take) Close() error { return t.close() }

// identify finds the files behind paths, whatever links lead to them.
func identify(paths []string) []fs.FileInfo {
	var infos []fs.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if path == "-" {
			info, err = os.Stdin.Stat()
		}
		if err == nil {
			infos = append(infos, info)
		}
	}
	return infos
}
