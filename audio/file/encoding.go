package file

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	goaudio "github.com/go-audio/audio"
	"github.com/go-audio/wav"

	"unbraid/audio"
)

// Encoding is how a Writer stores samples.
type Encoding int

// The encodings. The integer ones round to the nearest step, with no dither,
// and clip at full scale.
const (
	Float32 Encoding = iota
	PCM24
	PCM16
)

// ParseEncoding reads float32, pcm24 or pcm16.
func ParseEncoding(name string) (Encoding, error) {
	switch strings.ToLower(strings.TrimSpace(name)) {
	case "float32":
		return Float32, nil
	case "pcm24":
		return PCM24, nil
	case "pcm16":
		return PCM16, nil
	}
	return 0, fmt.Errorf("there is no encoding %q: choose float32, pcm24 or pcm16", name)
}

// width is the bytes that a sample takes.
func (e Encoding) width() int {
	switch e {
	case PCM24:
		return 3
	case PCM16:
		return 2
	}
	return 4
}

func (e Encoding) check(format audio.Format) error {
	if e < Float32 || e > PCM16 {
		return fmt.Errorf("there is no encoding %d: use Float32, PCM24 or PCM16", e)
	}
	return checkFormat(int64(format.Rate), format.Channels)
}

// integerEncoder turns samples into the body of an integer file's data chunk.
// go-audio/wav packs them. The header is the Writer's, since the library's is
// right only after Close, and has no room to become RF64.
type integerEncoder struct {
	encoder   *wav.Encoder
	steps     goaudio.IntBuffer
	packed    appendOnly
	fullScale float64
	clipped   int64
}

// appendOnly is a buffer for a wav.Encoder, which seeks only when it is closed.
type appendOnly struct{ bytes.Buffer }

func (*appendOnly) Seek(int64, int) (int64, error) { return 0, errors.ErrUnsupported }

func newIntegerEncoder(e Encoding, channels int) *integerEncoder {
	bits := 8 * e.width()
	q := &integerEncoder{fullScale: math.Ldexp(1, bits-1)}
	q.steps.Format = &goaudio.Format{NumChannels: channels}
	// The library reserves a minute of sound at the rate that it is given.
	q.encoder = wav.NewEncoder(&q.packed, 1, bits, channels, tagPCM)
	return q
}

// encode returns the bytes of whole frames, which are valid until the next call.
func (q *integerEncoder) encode(src []float32) ([]byte, error) {
	q.steps.Data = q.steps.Data[:0]
	for _, v := range src {
		q.steps.Data = append(q.steps.Data, q.quantise(v))
	}
	q.packed.Reset()
	if err := q.encoder.Write(&q.steps); err != nil {
		return nil, err
	}
	return q.packed.Bytes()[q.packed.Len()-len(src)*q.encoder.BitDepth/8:], nil
}

func (q *integerEncoder) quantise(v float32) int {
	if v != v {
		return 0
	}
	if v > 1 || v < -1 {
		q.clipped++
	}
	return int(min(max(math.RoundToEven(float64(v)*q.fullScale), -q.fullScale), q.fullScale-1))
}
