package file

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"unbraid/audio"
)

func eachEncoding(t *testing.T, test func(*testing.T, Encoding)) {
	for _, name := range []string{"float32", "pcm24", "pcm16"} {
		e, err := ParseEncoding(name)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) { test(t, e) })
	}
}

func TestIntegersRoundAndClip(t *testing.T) {
	for e, step := range map[Encoding]float32{PCM16: 1.0 / (1 << 15), PCM24: 1.0 / (1 << 23)} {
		w := mustCreate(t, e, audio.Format{Rate: 8000, Channels: 1})
		mustWrite(t, w, []float32{0.4 * step, 0.6 * step, -2.6 * step, 1, -1, 1.5, float32(math.Inf(-1)), float32(math.NaN()), 0.5})
		if err := w.Close(); err != nil || w.Clipped() != 2 {
			t.Errorf("%d samples clipped, %v", w.Clipped(), err)
		}
		checkReads(t, mustOpen(t, Open, w.path), []float32{0, step, -3 * step, 1 - step, -1, 1 - step, -1, 0, 0.5}, "")
		content, err := os.ReadFile(w.path)
		if err != nil || len(content)%2 != 0 || int(binary.LittleEndian.Uint32(content[4:])) != len(content)-8 {
			t.Errorf("the file has %d bytes, %v", len(content), err)
		}
	}
}

func TestAStreamHoldsNothingBack(t *testing.T) {
	eachEncoding(t, func(t *testing.T, e Encoding) {
		var sent bytes.Buffer
		w, err := e.Stream("the pipe", &sent, trio)
		if err != nil {
			t.Fatal(err)
		}
		_, samples := noise16(3 * 11)
		mustWrite(t, w, samples)
		checkBothWays(t, sent.Bytes(), samples, "")
		if size := sent.Len(); w.Close() != nil || sent.Len() != size {
			t.Errorf("Close sent %d bytes more", sent.Len()-size)
		}
	})
}

func TestAStreamIntoAnEmptyFileGetsItsLength(t *testing.T) {
	for flag, wantSize := range map[int]uint32{0: 2 * 30, os.O_APPEND: math.MaxUint32} {
		path := filepath.Join(t.TempDir(), "out.wav")
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		w, err := PCM16.Stream("standard output", f, trio)
		if err != nil {
			t.Fatal(err)
		}
		_, samples := noise16(30)
		mustWrite(t, w, samples)
		if err := errors.Join(w.Close(), f.Close()); err != nil {
			t.Fatal(err)
		}
		checkReads(t, mustOpen(t, Open, path), samples, "")
		content, _ := os.ReadFile(path)
		if _, data, _ := bytes.Cut(content, []byte("data")); binary.LittleEndian.Uint32(data) != wantSize {
			t.Errorf("with flag %#x the data's size is % x", flag, data[:4])
		}
	}
}

func TestHeaderlessSamples(t *testing.T) {
	_, samples := noise16(3 * 500)
	stored := map[string][]byte{}
	for _, v := range samples {
		top := binary.LittleEndian.AppendUint32(nil, uint32(int32(v*(1<<31))))
		stored["s16le"], stored["S24_3LE"] = append(stored["s16le"], top[2:]...), append(stored["S24_3LE"], top[1:]...)
		stored["s32le"] = append(stored["s32le"], top...)
		stored["f32le"] = binary.LittleEndian.AppendUint32(stored["f32le"], math.Float32bits(v))
	}
	for name, content := range stored {
		raw, err := ParseRaw(name + ", 3, 8000")
		if err != nil {
			t.Fatal(err)
		}
		checkReads(t, mustOpen(t, raw.Open, save(t, "take.raw", content)), samples, "")
		checkReads(t, mustOpen(t, raw.Open, save(t, "cut.raw", content[:len(content)-1])), samples[:len(samples)-3], "last frame")
		piped := &Reader{}
		if err := piped.add(newPipeInput(stdinName, bytes.NewReader(content)), raw.newDecoder); err != nil || piped.Format() != trio {
			t.Fatalf("%s: %+v, %v", name, piped.Format(), err)
		}
		checkReads(t, piped, samples, "")
	}
}

func TestHeaderlessAndOtherFilesAreNotMistaken(t *testing.T) {
	_, err := Open(save(t, "take.raw", slices.Repeat([]byte{0xff, 0xfb}, 100)))
	checkError(t, err, "--raw s16le")
	w := mustCreate(t, PCM16, trio)
	raw, _ := ParseRaw("s16le,1,8000")
	if got := mustOpen(t, raw.Open, w.path).Warnings(); len(got) != 1 || !strings.Contains(got[0], "leave --raw out") {
		t.Errorf("warnings: %q", got)
	}
	for text, says := range map[string]string{"s16le": "SAMPLES,CHANNELS,RATE", "u8,2,8000": "f32le", "s16le,16000,4": "then the rate", "s16le,0,8000": "0 channels"} {
		_, err := ParseRaw(text)
		checkError(t, err, says)
	}
}

func TestWhateverParseRawTakesCanBeRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		raw, err := ParseRaw(rapid.StringMatching(`(s16le|s24le|f32le|x),-?[0-9]{1,3},-?[0-9]{1,7}`).Draw(t, "text"))
		if err != nil {
			return
		}
		content, r := rapid.SliceOfN(rapid.Byte(), 1, 2000).Draw(t, "content"), &Reader{}
		if err := r.add(newPipeInput(stdinName, bytes.NewReader(content)), raw.newDecoder); err != nil {
			t.Fatal(err)
		}
		got, err := readAll(t, r)
		if channels := raw.format.Channels; err != nil || len(got) != len(content)/(raw.bits/8*channels)*channels {
			t.Fatalf("%d samples from %d bytes, %v", len(got), len(content), err)
		}
	})
}
