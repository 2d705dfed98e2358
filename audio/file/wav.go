package file

import (
	"errors"
	"fmt"
	"io"

	"unbraid/audio"
)

// wavDecoder reads the samples of a RIFF, RIFX or RF64 file.
type wavDecoder struct {
	in      *input
	header  *riffHeader
	format  wavFormat
	end     int64 // offset at which the samples end
	settled bool  // end is certain, not just what a pipe's header claims
	raw     []byte
}

func newWAVDecoder(in *input, h *riffHeader, format wavFormat) *wavDecoder {
	d := &wavDecoder{in: in, header: h, format: format, end: h.dataStart + h.dataSize}
	if !format.native() {
		d.raw = make([]byte, inputBuffer)
	}
	return d
}

func openWAV(in *input) (decoder, error) {
	h, err := readRIFFHeader(in)
	if err != nil {
		return nil, err
	}
	format, err := parseFormat(in, h)
	if err != nil {
		return nil, err
	}
	d := newWAVDecoder(in, h, format)
	if !in.seekable() {
		return d, nil
	}
	size, err := h.measure(in)
	if err != nil {
		return nil, err
	}
	d.endAt(h.dataStart + size)
	return d, d.SeekFrame(0)
}

func (d *wavDecoder) Format() audio.Format { return d.format.Format }

func (d *wavDecoder) encoding() string {
	form := d.header.form
	if form == "RIFF" {
		form = "WAV"
	}
	return form + ", " + d.format.describe()
}

func (d *wavDecoder) Frames() int64 {
	if !d.in.seekable() {
		return unknown
	}
	return (d.end - d.header.dataStart) / int64(d.format.frameSize())
}

func (d *wavDecoder) SeekFrame(frame int64) error {
	return d.in.seek(d.header.dataStart + frame*int64(d.format.frameSize()))
}

func (d *wavDecoder) Read(dst []float32) (int, error) {
	size := d.format.frameSize()
	ready := d.ready()
	raw := d.raw
	if d.format.native() {
		raw = bytesOf(dst)
	}
	frames := int(min(int64(len(dst)/d.format.Channels), int64(len(raw)/size), ready/int64(size)))
	if frames <= 0 {
		return 0, io.EOF
	}
	frames, err := d.readFrames(raw[:frames*size])
	if err == nil && !d.format.native() {
		d.format.decode(dst[:frames*d.format.Channels], raw[:frames*size])
	}
	return frames, err
}

// ready is the number of bytes ahead that are taken for samples.
func (d *wavDecoder) ready() int64 {
	size := d.format.frameSize()
	if left := d.end - d.in.offset; !d.settled && left < int64(size) {
		if d.settled = !d.header.soundContinues(d.in, int(left)); !d.settled {
			d.end = maxSize
		}
	}
	if d.settled || d.end < maxSize && !d.header.sizeUnset() {
		return d.end - d.in.offset
	}
	// The pipe's length is open, so its newest bytes may yet prove to be metadata.
	ahead := d.in.peek(max(d.in.buffer.Buffered(), size+maxPadding))
	if len(ahead) >= size+maxPadding {
		return min(d.end-d.in.offset, int64(len(ahead)-maxPadding))
	}
	d.endAt(d.in.offset + int64(len(ahead)-d.header.trailerSize(ahead)))
	return d.end - d.in.offset
}

// readFrames reads the whole frames that are at hand, and waits only for the first.
func (d *wavDecoder) readFrames(raw []byte) (int, error) {
	size := d.format.frameSize()
	n, err := io.ReadAtLeast(d.in, raw, size)
	if part := n % size; err == nil && part != 0 {
		var rest int
		rest, err = io.ReadFull(d.in, raw[n:n+size-part])
		n += rest
	}
	if isEnd(err) {
		err = d.endEarly()
	}
	if err != nil {
		return 0, withoutPath(err)
	}
	if n < size {
		return 0, io.EOF
	}
	return n / size, nil
}

// endEarly notes that the bytes ran out before d.end.
func (d *wavDecoder) endEarly() error {
	if d.in.seekable() {
		return errors.New("the file shrank while it was read: wait until it is written, then try again")
	}
	present := d.in.offset - d.header.dataStart
	if present < d.header.dataSize && !d.header.sizeUnset() {
		d.in.warn(cutWarning(present, d.header.dataSize, "bytes of sound"))
	}
	d.endAt(d.in.offset)
	return nil
}

// endAt settles the end, and warns of a part of a frame that is more than a pad byte.
func (d *wavDecoder) endAt(end int64) {
	d.end, d.settled = end, true
	if part := (end - d.header.dataStart) % int64(d.format.frameSize()); part > 1 && len(d.in.warnings) == 0 {
		d.in.warn(fmt.Sprintf("the last frame has only %d of its %d bytes, and is left out", part, d.format.frameSize()))
	}
}
