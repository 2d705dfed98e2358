package file

import (
	"encoding/binary"
	"fmt"
	"slices"

	"unbraid/audio"
)

// Format tags of the fmt chunk.
const (
	tagPCM        = 0x0001
	tagFloat      = 0x0003
	tagALaw       = 0x0006
	tagMuLaw      = 0x0007
	tagExtensible = 0xfffe
)

const basicFmtSize = 16

var codecNames = map[uint32]string{
	0x0002: "Microsoft ADPCM", 0x0010: "OKI ADPCM", 0x0011: "IMA ADPCM", 0x0014: "G.723", 0x0020: "Yamaha ADPCM",
	0x0022: "TrueSpeech", 0x0031: "GSM 6.10", 0x0040: "G.721 ADPCM", 0x0045: "G.726 ADPCM", 0x0050: "MP2",
	0x0055: "MP3", 0x0064: "G.726 ADPCM", 0x0092: "AC-3", 0x00ff: "AAC", 0x0160: "WMA", 0x0161: "WMA",
	0x0162: "WMA Pro", 0x0163: "WMA Lossless", 0x028f: "G.722 ADPCM", 0x1610: "AAC", 0x2000: "AC-3", 0x2001: "DTS",
	0x566f: "Vorbis", 0x704f: "Opus", 0xa109: "Speex", 0xf1ac: "FLAC",
}

// guidEndings are the last bytes of the subformats that begin with a format
// tag: the usual ones, and ambisonic B-format.
var guidEndings = []string{"\x80\x00\x00\xaa\x00\x38\x9b\x71", "\x86\x44\xc8\xc1\xca\x00\x00\x00"}

// wavFormat says how samples are stored.
type wavFormat struct {
	audio.Format
	tag   uint32
	bits  int // that carry the sample
	width int // bytes that hold it
	order binary.ByteOrder
	shift int // unused bits above the sample; nearly always they are below
}

// parseFormat reads the fmt chunk. in is at the first sample.
func parseFormat(in *input, h *riffHeader) (wavFormat, error) {
	if len(h.fmt) < basicFmtSize {
		return wavFormat{}, damaged(in, "its fmt chunk is too short")
	}
	short := func(offset int) int { return int(h.order.Uint16(h.fmt[offset:])) }
	long := func(offset int) int64 { return int64(h.order.Uint32(h.fmt[offset:])) }
	tag, channels, rate, byteRate, frameSize, bits := short(0), short(2), long(4), long(8), short(12), short(14)
	if err := checkFormat(rate, channels); err != nil {
		return wavFormat{}, err
	}
	f := wavFormat{Format: audio.Format{Rate: int(rate), Channels: channels}, tag: uint32(tag), bits: bits, order: h.order}
	if err := f.resolveTag(in, h.fmt); err != nil {
		return f, err
	}
	err := f.resolveWidth(in, frameSize, byteRate)
	return f, err
}

// resolveTag looks through the extensible format and refuses other codecs.
func (f *wavFormat) resolveTag(in *input, chunk []byte) error {
	if f.tag == tagExtensible {
		if len(chunk) < maxChunkRead {
			return damaged(in, "its extensible fmt chunk is too short")
		}
		guid := chunk[24:]
		if !slices.Contains(guidEndings, string(guid[8:])) {
			return unsupported(in, fmt.Sprintf("the WAV subformat %x", guid))
		}
		if f.tag = f.order.Uint32(guid); f.tag > 0xffff { // SoX's RIFX swaps only the tag's own bytes
			f.tag = uint32(f.order.Uint16(guid))
		}
	}
	switch name, known := codecNames[f.tag]; {
	case f.tag == tagPCM || f.tag == tagFloat || f.tag == tagALaw || f.tag == tagMuLaw:
		return nil
	case known:
		return unsupported(in, name+" in WAV")
	}
	return unsupported(in, fmt.Sprintf("the WAV codec 0x%04x", f.tag))
}

// resolveWidth finds the bytes per sample, which the header states three ways.
func (f *wavFormat) resolveWidth(in *input, frameSize int, byteRate int64) error {
	f.width = (f.bits + 7) / 8
	if !f.decodable() {
		return unsupported(in, f.describe()+" in WAV")
	}
	switch {
	case frameSize == f.frameSize():
		return nil
	case byteRate == int64(f.frameSize())*int64(f.Rate):
		in.warn(fmt.Sprintf("the header's frame size of %d bytes is wrong; reading frames of %d", frameSize, f.frameSize()))
		return nil
	case f.tag == tagPCM && f.bits > 8 && frameSize > f.frameSize() && frameSize%f.Channels == 0 && frameSize/f.Channels <= 8:
		f.width = frameSize / f.Channels
		return f.resolvePadding(in)
	}
	return damaged(in, fmt.Sprintf("%d channels of %d bits do not make frames of %d bytes", f.Channels, f.bits, frameSize))
}

func (f *wavFormat) decodable() bool {
	switch f.tag {
	case tagPCM:
		return f.bits >= 1 && f.bits <= 64
	case tagFloat:
		return f.bits == 32 || f.bits == 64
	}
	return f.bits == 8
}

// resolvePadding tells from the first samples where they lie in their wider
// slots: at the top, as the format asks, or at the bottom, as arecord's S24_LE.
func (f *wavFormat) resolvePadding(in *input) error {
	spare := 8*f.width - f.bits
	top, bottom := true, true
	for b := in.peek(inputBuffer); len(b) >= f.width && (top || bottom); b = b[f.width:] {
		if len(b) >= chunkHeaderSize && string(b[:4]) == "LIST" {
			break
		}
		v := f.load(b)
		top = top && v<<f.bits == 0
		bottom = bottom && (v<<spare>>spare == v || uint64(v)>>(64-spare) == 0)
	}
	layout := fmt.Sprintf("%d-bit samples in %d-byte slots", f.bits, f.width)
	switch {
	case top && bottom:
		in.warn("it has " + layout + " and starts too quietly to tell their place; taking the top, so check the level")
	case bottom:
		f.shift = spare
	case !top:
		return unsupported(in, "this form of "+layout)
	}
	return nil
}

func (f *wavFormat) frameSize() int { return f.width * f.Channels }

func (f *wavFormat) describe() string {
	kind := map[uint32]string{tagPCM: "integer", tagFloat: "float", tagALaw: "A-law", tagMuLaw: "µ-law"}[f.tag]
	return fmt.Sprintf("%d-bit %s", f.bits, kind)
}
