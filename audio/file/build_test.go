package file

import (
	"bytes"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// failer is what *testing.T and *rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// spec describes a WAV file, which the tests build byte by byte.
type spec struct {
	form           string
	tag            uint16
	extensible     bool
	channels, rate int
	bits, width    int
	before, after  []byte // chunks around the data chunk
	data           []byte
}

func pcm16(channels int, data []byte) spec {
	return spec{form: "RIFF", tag: tagPCM, channels: channels, rate: 16000, bits: 16, width: 2, data: data}
}

func (s spec) order() binary.AppendByteOrder {
	if s.form == "RIFX" {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (s spec) chunk(id string, body []byte) []byte {
	return slices.Concat(s.order().AppendUint32([]byte(id), uint32(len(body))), body, make([]byte, len(body)%2))
}

func (s spec) fmtChunk() []byte {
	o, tag := s.order(), s.tag
	if s.extensible {
		tag = tagExtensible
	}
	b := o.AppendUint16(o.AppendUint16(nil, tag), uint16(s.channels))
	b = o.AppendUint32(o.AppendUint32(b, uint32(s.rate)), uint32(s.rate*s.channels*s.width))
	b = o.AppendUint16(b, uint16(s.channels*s.width))
	if !s.extensible {
		return s.chunk("fmt ", o.AppendUint16(b, uint16(s.bits)))
	}
	b = o.AppendUint16(o.AppendUint16(o.AppendUint16(b, uint16(8*s.width)), 22), uint16(s.bits))
	b = o.AppendUint16(o.AppendUint16(o.AppendUint32(o.AppendUint32(b, 0), uint32(s.tag)), 0), 0x10)
	return s.chunk("fmt ", append(b, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71))
}

func (s spec) build() []byte {
	body := slices.Concat(s.fmtChunk(), s.before, s.chunk("data", s.data), s.after)
	if s.form != "RF64" {
		return s.chunk(s.form, append([]byte("WAVE"), body...))
	}
	o := s.order()
	sizes := append(o.AppendUint64(o.AppendUint64(nil, uint64(len(body)+40)), uint64(len(s.data))), make([]byte, 12)...)
	return withSizes(s.chunk(s.form, slices.Concat([]byte("WAVE"), s.chunk("ds64", sizes), body)), 0xffffffff, 0xffffffff)
}

// withSizes overwrites the sizes of a little-endian file.
func withSizes(file []byte, riff, data uint32) []byte {
	binary.LittleEndian.PutUint32(file[4:], riff)
	binary.LittleEndian.PutUint32(file[bytes.Index(file, []byte("data"))+4:], data)
	return file
}

// noise16 returns samples both as 16-bit bytes and as they should be read.
func noise16(samples int) (data []byte, want []float32) {
	random := rand.New(rand.NewPCG(uint64(samples), 1))
	for range samples {
		v := int16(random.Uint32())
		data, want = binary.LittleEndian.AppendUint16(data, uint16(v)), append(want, float32(v)/32768)
	}
	return data, want
}

// openBytes opens content as a file, or as a pipe that comes in small pieces.
func openBytes(content []byte, pipe bool) (*Reader, error) {
	in := newFileInput("take.wav", io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
	if pipe {
		head := min(len(content), 301)
		in = newPipeInput("take.wav", io.MultiReader(iotest.OneByteReader(bytes.NewReader(content[:head])), iotest.HalfReader(bytes.NewReader(content[head:]))))
	}
	r := &Reader{}
	return r, r.add(in, newDecoder)
}

// readAll reads to the end, holding r to the contract of audio.Source.
func readAll(t failer, r *Reader) (samples []float32, err error) {
	t.Helper()
	channels := r.Format().Channels
	for dst := make([]float32, 700*channels+channels/2); ; {
		frames, err := r.Read(dst)
		if (frames > 0) == (err != nil) {
			t.Fatalf("Read returned %d frames and %v", frames, err)
		}
		if err == io.EOF {
			return samples, nil
		}
		if err != nil {
			return samples, err
		}
		samples = append(samples, dst[:frames*channels]...)
	}
}

// checkReads wants these samples from r, and a warning with these words, or none.
func checkReads(t failer, r *Reader, want []float32, warning string) {
	t.Helper()
	got, err := readAll(t, r)
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("seekable %v: read %d samples %v, %v; want %d, %v", r.Seekable(), len(got), got[:min(4, len(got))], err, len(want), want[:min(4, len(want))])
	}
	if frames := int64(len(want) / r.Format().Channels); r.Seekable() && r.Frames() != frames {
		t.Fatalf("Frames is %d, want %d", r.Frames(), frames)
	}
	if all := strings.Join(r.Warnings(), "\n"); !strings.Contains(all, warning) || (all == "") != (warning == "") {
		t.Fatalf("seekable %v: warnings %q, want %q", r.Seekable(), all, warning)
	}
}

func mustOpenBytes(t failer, content []byte, pipe bool) *Reader {
	t.Helper()
	r, err := openBytes(content, pipe)
	if err != nil {
		t.Fatalf("pipe %v: %v", pipe, err)
	}
	return r
}

// checkBothWays is checkReads on content as a file and as a pipe.
func checkBothWays(t failer, content []byte, want []float32, warning string) {
	t.Helper()
	checkReads(t, mustOpenBytes(t, content, false), want, warning)
	checkReads(t, mustOpenBytes(t, content, true), want, warning)
}

func save(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustOpen(t testing.TB, open func(...string) (*Reader, error), paths ...string) *Reader {
	t.Helper()
	r, err := open(paths...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func checkError(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got error %v, want one with %q", err, word)
		}
	}
}
