package file

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// signature is the bytes at an offset by which a kind of file is known.
type signature struct {
	offset int
	magic  string
	name   string
}

// foreign lists the kinds that ffmpeg reads for us. The first match counts.
var foreign = []signature{
	{28, "OpusHead", "Opus in Ogg"},
	{28, "\x01vorbis", "Vorbis in Ogg"},
	{28, "\x7fFLAC", "FLAC in Ogg"},
	{28, "Speex", "Speex in Ogg"},
	{0, "OggS", "Ogg"},
	{4, "ftyp", "MP4 or M4A"},
	{4, "moov", "QuickTime"},
	{4, "mdat", "QuickTime"},
	{4, "wide", "QuickTime"},
	{0, "FLV\x01", "FLV"},
	{0, "\x00\x00\x01\xba", "MPEG"},
	{0, "\x06\x0e\x2b\x34", "MXF"},
	{0, "TTA1", "True Audio"},
	{8, "AIFF", "AIFF"},
	{8, "AIFC", "AIFF-C"},
	{8, "AVI ", "AVI"},
	{0, "riff", "Wave64"},
	{0, "caff", "CAF"},
	{0, ".snd", "Sun AU"},
	{0, "wvpk", "WavPack"},
	{0, "MAC ", "Monkey's Audio"},
	{0, "DSD ", "DSD"},
	{0, "#!AMR", "AMR"},
	{0, "NIST_1A", "NIST SPHERE"},
	{0, "\x1a\x45\xdf\xa3", "Matroska or WebM"},
	{0, "\x30\x26\xb2\x75", "WMA"},
	{0, "\x0b\x77", "AC-3"},
	{0, "\xff\xf1", "AAC"},
	{0, "\xff\xf9", "AAC"},
	{0, "\xff\xfb", "MP3"},
	{0, "\xff\xfa", "MP3"},
	{0, "\xff\xf3", "MP3"},
	{0, "\xff\xf2", "MP3"},
	{0, "\xff\xe3", "MP3"},
	{0, "\xff\xfd", "MP2"},
	{0, "\xff\xf5", "MP2"},
}

// Extensions are the usual ones of the files that Open reads, for a file dialog.
var Extensions = strings.Fields(".wav .flac .m4a .mp3 .opus .ogg .oga .aac .aif .aiff .aifc .caf .w64 .rf64 .bwf .wma .wv .ape .amr .au .ac3 .mp2 .mka " +
	".mp4 .m4v .mov .mkv .webm .avi .flv .3gp .mpg .ts .mts .m2ts .mxf .wmv")

func (s signature) matches(head []byte) bool {
	return len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic))
}

func newDecoder(in *input) (decoder, error) {
	open, err := identify(in)
	if err != nil {
		return nil, err
	}
	return open(in)
}

// identify passes any ID3 tags and returns what opens the stream after them.
func identify(in *input) (openFunc, error) {
	start := in.offset
	if err := skipID3(in); err != nil {
		return nil, err
	}
	head := in.peek(riffHeaderSize)
	if err := checkStart(in, head); err != nil {
		return nil, err
	}
	if open := opener(head); open != nil {
		return open, nil
	}
	// Two bytes of samples can pass for the start of an MP3 file.
	namedRaw := slices.Contains([]string{".raw", ".pcm"}, strings.ToLower(filepath.Ext(in.name)))
	head = in.peek(40)
	for _, s := range foreign {
		if s.matches(head) && (len(s.magic) > 2 || !namedRaw) {
			return nil, unsupported(in, s.name)
		}
	}
	if in.offset > start { // padding may follow its tag
		return nil, unsupported(in, "MP3")
	}
	if isTransportStream(in) {
		return nil, unsupported(in, "MPEG-TS")
	}
	return nil, errors.New("it is no sound or video file that Unbraid knows. If it holds samples with no header, describe them, " +
		"as in --raw s16le,4,16000 for 4 channels of 16 bits at 16000 Hz; convert any other sound to WAV")
}

// isTransportStream looks for the sync bytes of its packets, before each of which a camcorder puts a time.
func isTransportStream(in *input) bool {
	const packets, packetSize, sync = 8, 188, 0x47
	for _, lead := range []int{0, 4} {
		head, found := in.peek(packets*(lead+packetSize)), 0
		for at := lead; at < len(head) && head[at] == sync; at += lead + packetSize {
			found++
		}
		if found == packets {
			return true
		}
	}
	return false
}

func checkStart(in *input, head []byte) error {
	if in.peekErr == nil && len(head) == 0 {
		return errors.New("it is empty: there is no sound to read")
	}
	return in.peekErr
}

// opener is what opens a stream that starts with head, or nil.
func opener(head []byte) openFunc {
	switch {
	case bytes.HasPrefix(head, []byte(flacMagic)):
		return openFLAC
	case len(head) >= 4 && slices.Contains(riffForms, string(head[:4])) && strings.HasPrefix("WAVE", string(head[min(8, len(head)):])):
		return openWAV
	}
	return nil
}

func skipID3(in *input) error {
	const headerSize, hasFooter = 10, 0x10
	for {
		head := in.peek(headerSize)
		if len(head) < headerSize || string(head[:3]) != "ID3" {
			return nil
		}
		var size int64
		for _, b := range head[6:] {
			size = size<<7 | int64(b&0x7f)
		}
		if head[5]&hasFooter != 0 {
			size += headerSize
		}
		if err := in.seek(in.offset + headerSize + size); err != nil {
			return err
		}
	}
}

func damaged(in *input, cause string) error {
	return fmt.Errorf("the file is damaged: %s; copy it again, or save what can be read with: %s", cause, convertCommand(in, ""))
}

// convertCommand is a shell command that turns in into a float32 WAV file.
func convertCommand(in *input, options string) string {
	options = strings.TrimSpace(options + " -c:a pcm_f32le")
	if in.name == stdinName {
		return "ffmpeg -i - " + options + " -f wav -"
	}
	converted := strings.TrimSuffix(in.name, filepath.Ext(in.name)) + "-converted.wav"
	return fmt.Sprintf("ffmpeg -i %s %s %s", shellWord(in.name), options, shellWord(converted))
}

func shellWord(path string) string {
	if !filepath.IsAbs(path) && (strings.HasPrefix(path, "-") || strings.Contains(path, ":")) {
		path = "./" + path // else ffmpeg sees an option or a protocol
	}
	if !strings.ContainsAny(path, " \t\n'\"\\$&|;<>()[]{}*?!#~`") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
