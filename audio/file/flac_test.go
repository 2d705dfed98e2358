package file

import (
	"bytes"
	"log"
	"slices"
	"testing"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
	"pgregory.net/rapid"
)

const testBlock = 1000

// encodeFLAC stores 16-bit samples. The header gives claimed as the length.
func encodeFLAC(t failer, samples []float32, channels, claimed int) []byte {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatalf("encoding: %v", err)
		}
	}
	var out bytes.Buffer
	encoder, err := flac.NewEncoder(&out, &meta.StreamInfo{
		BlockSizeMin: testBlock, BlockSizeMax: testBlock, SampleRate: 24000,
		NChannels: uint8(channels), BitsPerSample: 16, NSamples: uint64(claimed),
	}, &meta.Block{Header: meta.Header{Type: meta.TypePadding, Length: 7}})
	must(err)
	for block := range slices.Chunk(samples, testBlock*channels) {
		f := &frame.Frame{Header: frame.Header{
			HasFixedBlockSize: true, BlockSize: uint16(len(block) / channels), SampleRate: 24000,
			Channels: frame.Channels(channels - 1), BitsPerSample: 16,
		}}
		for c := range channels {
			sub := &frame.Subframe{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, NSamples: int(f.BlockSize)}
			for i := c; i < len(block); i += channels {
				sub.Samples = append(sub.Samples, int32(block[i]*32768))
			}
			f.Subframes = append(f.Subframes, sub)
		}
		must(encoder.WriteFrame(f))
	}
	must(encoder.Close())
	return out.Bytes()
}

func TestFLACLengths(t *testing.T) {
	const frames = 20300
	_, want := noise16(3 * frames)
	whole, unset := encodeFLAC(t, want, 3, frames), encodeFLAC(t, want, 3, 0)
	header := len(encodeFLAC(t, nil, 3, 0))
	for name, c := range map[string]struct {
		content  []byte
		from, to int
		warning  string
	}{
		"whole":         {whole, 0, frames, ""},
		"unset":         {unset, 0, frames, ""},
		"empty":         {unset[:header], 0, 0, ""},
		"tag after":     {slices.Concat(whole, []byte("TAG"), make([]byte, 125)), 0, frames, ""},
		"cut":           {whole[:len(whole)-9], 0, 20000, "cut short"},
		"cut at once":   {whole[:header+99], 0, 0, "cut short"},
		"unset and cut": {unset[:len(unset)-9], 0, 20000, "block"},
		"cut-out":       {slices.Concat(unset[:header], unset[len(encodeFLAC(t, want[:3*2*testBlock], 3, 0)):]), 2 * testBlock, frames, ""},
	} {
		t.Run(name, func(t *testing.T) { checkBothWays(t, c.content, want[3*c.from:3*c.to], c.warning) })
	}
}

func TestFLACSeeks(t *testing.T) {
	const frames = 60300
	_, want := noise16(2 * frames)
	r, dst := mustOpenBytes(t, encodeFLAC(t, want, 2, 0), false), make([]float32, 2)
	check := func(t failer, frame int) {
		if err := r.SeekFrame(int64(frame)); err != nil {
			t.Fatalf("seeking: %v", err)
		}
		if _, err := r.Read(dst); err != nil || !slices.Equal(dst, want[2*frame:][:2]) {
			t.Fatalf("at frame %d read %v, %v", frame, dst, err)
		}
	}
	for _, frame := range []int{frames - 1, 0, 30 * testBlock, 30*testBlock - 1, 60 * testBlock} {
		check(t, frame)
	}
	rapid.Check(t, func(t *rapid.T) { check(t, rapid.IntRange(0, frames-1).Draw(t, "frame")) })
}

func TestDamagedFLACIsAnErrorNotNoise(t *testing.T) {
	_, want := noise16(2 * 5000)
	good := encodeFLAC(t, want, 2, 5000)
	second, third := len(encodeFLAC(t, want[:2*testBlock], 2, 0)), len(encodeFLAC(t, want[:4*testBlock], 2, 0))
	flipped := slices.Clone(good)
	flipped[second+100] ^= 1
	for _, content := range [][]byte{flipped, slices.Concat(good[:second], good[third:])} {
		for _, pipe := range []bool{false, true} {
			got, err := readAll(t, mustOpenBytes(t, content, pipe))
			checkError(t, err, "take.wav", "damaged", "0.042 s")
			if !slices.Equal(got, want[:2*testBlock]) {
				t.Errorf("read %d samples before the damage", len(got))
			}
		}
	}
	good[20] |= 1 // 32 bits
	_, err := openBytes(good, false)
	checkError(t, err, "32-bit FLAC", "ffmpeg")
}

func TestFLACLibraryIsQuiet(t *testing.T) {
	content := encodeFLAC(t, make([]float32, 100), 1, 100)
	var printed bytes.Buffer
	quietFLAC()
	defer log.SetOutput(log.Writer())
	log.SetOutput(logFilter{&printed})
	checkBothWays(t, content, make([]float32, 100), "")
	log.Print("ours")
	if bytes.Count(printed.Bytes(), []byte("\n")) != 1 {
		t.Errorf("logged %q", &printed)
	}
}
