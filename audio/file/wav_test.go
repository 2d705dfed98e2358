package file

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/go-audio/wav"
	"pgregory.net/rapid"
)

// drawSample returns a stored sample, little-endian, and its value.
func drawSample(t *rapid.T, s spec) ([]byte, float32) {
	le := binary.LittleEndian
	if s.tag == tagFloat {
		v := rapid.Float32Range(-4, 4).Draw(t, "sample")
		if s.width == 4 {
			return le.AppendUint32(nil, math.Float32bits(v)), v
		}
		return le.AppendUint64(nil, math.Float64bits(float64(v))), v
	}
	top := rapid.Int64().Draw(t, "sample") << (64 - s.bits)
	stored := le.AppendUint64(nil, uint64(top))[8-s.width:]
	if s.width == 1 {
		stored[0] ^= 0x80
	}
	return stored, float32(top) / (1 << 63)
}

func drawChunks(t *rapid.T, s spec) (chunks []byte) {
	for _, id := range rapid.SliceOfN(rapid.SampledFrom([]string{"LIST", "JUNK", "bext", "iXML", "cue ", "_PMX"}), 0, 3).Draw(t, "chunks") {
		chunks = append(chunks, s.chunk(id, rapid.SliceOfN(rapid.Byte(), 0, 9).Draw(t, "body"))...)
	}
	return chunks
}

func TestEveryFormReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := spec{
			form:       rapid.SampledFrom([]string{"RIFF", "RIFX", "RF64"}).Draw(t, "form"),
			tag:        rapid.SampledFrom([]uint16{tagPCM, tagFloat}).Draw(t, "tag"),
			extensible: rapid.Bool().Draw(t, "extensible"),
			channels:   rapid.IntRange(1, 9).Draw(t, "channels"),
			rate:       rapid.IntRange(1, MaxRate).Draw(t, "rate"),
			bits:       rapid.SampledFrom([]int{5, 8, 12, 16, 20, 24, 32, 36, 45, 53, 64}).Draw(t, "bits"),
		}
		if s.tag == tagFloat {
			s.bits = rapid.SampledFrom([]int{32, 64}).Draw(t, "float bits")
		}
		s.width, s.before, s.after = (s.bits+7)/8, drawChunks(t, s), drawChunks(t, s)
		frames := rapid.IntRange(0, 20).Draw(t, "frames")
		var want []float32
		for range frames * s.channels {
			stored, v := drawSample(t, s)
			if s.form == "RIFX" {
				slices.Reverse(stored)
			}
			s.data, want = append(s.data, stored...), append(want, v)
		}
		checkBothWays(t, s.build(), want, "")

		r, frame := mustOpenBytes(t, s.build(), false), rapid.IntRange(0, frames).Draw(t, "seek")
		if err := r.SeekFrame(int64(frame)); err != nil || r.Format().Rate != s.rate {
			t.Fatalf("rate %d, %v", r.Format().Rate, err)
		}
		if got, err := readAll(t, r); err != nil || !slices.Equal(got, want[frame*s.channels:]) {
			t.Fatalf("after seeking read %v, %v", got, err)
		}
	})
}

func TestAgreesWithGoAudioOnIntegers(t *testing.T) {
	data, _ := noise16(1200)
	for _, width := range []int{2, 3, 4} {
		s := pcm16(2, data)
		s.width, s.bits = width, 8*width
		buffer, err := wav.NewDecoder(bytes.NewReader(s.build())).FullPCMBuffer()
		if err != nil {
			t.Fatal(err)
		}
		checkBothWays(t, s.build(), buffer.AsFloat32Buffer().Data, "")
	}
}

// The values are G.711's, at 16 bits.
func TestCompandedSamples(t *testing.T) {
	for tag, values := range map[uint16]map[byte]float32{
		tagMuLaw: {0xff: 0, 0xfe: 8, 0x7e: -8, 0xef: 132, 0x80: 32124, 0x00: -32124},
		tagALaw:  {0xd5: 8, 0x55: -8, 0xd4: 24, 0xc5: 264, 0xaa: 32256, 0x2a: -32256},
	} {
		s := spec{form: "RIFF", tag: tag, channels: 1, rate: 8000, bits: 8, width: 1}
		var want []float32
		for code, v := range values {
			s.data, want = append(s.data, code), append(want, v/32768)
		}
		checkBothWays(t, s.build(), want, "")
	}
}

