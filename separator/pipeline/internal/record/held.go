package record

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"os"

	"unbraid/separator/pipeline/internal/chain"
)

// heldStream keeps a stream's frames in a temporary file until the number of
// its channels is known.
type heldStream struct {
	file    *os.File
	width   int
	samples int64
	start   func() (*track, error) // called by Close
}

func holdStream(width int, start func() (*track, error)) (*heldStream, error) {
	f, err := os.CreateTemp("", "unbraid-stream-")
	if err != nil {
		return nil, cannotHold(err)
	}
	_ = os.Remove(f.Name()) // where an open file can be removed, not even a kill leaves it behind
	return &heldStream{file: f, width: width, start: start}, nil
}

func cannotHold(err error) error {
	return fmt.Errorf("cannot keep the stream until its sources are counted: %w; set TMPDIR to a folder with room, or give their number", err)
}

func (h *heldStream) Write(src []float32) error {
	if err := binary.Write(h.file, binary.NativeEndian, src); err != nil {
		return cannotHold(err)
	}
	h.samples += int64(len(src))
	return nil
}

func (h *heldStream) Close() error {
	defer func() { _, _ = h.file.Close(), os.Remove(h.file.Name()) }() // it is of no further use
	to, err := h.start()
	if err != nil {
		return err
	}
	held := io.NewSectionReader(h.file, 0, 4*h.samples)
	wide, narrow := make([]float32, silenceFrames*h.width), make([]float32, silenceFrames*to.channels)
	for left := h.samples; left > 0 && err == nil; left -= int64(len(wide)) {
		wide = wide[:min(int64(len(wide)), left)]
		if err = binary.Read(held, binary.NativeEndian, wide); err == nil {
			err = to.append(chain.Narrow(narrow, wide, h.width, to.channels))
		}
	}
	return cmp.Or(err, to.sink.Close())
}
