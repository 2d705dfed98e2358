package file

import (
	"bytes"
	"fmt"
	"io"
	"math"
)

// Where a WAV file's samples end. The size in the header is right in most
// files, a placeholder after a pipe, too large in a cut file, and too small
// after a crash or past 4 GiB. What lies at the claimed end tells which.

const (
	// maxPadding is the most stray bytes at the end that are not taken for sound.
	maxPadding = 4096
	// maxPipeChunk is the largest chunk that is believed to follow the samples in a pipe.
	maxPipeChunk = 1 << 24
)

// sizeUnset reports whether the claimed size is a placeholder: 0, or one of
// the values near 2 GiB and 4 GiB that programs write to a pipe.
func (h *riffHeader) sizeUnset() bool {
	const slack = 1 << 16
	near := func(v int64) bool { return h.dataSize >= v-slack && h.dataSize <= v }
	return h.dataSize == 0 || h.dataSize == maxSize || h.wideSize <= 0 && (near(1<<31) || near(math.MaxUint32))
}

// soundContinues reports whether what lies at the claimed end of the samples,
// which is ahead bytes into in, is more samples.
func (h *riffHeader) soundContinues(in *input, ahead int) bool {
	next := in.peek(ahead + maxPadding)
	next = next[min(ahead, len(next)):]
	pad := h.dataSize % 2
	switch {
	case len(next) <= 1:
		return false
	case bytes.HasPrefix(next[pad:], []byte(h.form)):
		in.warn("another WAV file follows the first, and is not read")
		return false
	case h.startsMetadata(in, next) || h.startsMetadata(in, next[pad:]):
		return false
	case h.sizeUnset():
		return true
	case len(next) < maxPadding || h.end > h.dataStart+h.dataSize+chunkHeaderSize:
		in.warn("the bytes after the sound are no chunk, and are not read")
		return false
	}
	in.warn("there is more sound than the header says, as after a crash; all of it is read")
	return true
}

// startsMetadata reports whether b, which follows the samples, begins a chunk or a tag.
func (h *riffHeader) startsMetadata(in *input, b []byte) bool {
	if len(b) < chunkHeaderSize {
		return false
	}
	const id3v1Size = 128
	if bytes.HasPrefix(b, []byte("APETAGEX")) || string(b[:3]) == "ID3" && b[3] <= 4 && b[4] == 0 || string(b[:3]) == "TAG" && len(b) == id3v1Size {
		return true
	}
	room := int64(maxPipeChunk)
	if in.seekable() {
		room = in.size() - in.offset
	}
	if !h.sizeUnset() {
		room = max(room, h.end-in.offset) // the file may be cut within the chunk
	}
	return isChunkID(b[:4]) && int64(h.order.Uint32(b[4:])) <= room
}

// measure returns the number of bytes of samples in a seekable file.
func (h *riffHeader) measure(in *input) (int64, error) {
	present := in.size() - h.dataStart
	if h.dataSize <= present {
		if err := in.seek(h.dataStart + h.dataSize); err != nil {
			return 0, err
		}
		if !h.soundContinues(in, 0) {
			return h.dataSize, nil
		}
	} else if !h.sizeUnset() {
		in.warn(cutWarning(present, h.dataSize, "bytes of sound"))
		return present, nil
	}
	tail := make([]byte, min(present, maxPadding))
	if _, err := in.whole.ReadAt(tail, in.size()-int64(len(tail))); err != nil && err != io.EOF {
		return 0, err
	}
	return present - int64(h.trailerSize(tail)), nil
}

// trailerSize is the length of the metadata chunks that end tail. Some
// programs write them even to a pipe, where nothing marks the end of the samples.
func (h *riffHeader) trailerSize(tail []byte) int {
	end := len(tail)
	for i := end - chunkHeaderSize; i >= 0; i-- {
		switch string(tail[i : i+4]) {
		case "LIST", "id3 ", "cue ":
			size := int64(h.order.Uint32(tail[i+4:]))
			if left := int64(end - i - chunkHeaderSize); left == size || left == size+size%2 {
				end = i
			}
		}
	}
	return len(tail) - end
}

func cutWarning(present, claimed int64, unit string) string {
	return fmt.Sprintf("the file is cut short: it has %d of the %d %s that its header promises", present, claimed, unit)
}