func TestWrongSizesAndStrayBytes(t *testing.T) {
	data, want := noise16(3 * 9000)
	s, size := pcm16(3, data), uint32(len(data))
	unpadded, spacePadded, wide := s, s, s
	unpadded.before, spacePadded.before, wide.form = []byte("note\x01\x00\x00\x00x"), []byte("note\x01\x00\x00\x00x "), "RF64"
	pipedRF64, wrongFrameSize := wide.build(), s.build()
	clear(pipedRF64[20:36])
	wrongFrameSize[32] = 2
	for name, c := range map[string]struct {
		content []byte
		frames  int
		warning string
	}{
		"ffmpeg's pipe":    {withSizes(s.build(), 0xffffffff, 0xffffffff), 9000, ""},
		"SoX's pipe":       {withSizes(s.build(), 0x7ffff024, 0x7ffff000), 9000, ""},
		"arecord's pipe":   {withSizes(s.build(), 0x80000024, 0x80000000), 9000, ""},
		"RF64 in a pipe":   {pipedRF64, 9000, ""},
		"never set":        {withSizes(s.build(), 36, 0), 9000, ""},
		"stale":            {withSizes(s.build(), 36+600, 600), 9000, "more sound"},
		"stale mid-frame":  {withSizes(s.build(), 36+604, 604), 9000, "more sound"},
		"RIFF size only":   {withSizes(s.build(), 0, size), 9000, ""},
		"cut":              {s.build()[:44+6*100+3], 100, "cut short"},
		"unset and cut":    {withSizes(s.build(), 0, 0)[:44+6*100+3], 100, "last frame"},
		"ID3v1 after":      {slices.Concat(s.build(), []byte("TAG"), make([]byte, 125)), 9000, ""},
		"ID3v2 before":     {slices.Concat([]byte("ID3\x04\x00\x00\x00\x00\x01\x00"), make([]byte, 128), s.build()), 9000, ""},
		"sector padding":   {append(s.build(), make([]byte, 500)...), 9000, "not read"},
		"two files":        {append(s.build(), s.build()...), 9000, "another WAV"},
		"no pad byte":      {unpadded.build(), 9000, ""},
		"space as pad":     {spacePadded.build(), 9000, ""},
		"wrong frame size": {wrongFrameSize, 9000, "frame size"},
	} {
		t.Run(name, func(t *testing.T) { checkBothWays(t, c.content, want[:3*c.frames], c.warning) })
	}
	t.Run("tags after an unset size", func(t *testing.T) {
		s.after = append(s.chunk("cue ", make([]byte, 4)), s.chunk("LIST", []byte("INFOx"))...)
		checkBothWays(t, withSizes(s.build(), 0x7fff0024, 0x7fff0000), want, "")
	})
	t.Run("data before fmt", func(t *testing.T) {
		content := s.chunk("RIFF", slices.Concat([]byte("WAVE"), s.chunk("data", data), s.fmtChunk()))
		checkReads(t, mustOpenBytes(t, content, false), want, "")
		_, err := openBytes(content, true)
		checkError(t, err, "save it to a file")
	})
}

func TestSamplesInWiderSlots(t *testing.T) {
	s := spec{form: "RIFF", tag: tagPCM, channels: 1, rate: 8000, bits: 24, width: 4}
	for _, data := range []string{
		"\x00\x01\x00\x40\x00\x00\x00\xc0", // at the top
		"\x01\x00\x40\x00\x00\x00\xc0\xff", // at the bottom, with the sign above
		"\x01\x00\x40\x00\x00\x00\xc0\x00", // at the bottom, with zeros above
	} {
		s.data = []byte(data)
		checkBothWays(t, s.build(), []float32{0.5 + 1.0/(1<<23), -0.5}, "")
	}
	s.data = make([]byte, 4)
	checkBothWays(t, s.build(), []float32{0}, "too quietly")
	s.data = []byte("\x01\x02\x03\x04")
	_, err := openBytes(s.build(), false)
	checkError(t, err, "24-bit samples in 4-byte slots")
}

