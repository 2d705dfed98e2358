package file

import (
	"errors"
	"fmt"
	"io"
	"os"

	"unbraid/audio/file/internal/ffmpeg"
)

// createTemp prefers /var/tmp unless TMPDIR says otherwise, since /tmp is often held in memory.
func createTemp() (*os.File, error) {
	const pattern = "unbraid-spool-"
	if os.Getenv("TMPDIR") == "" {
		if f, err := os.CreateTemp("/var/tmp", pattern); err == nil {
			return f, nil
		}
	}
	return os.CreateTemp("", pattern)
}

// spool copies the rest of a pipe to a temporary file, which has no name if the system allows.
func spool(name string, pipe io.Reader) (*input, error) {
	failed := func(err error) error {
		return fmt.Errorf("cannot keep a temporary copy of %s: %w; set TMPDIR to a folder with room", name, withoutPath(err))
	}
	f, err := createTemp()
	if err != nil {
		return nil, failed(err)
	}
	discard, source := f.Close, ffmpeg.Input{Open: f}
	if os.Remove(f.Name()) != nil { // Windows cannot remove an open file
		discard, source.Path = func() error { return errors.Join(f.Close(), os.Remove(f.Name())) }, f.Name()
	}
	size, err := io.Copy(f, pipe)
	if pathErr := (*os.PathError)(nil); errors.As(err, &pathErr) && pathErr.Path == f.Name() {
		err = failed(err)
	}
	if err != nil {
		return nil, errors.Join(err, discard())
	}
	in := newFileInput(name, io.NewSectionReader(f, 0, size))
	in.source, in.close = source, discard
	return in, nil
}
