package file

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"unbraid/audio/file/internal/ffmpeg"
)

const (
	stdinPath = "-"
	stdinName = "standard input"
	// inputBuffer is also the farthest that a parser can look ahead in a pipe.
	inputBuffer = 64 << 10
)

// input is the bytes of a file or a pipe, and what was found odd in them.
type input struct {
	name     string
	buffer   *bufio.Reader
	whole    *io.SectionReader // nil for a pipe
	source   ffmpeg.Input      // the same file
	offset   int64             // of the next byte
	peekErr  error             // why a peek came short, unless by the end
	warnings []string
	close    func() error
}

func newPipeInput(name string, r io.Reader) *input {
	return &input{name: name, buffer: bufio.NewReaderSize(r, inputBuffer), close: func() error { return nil }}
}

func newFileInput(name string, whole *io.SectionReader) *input {
	in := newPipeInput(name, whole)
	in.whole = whole
	return in
}

func openInput(path string, spool bool) (*input, error) {
	if path == stdinPath {
		if term.IsTerminal(int(os.Stdin.Fd())) {
			return nil, errors.New("standard input is a terminal: pipe sound in, or name a file")
		}
		return wrapFile(stdinName, os.Stdin, spool)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, withoutPath(err))
	}
	in, err := wrapFile(path, f, spool)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	closeSpool := in.close
	in.close = func() error { return errors.Join(closeSpool(), f.Close()) }
	return in, nil
}

// withoutPath strips the operation and path from an error of package os.
func withoutPath(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

func wrapFile(name string, f *os.File, spool bool) (*input, error) {
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder: name the sound files in it", name)
	case info.Mode().IsRegular():
		start, err := f.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		in := newFileInput(name, io.NewSectionReader(f, start, info.Size()-start))
		// A name such as /dev/fd/3 means something else to another program.
		if in.source.Open = f; f != os.Stdin && !strings.HasPrefix(name, "/dev/") {
			in.source.Path = name
		}
		return in, nil
	case spool:
		return spoolPipe(newPipeInput(name, f))
	}
	return newPipeInput(name, f), nil
}

// spoolPipe copies a pipe to a temporary file, unless it is not sound.
func spoolPipe(pipe *input) (*input, error) {
	if _, err := identify(pipe); err != nil && !errors.As(err, new(foreignError)) {
		return nil, fmt.Errorf("%s: %w", pipe.name, err)
	}
	return spool(pipe.name, pipe)
}

// alsoClose has something else closed first.
func (in *input) alsoClose(first func() error) {
	then := in.close
	in.close = func() error { return errors.Join(first(), then()) }
}

func (in *input) seekable() bool { return in.whole != nil }

// size is the length in bytes, or unknown.
func (in *input) size() int64 {
	if !in.seekable() {
		return unknown
	}
	return in.whole.Size()
}

func (in *input) Read(p []byte) (int, error) {
	n, err := in.buffer.Read(p)
	in.offset += int64(n)
	return n, err
}

// peek returns the next n bytes, or as many as there are, without taking them.
func (in *input) peek(n int) []byte {
	b, err := in.buffer.Peek(n)
	if err != nil && err != io.EOF {
		in.peekErr = withoutPath(err)
	}
	return b
}

// seek goes to offset, which in a pipe must lie ahead. Past the end is no error.
func (in *input) seek(offset int64) error {
	ahead := offset - in.offset
	if in.seekable() && (ahead < 0 || ahead > int64(in.buffer.Buffered())) {
		in.buffer.Reset(in.whole)
		in.offset = min(offset, in.size())
		_, err := in.whole.Seek(in.offset, io.SeekStart)
		return err
	}
	if _, err := io.CopyN(io.Discard, in, ahead); err != io.EOF {
		return err
	}
	return nil
}

func (in *input) warn(warning string) {
	if !slices.Contains(in.warnings, warning) {
		in.warnings = append(in.warnings, warning)
	}
}

func isEnd(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
