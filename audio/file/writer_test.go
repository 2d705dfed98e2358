package file

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-audio/wav"

	"unbraid/audio"
)

var trio = audio.Format{Rate: 8000, Channels: 3}

func mustCreate(t testing.TB, e Encoding, format audio.Format) *Writer {
	t.Helper()
	w, err := e.Create(filepath.Join(t.TempDir(), "out.wav"), format)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func mustWrite(t testing.TB, w *Writer, samples []float32) {
	t.Helper()
	if err := w.Write(samples); err != nil {
		t.Fatal(err)
	}
}

// The file is read after every Write, as if the program had been killed there.
func TestWrittenFileIsAlwaysValid(t *testing.T) { eachEncoding(t, checkAlwaysValid) }

func checkAlwaysValid(t *testing.T, e Encoding) {
	w := mustCreate(t, e, trio)
	_, samples := noise16(3 * 20000)
	written := 0
	for _, frames := range []int{0, 1, 1500, 499, 1, 7000, 999, 5000, 5000} {
		mustWrite(t, w, samples[3*written:][:3*frames])
		written += frames
		r := mustOpen(t, Open, w.path)
		if behind := int64(written) - r.Frames(); behind > trio.Frames(flushInterval) || w.Frames() != int64(written) {
			t.Fatalf("of %d frames, Frames counts %d and the file has %d", written, w.Frames(), r.Frames())
		}
		checkReads(t, r, samples[:3*r.Frames()], "")
	}
	checkError(t, w.Write(samples[:4]), "whole frames")
	if err := errors.Join(w.Close(), w.Close()); err != nil {
		t.Fatal(err)
	}
	checkReads(t, mustOpen(t, Open, w.path), samples, "")
	checkError(t, w.Write(samples), "closed")

	content, err := os.ReadFile(w.path)
	if err != nil {
		t.Fatal(err)
	}
	other := wav.NewDecoder(bytes.NewReader(content))
	if err := other.FwdToPCM(); err != nil || (other.WavAudioFormat == tagFloat) != (e == Float32) || other.NumChans != 3 || other.SampleRate != 8000 ||
		int(other.AvgBytesPerSec) != 24000*e.width() || other.PCMSize != e.width()*len(samples) || int(binary.LittleEndian.Uint32(content[4:])) != len(content)-8 {
		t.Errorf("another reader sees %+v, %v", other, err)
	}
}

func TestOnlyReplaceOverwrites(t *testing.T) {
	path := save(t, "take.wav", []byte("precious"))
	link := path + ".link"
	if err := os.Link(path, link); err != nil {
		t.Fatal(err)
	}
	checkKept := func(path string) {
		t.Helper()
		if content, err := os.ReadFile(path); string(content) != "precious" {
			t.Errorf("%s holds %q, %v", path, content, err)
		}
	}
	if _, err := Create(path, trio); !errors.Is(err, fs.ErrExist) {
		t.Errorf("Create: %v", err)
	}
	_, err := Replace(path, audio.Format{})
	checkError(t, err, "0 channels")
	checkKept(path)
	w, err := Replace(path, trio)
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	checkReads(t, mustOpen(t, Open, path), nil, "")
	checkKept(link)
}

// smallDisk is a file that can grow by only so many bytes.
type smallDisk struct {
	storage
	room int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	n, err := d.storage.Write(p[:min(len(p), d.room)])
	if d.room -= n; n < len(p) {
		err = &fs.PathError{Op: "write", Err: syscall.ENOSPC}
	}
	return n, err
}

func TestFullDiskKeepsWhatWasWritten(t *testing.T) { eachEncoding(t, checkFullDisk) }

func checkFullDisk(t *testing.T, e Encoding) {
	const kept = 4321
	w := mustCreate(t, e, trio)
	w.file = &smallDisk{w.file, 3*e.width()*kept + 5}
	_, samples := noise16(3 * 9000)
	var err error
	for block := range slices.Chunk(samples, 3*100) {
		err = w.Write(block)
	}
	if !errors.Is(err, ErrDiskFull) || w.Flush() != err || w.Close() != err || w.Frames() != kept {
		t.Errorf("kept %d frames, %v", w.Frames(), err)
	}
	checkError(t, err, w.path, "0.5 s", "free some space")
	checkReads(t, mustOpen(t, Open, w.path), samples[:3*kept], "")
}

func TestPassing4GiB(t *testing.T) { eachEncoding(t, checkPassing4GiB) }

func checkPassing4GiB(t *testing.T, e Encoding) {
	w := mustCreate(t, e, trio)
	skipped := (1<<32)/w.frameSize() - 3000 // frames left as a hole, which takes no room
	w.stored = w.frameSize() * skipped
	if _, err := w.file.(*os.File).Seek(w.stored, io.SeekCurrent); err != nil {
		t.Fatal(err)
	}
	_, samples := noise16(3 * 4000)
	for i, encoding := range []string{"WAV, ", "RF64, "} {
		mustWrite(t, w, samples[3*2000*i:][:3*2000])
		r := mustOpen(t, Open, w.path)
		if err := r.SeekFrame(skipped); err != nil || !strings.HasPrefix(r.Encoding(), encoding) || len(r.Warnings()) > 0 {
			t.Fatalf("%s with warnings %q, %v", r.Encoding(), r.Warnings(), err)
		}
		if got, err := readAll(t, r); err != nil || !slices.Equal(got, samples[:3*2000*(i+1)]) {
			t.Errorf("%s ends in %d samples, %v", encoding, len(got), err)
		}
	}
}

// BenchmarkWrite writes 30 s of one channel at 48 kHz, in blocks of 10 ms.
func BenchmarkWrite(b *testing.B) {
	path, block := filepath.Join(b.TempDir(), "out.wav"), make([]float32, 480)
	for b.Loop() {
		w, err := Replace(path, audio.Format{Rate: 48000, Channels: 1})
		for i := 0; i < 3000 && err == nil; i++ {
			err = w.Write(block)
		}
		if err != nil || w.Close() != nil {
			b.Fatal(err)
		}
	}
}