func TestRefusalsNameTheCause(t *testing.T) {
	with := func(change func(*spec)) []byte {
		s := pcm16(2, make([]byte, 16))
		change(&s)
		return s.build()
	}
	good := with(func(*spec) {})
	strange := with(func(s *spec) { s.extensible = true })
	strange[59]++
	const command = "ffmpeg -i take.wav -c:a pcm_f32le take-converted.wav"
	for name, c := range map[string]struct {
		content []byte
		words   []string
	}{
		"empty":           {nil, []string{"take.wav", "empty"}},
		"text":            {[]byte("hello"), []string{"no sound or video file", "--raw"}},
		"MP3":             {[]byte("ID3\x03\x00\x00\x00\x00\x00\x01\x00\xff\xfb\x90\x00"), []string{"MP3", command}},
		"Opus":            {slices.Concat([]byte("OggS"), make([]byte, 24), []byte("OpusHead")), []string{"Opus", command}},
		"AVI":             {[]byte("RIFF\x00\x00\x00\x00AVI LIST"), []string{"AVI", command}},
		"ADPCM":           {with(func(s *spec) { s.tag = 0x11 }), []string{"IMA ADPCM", command}},
		"extensible AC-3": {with(func(s *spec) { s.tag, s.extensible = 0x92, true }), []string{"AC-3", command}},
		"unknown codec":   {with(func(s *spec) { s.tag = 0x1234 }), []string{"0x1234", command}},
		"strange GUID":    {strange, []string{"subformat", command}},
		"half float":      {with(func(s *spec) { s.tag = tagFloat }), []string{"16-bit float"}},
		"no bits":         {with(func(s *spec) { s.bits = 0 }), []string{"0-bit"}},
		"narrow frames":   {with(func(s *spec) { s.width = 1 }), []string{"do not make frames"}},
		"no channels":     {with(func(s *spec) { s.channels = 0 }), []string{"0 channels"}},
		"many channels":   {with(func(s *spec) { s.channels = 65535 }), []string{"65535 channels", "256"}},
		"no rate":         {with(func(s *spec) { s.rate = 0 }), []string{"0 Hz"}},
		"huge rate":       {with(func(s *spec) { s.rate = 2e9 }), []string{"2000000000 Hz", "768000"}},
		"cut header":      {good[:10], []string{"within its header"}},
		"no data":         {good[:36], []string{"no data chunk"}},
		"huge chunk":      {append(good[:12:12], "LIST\xf0\xff\xff\xffINFO"...), []string{"no fmt chunk"}},
		"huge fmt":        {slices.Concat(good[:16], []byte("\xf0\xff\xff\xff"), good[20:]), []string{"no data chunk"}},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for _, pipe := range []bool{false, true} {
				_, err := openBytes(c.content, pipe)
				checkError(t, err, c.words...)
			}
			runtime.ReadMemStats(&after)
			if n := after.TotalAlloc - before.TotalAlloc; n > 1<<20 {
				t.Errorf("allocated %d bytes", n)
			}
		})
	}
}

func TestConvertCommandSurvivesAShell(t *testing.T) {
	for name, want := range map[string]string{
		"it's a take.mp3": `ffmpeg -i 'it'\''s a take.mp3' -c:a pcm_f32le 'it'\''s a take-converted.wav'`,
		"12:30.ogg":       "ffmpeg -i ./12:30.ogg -c:a pcm_f32le ./12:30-converted.wav",
		stdinName:         "ffmpeg -i - -c:a pcm_f32le -f wav -",
	} {
		if got := convertCommand(&input{name: name}, ""); got != want {
			t.Errorf("got %s", got)
		}
	}
}

func TestAFileThatShrinksIsAnError(t *testing.T) {
	path := save(t, "take.wav", pcm16(2, make([]byte, 4*inputBuffer)).build())
	r := mustOpen(t, Open, path)
	if err := os.Truncate(path, 2*inputBuffer); err != nil {
		t.Fatal(err)
	}
	_, err := readAll(t, r)
	checkError(t, err, path, "shrank")
}
