package file

import (
	"encoding/binary"
	"math"
)

const ds64Size = 28

func appendChunk(h []byte, id string, size uint64) []byte {
	return binary.LittleEndian.AppendUint32(append(h, id...), uint32(size))
}

// fileHeader describes the stored samples. A JUNK chunk keeps the place of
// RF64's ds64 chunk, so the samples never move.
func (w *Writer) fileHeader() []byte {
	le := binary.LittleEndian
	dataSize, frames := uint64(w.stored), uint64(w.stored/w.frameSize())
	riffSize := uint64(w.headerSize()-chunkHeaderSize+w.padding) + dataSize
	form, spare := "RIFF", "JUNK"
	var wide [ds64Size]byte
	if riffSize >= math.MaxUint32 {
		form, spare = "RF64", "ds64"
		le.AppendUint64(le.AppendUint64(le.AppendUint64(wide[:0], riffSize), dataSize), frames)
		riffSize, dataSize, frames = math.MaxUint32, math.MaxUint32, math.MaxUint32
	}
	h := append(appendChunk(w.header[:0], form, riffSize), "WAVE"...)
	h = w.appendFormat(append(appendChunk(h, spare, ds64Size), wide[:]...))
	if w.encoding == Float32 {
		h = le.AppendUint32(appendChunk(h, "fact", 4), uint32(frames))
	}
	w.header = appendChunk(h, "data", dataSize)
	return w.header
}

// headerSize is the length of fileHeader.
func (w *Writer) headerSize() int64 {
	const integers = riffHeaderSize + 3*chunkHeaderSize + ds64Size + basicFmtSize
	if w.encoding == Float32 {
		return integers + 2 + chunkHeaderSize + 4
	}
	return integers
}

// streamHeader has the largest sizes, by which readers know to read to the end.
func (w *Writer) streamHeader() []byte {
	h := append(appendChunk(nil, "RIFF", math.MaxUint32), "WAVE"...)
	return appendChunk(w.appendFormat(h), "data", math.MaxUint32)
}

// appendFormat never uses the extensible form: its speaker positions would be
// wrong for microphones and talkers, and simple readers refuse it.
func (w *Writer) appendFormat(h []byte) []byte {
	le := binary.LittleEndian
	tag, extension := uint16(tagPCM), []byte{}
	if w.encoding == Float32 {
		tag, extension = tagFloat, []byte{0, 0}
	}
	h = le.AppendUint16(appendChunk(h, "fmt ", uint64(basicFmtSize+len(extension))), tag)
	h = le.AppendUint16(h, uint16(w.format.Channels))
	h = le.AppendUint32(h, uint32(w.format.Rate))
	h = le.AppendUint32(h, uint32(int64(w.format.Rate)*w.frameSize()))
	h = le.AppendUint16(h, uint16(w.frameSize()))
	return append(le.AppendUint16(h, uint16(8*w.encoding.width())), extension...)
}
