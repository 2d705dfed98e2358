package file

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

const (
	riffHeaderSize  = 12
	chunkHeaderSize = 8
	// maxChunkRead is as much of a chunk as is ever kept: an extensible fmt.
	maxChunkRead = 40
	// maxSize is past any real file, and safe to add offsets to.
	maxSize = 1 << 60
)

var riffForms = []string{"RIFF", "RIFX", "RF64", "BW64"}

// riffHeader is what a WAV file says before its samples.
type riffHeader struct {
	form      string
	order     binary.ByteOrder
	end       int64  // claimed offset of the end of the file
	fmt       []byte // the start of the fmt chunk
	dataStart int64  // 0 until the data chunk is found
	dataSize  int64  // claimed
	wideSize  int64  // of the data, from the ds64 chunk; or unknown
}

// readRIFFHeader walks the chunks until it has met both fmt and data.
func readRIFFHeader(in *input) (*riffHeader, error) {
	start := in.offset
	var head [riffHeaderSize]byte
	if _, err := io.ReadFull(in, head[:]); err != nil {
		return nil, cutShort(in, err, "it ends within its header")
	}
	h := &riffHeader{form: string(head[:4]), order: binary.LittleEndian, wideSize: unknown}
	if h.form == "RIFX" {
		h.order = binary.BigEndian
	}
	h.end = start + chunkHeaderSize + int64(h.order.Uint32(head[4:]))
	for {
		size, err := h.readChunk(in)
		if err != nil {
			missing := "data"
			if h.fmt == nil {
				missing = "fmt"
			}
			return nil, cutShort(in, err, "it has no "+missing+" chunk")
		}
		if h.dataStart != 0 && h.fmt != nil {
			return h, in.seek(h.dataStart)
		}
		if h.dataStart != 0 && !in.seekable() {
			return nil, ErrNotSeekable // the format comes after the samples
		}
		if err := skipChunk(in, size); err != nil {
			return nil, err
		}
	}
}

func cutShort(in *input, err error, cause string) error {
	if isEnd(err) {
		return damaged(in, cause)
	}
	return err
}

// readChunk takes a chunk's header, notes what matters in it, and leaves in at its body.
func (h *riffHeader) readChunk(in *input) (size int64, err error) {
	var head [chunkHeaderSize]byte
	if _, err := io.ReadFull(in, head[:]); err != nil {
		return 0, err
	}
	size = int64(h.order.Uint32(head[4:]))
	switch id := string(head[:4]); {
	case id == "fmt " && h.fmt == nil:
		h.fmt = append([]byte{}, in.peek(int(min(size, maxChunkRead)))...)
	case id == "ds64" && size >= 16:
		if body := in.peek(16); len(body) == 16 {
			h.end = chunkHeaderSize + int64(min(h.order.Uint64(body), maxSize))
			h.wideSize = int64(min(h.order.Uint64(body[8:]), maxSize))
		}
	case id == "data" && h.dataStart == 0:
		if h.wideSize > 0 || h.wideSize == 0 && size == math.MaxUint32 {
			size = h.wideSize
		}
		h.dataStart, h.dataSize = in.offset, size
	}
	return size, nil
}

// skipChunk passes a body of size bytes and its pad byte, which some writers leave out.
func skipChunk(in *input, size int64) error {
	if err := in.seek(in.offset + size); err != nil || size%2 == 0 {
		return err
	}
	next := in.peek(5)
	if len(next) == 5 && isChunkID(next[:4]) && !slices.Contains([]string{"fmt ", "data"}, string(next[1:])) {
		return nil
	}
	return in.seek(in.offset + 1)
}

func isChunkID(id []byte) bool {
	return id[0] != ' ' && !slices.ContainsFunc(id, func(c byte) bool {
		letter := c|0x20 >= 'a' && c|0x20 <= 'z'
		return !letter && (c < '0' || c > '9') && c != ' ' && c != '_'
	})
}
