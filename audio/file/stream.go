package file

import (
	"errors"
	"fmt"
	"io"
	"os"

	"unbraid/audio"
)

// Stream starts a WAV stream on to, which Close leaves open; name is for
// messages. Nothing is held back, and the header leaves the length open. If to
// is an empty file, as after a shell's >, it is written as Create would.
func (e Encoding) Stream(name string, to io.Writer, format audio.Format) (*Writer, error) {
	if err := e.check(format); err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", name, err)
	}
	if f, is := to.(*os.File); is && isBlank(f) {
		return newWriter(name, borrowedFile{f}, format, e)
	}
	return newWriter(name, pipe{to}, format, e)
}

// isBlank reports whether f is an empty file whose header can be written again.
func isBlank(f *os.File) bool {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() > 0 {
		return false
	}
	_, err = f.WriteAt(nil, 0) // refused for a file that is open to append
	return err == nil
}

type borrowedFile struct{ *os.File }

func (borrowedFile) Close() error { return nil }

// pipe is storage in which nothing can be changed once it is written.
type pipe struct{ io.Writer }

func (pipe) Close() error                       { return nil }
func (pipe) WriteAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }
func (pipe) Truncate(int64) error               { return errors.ErrUnsupported }
