package file

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"

	"unbraid/audio"
)

// ErrDiskFull is wrapped by a Writer's error when there is no room left.
var ErrDiskFull = errors.New("the disk is full")

// flushInterval is the most sound that a Writer holds back.
const flushInterval = 250 * time.Millisecond

// storage is the part of *os.File that a Writer uses.
type storage interface {
	io.WriteCloser
	io.WriterAt
	Truncate(size int64) error
}

// Writer writes a WAV file, which becomes RF64 as it passes 4 GiB.
// It is an audio.Sink.
//
// The header is kept current, so a killed program loses at most the last
// quarter of a second. After a failure the file still holds every whole frame
// that reached it, and all later calls return the same error.
type Writer struct {
	path     string
	file     storage
	format   audio.Format
	encoding Encoding
	integers *integerEncoder // nil for Float32
	piped    bool
	pending  []byte // samples that are held back; the capacity is the limit
	stored   int64  // bytes of samples in the file
	padding  int64  // after them, once it is closed: a chunk's length is even
	header   []byte
	err      error
	closed   bool
}

// Create starts a new float32 file. If path exists, the error wraps fs.ErrExist.
func Create(path string, format audio.Format) (*Writer, error) { return Float32.Create(path, format) }

// Create is like the function Create, for a file in this encoding.
func (e Encoding) Create(path string, format audio.Format) (*Writer, error) {
	if err := e.check(format); err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, err)
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, explainWrite(err))
	}
	w, err := newWriter(path, f, format, e)
	if err != nil {
		return nil, errors.Join(err, f.Close(), os.Remove(path))
	}
	return w, nil
}

// Replace is like Create, but first removes a file at path. It never writes
// into that file, so its readers and its other links keep their sound. A FIFO
// or a device is never removed.
func Replace(path string, format audio.Format) (*Writer, error) {
	if info, err := os.Lstat(path); err == nil && !info.IsDir() && Float32.check(format) == nil {
		if info.Mode().Type()&^fs.ModeSymlink != 0 {
			return nil, fmt.Errorf("cannot replace %s, which is a FIFO or a device: choose another name", path)
		}
		if err := os.Remove(path); err != nil {
			return nil, fmt.Errorf("cannot replace %s: %w", path, withoutPath(err))
		}
	}
	return Create(path, format)
}

func newWriter(path string, f storage, format audio.Format, e Encoding) (*Writer, error) {
	w := &Writer{path: path, file: f, format: format, encoding: e}
	if e != Float32 {
		w.integers = newIntegerEncoder(e, format.Channels)
	}
	w.pending = make([]byte, 0, max(1, format.Frames(flushInterval))*w.frameSize())
	header := w.fileHeader()
	if _, w.piped = f.(pipe); w.piped {
		header = w.streamHeader()
	}
	if _, err := f.Write(header); err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, explainWrite(err))
	}
	return w, nil
}

func explainWrite(err error) error {
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return fmt.Errorf("%w: free some space or choose another folder", ErrDiskFull)
	case errors.Is(err, syscall.EFBIG):
		return fmt.Errorf("%w for this file, which may grow no larger there: choose another disk", ErrDiskFull)
	}
	return withoutPath(err)
}

func (w *Writer) frameSize() int64 { return int64(w.encoding.width() * w.format.Channels) }

// Frames counts the frames written; after a failure, those that were kept.
func (w *Writer) Frames() int64 { return (w.stored + int64(len(w.pending))) / w.frameSize() }

// Clipped counts the samples that were beyond an integer encoding's full scale.
func (w *Writer) Clipped() int64 {
	if w.integers == nil {
		return 0
	}
	return w.integers.clipped
}

// Write implements audio.Sink.
func (w *Writer) Write(src []float32) error {
	if w.closed && w.err == nil {
		return fmt.Errorf("cannot write %s: %w", w.path, fs.ErrClosed)
	}
	if len(src)%w.format.Channels != 0 {
		return fmt.Errorf("cannot write %s: %d samples are not whole frames of %d channels", w.path, len(src), w.format.Channels)
	}
	for b := w.encode(src); len(b) > 0 && w.err == nil; {
		held := len(w.pending)
		if held == 0 && (len(b) >= cap(w.pending) || w.piped) {
			w.store(b)
			break
		}
		n := min(len(b), cap(w.pending)-held)
		w.pending, b = append(w.pending, b[:n]...), b[n:]
		if len(w.pending) == cap(w.pending) {
			w.storePending()
		}
	}
	return w.err
}

func (w *Writer) encode(src []float32) []byte {
	if w.integers != nil {
		b, err := w.integers.encode(src)
		w.fail(err)
		return b
	}
	if !hostIsLittleEndian {
		src = slices.Clone(src)
		reverseEach(bytesOf(src), 4)
	}
	return bytesOf(src)
}

// Flush hands what is held back to the operating system. It does not wait for the disk.
func (w *Writer) Flush() error {
	w.storePending()
	return w.err
}

// Close flushes and closes the file. A second call does nothing more.
func (w *Writer) Close() error {
	if !w.closed {
		w.storePending()
		w.pad()
		w.closed = true
		w.fail(w.file.Close())
	}
	return w.err
}

func (w *Writer) storePending() {
	b := w.pending
	if len(b) == 0 {
		return
	}
	w.pending = b[:0]
	w.store(b)
}

func (w *Writer) pad() {
	if w.stored%2 == 0 || w.piped || w.err != nil {
		return
	}
	n, err := w.file.Write([]byte{0})
	w.padding = int64(n)
	w.fail(err)
	w.updateHeader()
}

// store appends samples and only then counts them in the header, so that the
// header never promises more than there is.
func (w *Writer) store(samples []byte) {
	n, err := w.file.Write(samples)
	w.stored += int64(n) - int64(n)%w.frameSize()
	if w.fail(err); w.piped {
		return
	}
	if err != nil {
		w.fail(w.file.Truncate(w.headerSize() + w.stored))
	}
	w.updateHeader()
}

func (w *Writer) updateHeader() {
	_, err := w.file.WriteAt(w.fileHeader(), 0)
	w.fail(err)
}

// fail keeps the first error.
func (w *Writer) fail(err error) {
	if err != nil && w.err == nil {
		w.err = fmt.Errorf("cannot write %s after its first %.1f s: %w", w.path, w.format.Duration(w.Frames()).Seconds(), explainWrite(err))
	}
}
