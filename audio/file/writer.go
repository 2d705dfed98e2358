package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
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

// Writer writes a float32 WAV file, which becomes RF64 as it passes 4 GiB.
// It is an audio.Sink.
//
// The header is kept current, so a killed program loses at most the last
// quarter of a second. After a failure the file still holds every whole frame
// that reached it, and all later calls return the same error.
type Writer struct {
	path    string
	file    storage
	format  audio.Format
	pending []byte // samples that are held back; the capacity is the limit
	stored  int64  // bytes of samples in the file
	header  []byte
	err     error
	closed  bool
}

// Create starts a new file. If path exists, the error wraps fs.ErrExist.
func Create(path string, format audio.Format) (*Writer, error) {
	if err := checkFormat(int64(format.Rate), format.Channels); err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, err)
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot create %s: %w", path, explainWrite(err))
	}
	w, err := newWriter(path, f, format)
	if err != nil {
		return nil, errors.Join(err, f.Close(), os.Remove(path))
	}
	return w, nil
}

// Replace is like Create, but first removes a file at path. It never writes
// into that file, so its readers and its other links keep their sound.
func Replace(path string, format audio.Format) (*Writer, error) {
	if info, err := os.Lstat(path); err == nil && !info.IsDir() && checkFormat(int64(format.Rate), format.Channels) == nil {
		if err := os.Remove(path); err != nil {
			return nil, fmt.Errorf("cannot replace %s: %w", path, withoutPath(err))
		}
	}
	return Create(path, format)
}

func newWriter(path string, f storage, format audio.Format) (*Writer, error) {
	w := &Writer{path: path, file: f, format: format}
	w.pending = make([]byte, 0, max(1, format.Frames(flushInterval))*w.frameSize())
	if _, err := f.Write(w.buildHeader()); err != nil {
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

func (w *Writer) frameSize() int64 { return 4 * int64(w.format.Channels) }

// Frames counts the frames written; after a failure, those that were kept.
func (w *Writer) Frames() int64 { return (w.stored + int64(len(w.pending))) / w.frameSize() }

// Write implements audio.Sink.
func (w *Writer) Write(src []float32) error {
	if w.closed && w.err == nil {
		return fmt.Errorf("cannot write %s: %w", w.path, fs.ErrClosed)
	}
	if len(src)%w.format.Channels != 0 {
		return fmt.Errorf("cannot write %s: %d samples are not whole frames of %d channels", w.path, len(src), w.format.Channels)
	}
	for b := bytesOf(src); len(b) > 0 && w.err == nil; {
		held := len(w.pending)
		if held == 0 && len(b) >= cap(w.pending) && hostIsLittleEndian {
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

// Flush hands what is held back to the operating system. It does not wait for the disk.
func (w *Writer) Flush() error {
	w.storePending()
	return w.err
}

// Close flushes and closes the file. A second call does nothing more.
func (w *Writer) Close() error {
	if !w.closed {
		w.storePending()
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
	if !hostIsLittleEndian {
		reverseEach(b, 4)
	}
	w.store(b)
}

// store appends samples and only then counts them in the header, so that the
// header never promises more than there is.
func (w *Writer) store(samples []byte) {
	n, err := w.file.Write(samples)
	w.stored += int64(n) - int64(n)%w.frameSize()
	w.fail(err)
	if err != nil {
		w.fail(w.file.Truncate(writtenHeaderSize + w.stored))
	}
	_, err = w.file.WriteAt(w.buildHeader(), 0)
	w.fail(err)
}

// fail keeps the first error.
func (w *Writer) fail(err error) {
	if err != nil && w.err == nil {
		w.err = fmt.Errorf("cannot write %s after its first %.1f s: %w", w.path, w.format.Duration(w.Frames()).Seconds(), explainWrite(err))
	}
}

const (
	ds64Size          = 28
	floatFmtSize      = basicFmtSize + 2
	writtenHeaderSize = riffHeaderSize + 4*chunkHeaderSize + ds64Size + floatFmtSize + 4
)

// buildHeader describes the stored samples. A JUNK chunk keeps the place of
// RF64's ds64 chunk, so the samples never move.
func (w *Writer) buildHeader() []byte {
	le := binary.LittleEndian
	riffSize, dataSize := uint64(writtenHeaderSize-chunkHeaderSize+w.stored), uint64(w.stored)
	frames := uint64(w.stored / w.frameSize())
	form, spare := "RIFF", "JUNK"
	var wide [ds64Size]byte
	if riffSize >= math.MaxUint32 {
		form, spare = "RF64", "ds64"
		le.AppendUint64(le.AppendUint64(le.AppendUint64(wide[:0], riffSize), dataSize), frames)
		riffSize, dataSize, frames = math.MaxUint32, math.MaxUint32, math.MaxUint32
	}
	chunk := func(h []byte, id string, size uint64) []byte { return le.AppendUint32(append(h, id...), uint32(size)) }

	h := append(chunk(w.header[:0], form, riffSize), "WAVE"...)
	h = append(chunk(h, spare, ds64Size), wide[:]...)
	h = le.AppendUint16(chunk(h, "fmt ", floatFmtSize), tagFloat)
	h = le.AppendUint16(h, uint16(w.format.Channels))
	h = le.AppendUint32(h, uint32(w.format.Rate))
	h = le.AppendUint32(h, uint32(int64(w.format.Rate)*w.frameSize()))
	h = le.AppendUint16(h, uint16(w.frameSize()))
	h = le.AppendUint16(le.AppendUint16(h, 32), 0) // bits, and no extension
	h = le.AppendUint32(chunk(h, "fact", 4), uint32(frames))
	w.header = chunk(h, "data", dataSize)
	return w.header
}
