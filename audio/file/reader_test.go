package file

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestOneFilePerMicrophone(t *testing.T) {
	const long, short = 9000, 5000
	data, left := noise16(long)
	_, right := noise16(short)
	var want []float32
	for i, v := range append(right, make([]float32, long-short)...) {
		want = append(want, left[i], v)
	}
	s := pcm16(1, data)
	s.rate = 24000
	first, second := save(t, "left.wav", s.build()), save(t, "right.flac", encodeFLAC(t, right, 1, short))
	r := mustOpen(t, Open, first, second)
	checkReads(t, r, want, "right.flac has 5000 frames")
	if got := r.Encoding(); got != "WAV, 16-bit integer; FLAC, 16-bit integer" {
		t.Errorf("encoding %q", got)
	}
	for _, frame := range []int{short + 10, 10, long} {
		if err := r.SeekFrame(int64(frame)); err != nil {
			t.Fatal(err)
		}
		if got, err := readAll(t, r); err != nil || !slices.Equal(got, want[2*frame:]) {
			t.Errorf("from frame %d read %d samples, %v", frame, len(got), err)
		}
	}
	checkError(t, r.SeekFrame(long+1), "cannot seek")

	pipeToStdin(t, encodeFLAC(t, right, 1, 0))
	checkReads(t, mustOpen(t, Open, first, "-"), want, "standard input has 5000 frames")

	_, err := Open(first, save(t, "slow.wav", pcm16(1, data).build()))
	checkError(t, err, "left.wav is at 24000 Hz", "slow.wav is at 16000 Hz", "-ar 24000")
}

func pipeToStdin(t *testing.T, content []byte) {
	t.Helper()
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	sent := make(chan error)
	go func() {
		_, err := w.Write(content)
		sent <- errors.Join(err, w.Close())
	}()
	stdin := os.Stdin
	os.Stdin = r
	t.Cleanup(func() {
		os.Stdin = stdin
		if err := errors.Join(r.Close(), <-sent); err != nil {
			t.Error(err)
		}
	})
}

func TestStandardInput(t *testing.T) {
	data, want := noise16(100000)
	content := withSizes(pcm16(2, data).build(), 0xffffffff, 0xffffffff)
	pipeToStdin(t, content)
	r := mustOpen(t, Open, "-")
	if err := r.SeekFrame(0); r.Seekable() || r.Frames() != -1 || !errors.Is(err, ErrNotSeekable) {
		t.Errorf("a pipe has %d frames and seeks with %v", r.Frames(), err)
	}
	checkReads(t, r, want, "")

	spool := t.TempDir()
	t.Setenv("TMPDIR", spool)
	pipeToStdin(t, content)
	r = mustOpen(t, OpenSeekable, "-")
	for range 2 {
		checkReads(t, r, want, "")
		if err := r.SeekFrame(0); err != nil {
			t.Fatal(err)
		}
	}
	if left, err := os.ReadDir(spool); err != nil || len(left) > 0 {
		t.Errorf("a kill would leave %v behind, %v", left, err)
	}
}

func TestAPipeIsReadAsItArrives(t *testing.T) {
	data, want := noise16(2 * 2000)
	content := withSizes(pcm16(2, data).build(), 0xffffffff, 0xffffffff)
	pipe, sender := io.Pipe()
	go func() { _, _ = sender.Write(content) }() // and it stays open
	r, dst := &Reader{}, make([]float32, 8192)
	if err := r.add(newPipeInput("pipe", pipe), newDecoder); err != nil {
		t.Fatal(err)
	}
	if frames, err := r.Read(dst); err != nil || !slices.Equal(dst[:2*frames], want[:2*frames]) {
		t.Errorf("read %d frames, %v", frames, err)
	}
	sender.CloseWithError(errors.New("cable cut"))
	_, err := readAll(t, r)
	checkError(t, err, "pipe: cable cut")
}

func TestWhatCannotBeOpened(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(filepath.Join(dir, "missing.wav")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
	wide := save(t, "wide.wav", pcm16(200, nil).build())
	for words, paths := range map[string][]string{"folder": {dir}, "no file": nil, "twice": {"-", "-"}, "400 channels": {wide, wide}} {
		_, err := Open(paths...)
		checkError(t, err, words)
	}
}

// checkAnyBytes wants an error, or as many frames as were promised, and the
// same from the middle after a seek.
func checkAnyBytes(t *testing.T, content []byte) {
	if r, err := openBytes(content, true); err == nil {
		_, _ = readAll(t, r)
	}
	r, err := openBytes(content, false)
	if err != nil {
		return
	}
	all, err := readAll(t, r)
	if err != nil {
		return
	}
	channels, middle := int64(r.Format().Channels), r.Frames()/2
	if int64(len(all)) != r.Frames()*channels {
		t.Fatalf("read %d samples of %d frames", len(all), r.Frames())
	}
	if err := r.SeekFrame(middle); err != nil {
		t.Fatal(err)
	}
	if half, err := readAll(t, r); err != nil || !slices.Equal(bytesOf(half), bytesOf(all[middle*channels:])) {
		t.Fatalf("the second half differs after a seek, %v", err)
	}
}

func FuzzWAV(f *testing.F) {
	data, _ := noise16(24)
	for _, form := range []string{"RIFF", "RIFX", "RF64"} {
		s := pcm16(2, data)
		s.form = form
		f.Add(s.build())
		s.tag, s.bits, s.width, s.extensible = tagFloat, 32, 4, true
		s.before, s.after = s.chunk("bext", []byte("odd")), s.chunk("LIST", []byte("INFO"))
		f.Add(s.build())
	}
	f.Add(withSizes(pcm16(3, data).build(), 0, 0))
	f.Fuzz(checkAnyBytes)
}

func FuzzFLAC(f *testing.F) {
	_, samples := noise16(40)
	f.Add(encodeFLAC(f, samples, 2, 20))
	f.Add(encodeFLAC(f, make([]float32, 3*testBlock), 1, 0))
	f.Fuzz(checkAnyBytes)
}

// BenchmarkRead reads 30 s of 8 channels at 48 kHz from the page cache.
func BenchmarkRead(b *testing.B) {
	const frames, channels = 30 * 48000, 8
	_, samples := noise16(frames * channels)
	stored := func(tag uint16, width int) []byte {
		return spec{form: "RIFF", tag: tag, channels: channels, rate: 48000, bits: 8 * width, width: width, data: bytesOf(samples)[:len(samples)*width]}.build()
	}
	for name, content := range map[string]func() []byte{
		"float32": func() []byte { return stored(tagFloat, 4) },
		"int16":   func() []byte { return stored(tagPCM, 2) },
		"int24":   func() []byte { return stored(tagPCM, 3) },
		"FLAC":    func() []byte { return encodeFLAC(b, samples, channels, frames) },
	} {
		b.Run(name, func(b *testing.B) {
			r, dst := mustOpen(b, Open, save(b, "take", content())), make([]float32, 4096*channels)
			for b.Loop() {
				err := r.SeekFrame(0)
				for err == nil {
					_, err = r.Read(dst)
				}
				if err != io.EOF {
					b.Fatal(err)
				}
			}
		})
	}
}
