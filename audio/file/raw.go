package file

import (
	"context"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"unbraid/audio"
)

// Raw describes interleaved samples that have no header. The zero Raw stands
// for files that have one.
type Raw struct {
	format audio.Format
	tag    uint32
	bits   int
}

var rawSamples = map[string]Raw{
	"s16le": {tag: tagPCM, bits: 16}, "s24le": {tag: tagPCM, bits: 24},
	"s32le": {tag: tagPCM, bits: 32}, "f32le": {tag: tagFloat, bits: 32},
	// As arecord names them. Its S24_LE is not s24le: that has four bytes.
	"s16_le": {tag: tagPCM, bits: 16}, "s24_3le": {tag: tagPCM, bits: 24},
	"s32_le": {tag: tagPCM, bits: 32}, "float_le": {tag: tagFloat, bits: 32},
}

// ParseRaw reads SAMPLES,CHANNELS,RATE, such as s16le,4,16000. The samples are
// s16le, s24le (three bytes each), s32le or f32le.
func ParseRaw(text string) (Raw, error) {
	fields := strings.Fields(strings.ReplaceAll(text, ",", " "))
	if len(fields) != 3 {
		return Raw{}, fmt.Errorf("%q is not SAMPLES,CHANNELS,RATE: write it as in s16le,4,16000", text)
	}
	r, known := rawSamples[strings.ToLower(fields[0])]
	if !known {
		return Raw{}, fmt.Errorf("there are no samples %q: choose s16le, s24le (three bytes each), s32le or f32le", fields[0])
	}
	channels, channelsErr := strconv.Atoi(fields[1])
	rate, rateErr := strconv.Atoi(fields[2])
	if channelsErr != nil || rateErr != nil || channels > rate {
		return Raw{}, fmt.Errorf("%q does not give the channels and then the rate in Hz: write it as in s16le,4,16000", text)
	}
	r.format = audio.Format{Rate: rate, Channels: channels}
	return r, checkFormat(int64(rate), channels)
}

// Open is like the function Open, for files that each hold such samples.
func (r Raw) Open(paths ...string) (*Reader, error) {
	return Options{Raw: r}.Open(context.Background(), paths...)
}

// newDecoder takes the whole input for the body of a data chunk.
func (r Raw) newDecoder(in *input) (decoder, error) {
	head := in.peek(riffHeaderSize)
	if err := checkStart(in, head); err != nil {
		return nil, err
	}
	format := wavFormat{Format: r.format, tag: r.tag, bits: r.bits, width: r.bits / 8, order: binary.LittleEndian}
	d := newWAVDecoder(in, &riffHeader{form: "headerless", dataSize: maxSize}, format)
	if d.settled = true; in.seekable() {
		d.endAt(in.size())
	}
	if opener(head) != nil {
		in.warn("it starts with a header, which is read as sound and may shift the channels: leave --raw out")
	}
	return d, nil
}
