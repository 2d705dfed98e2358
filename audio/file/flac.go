package file

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log"
	"sync"

	"github.com/mewkiz/flac/frame"

	"unbraid/audio"
)

const (
	flacMagic      = "fLaC"
	streamInfoSize = 34
	maxFLACBits    = 24 // that mewkiz/flac decodes
)

// flacBlock is a decoded FLAC frame. Here a frame stays one sample per channel.
type flacBlock struct {
	first    int64 // number of its first frame
	frames   int
	channels []*frame.Subframe
}

func (b flacBlock) end() int64 { return b.first + int64(b.frames) }

// flacDecoder reads a native FLAC stream, and checks every block's checksum and place.
type flacDecoder struct {
	in     *input
	format audio.Format
	bits   int
	start  int64 // offset of the first block
	frames int64 // found in a file; claimed by a pipe, where 0 is not known

	blockSize int64 // of the first block, by which fixed-size blocks are numbered
	origin    int64 // the stream's own number for the first frame

	block    flacBlock
	position int64 // next frame to return; within block, or at its end
	err      error // why the block at position cannot be had
}

func openFLAC(in *input) (decoder, error) {
	quietFLAC()
	d := &flacDecoder{in: in}
	if err := d.readMetadata(); err != nil {
		return nil, cutShort(in, err, "it ends within its header")
	}
	if err := checkFormat(int64(d.format.Rate), d.format.Channels); err != nil {
		return nil, err
	}
	if d.bits > maxFLACBits {
		return nil, unsupported(in, fmt.Sprintf("%d-bit FLAC", d.bits))
	}
	if !in.seekable() {
		return d, nil
	}
	if err := d.measure(); err != nil {
		return nil, err
	}
	return d, d.SeekFrame(0)
}

// readMetadata reads STREAMINFO and passes the other blocks unread.
func (d *flacDecoder) readMetadata() error {
	const blockHeaderSize, lastBlock = 4, 0x80
	head := d.in.peek(len(flacMagic) + blockHeaderSize + streamInfoSize)[len(flacMagic):]
	if len(head) < blockHeaderSize+streamInfoSize {
		return io.ErrUnexpectedEOF
	}
	if binary.BigEndian.Uint32(head)&^(lastBlock<<24) != streamInfoSize {
		return damaged(d.in, "it does not begin with STREAMINFO")
	}
	packed := binary.BigEndian.Uint64(head[blockHeaderSize+10:])
	d.format = audio.Format{Rate: int(packed >> 44), Channels: int(packed>>41&7) + 1}
	d.bits, d.frames = int(packed>>36&31)+1, int64(packed&(1<<36-1))
	d.start = d.in.offset + int64(len(flacMagic))
	for last := false; !last; {
		if err := d.in.seek(d.start); err != nil {
			return err
		}
		if head = d.in.peek(blockHeaderSize); len(head) < blockHeaderSize {
			return io.ErrUnexpectedEOF
		}
		last = head[0]&lastBlock != 0
		d.start += blockHeaderSize + int64(binary.BigEndian.Uint32(head)&0xffffff)
	}
	return d.in.seek(d.start)
}

func (d *flacDecoder) Format() audio.Format { return d.format }
func (d *flacDecoder) encoding() string     { return fmt.Sprintf("FLAC, %d-bit integer", d.bits) }

func (d *flacDecoder) Frames() int64 {
	if !d.in.seekable() {
		return unknown
	}
	return d.frames
}

func (d *flacDecoder) Read(dst []float32) (int, error) {
	if d.err == nil && d.position == d.block.end() {
		d.err = d.advance()
	}
	if d.err != nil {
		return 0, d.err
	}
	stride, from := d.format.Channels, int(d.position-d.block.first)
	frames := min(len(dst)/stride, d.block.frames-from)
	scale := 1 / float32(int32(1)<<(d.bits-1))
	for c, channel := range d.block.channels {
		for i, v := range channel.Samples[from : from+frames] {
			dst[i*stride+c] = float32(v) * scale
		}
	}
	d.position += int64(frames)
	return frames, nil
}

// advance decodes the block after d.block.
func (d *flacDecoder) advance() error {
	at := d.block.end()
	if d.in.seekable() && at >= d.frames {
		return io.EOF
	}
	block, err := d.decodeBlock()
	switch {
	case err == nil && block.first == at:
		d.block = block
		return nil
	case err != nil && !d.in.seekable() && d.frames > 0 && at >= d.frames:
		return io.EOF // a tag may follow
	case isEnd(err) && !d.in.seekable():
		if at < d.frames {
			d.in.warn(cutWarning(at, d.frames, "frames"))
		} else if err != io.EOF {
			d.in.warn("the stream is cut short within its last block, which is left out")
		}
		return io.EOF
	}
	return damaged(d.in, fmt.Sprintf("the FLAC block at %.3f s is missing or fails its check", d.format.Duration(at).Seconds()))
}

var errBadBlock = errors.New("bad FLAC block")

// decodeBlock decodes the block at the input's offset.
func (d *flacDecoder) decodeBlock() (block flacBlock, err error) {
	defer func() {
		if recover() != nil { // the library trusts some fields before the checksum is known
			err = errBadBlock
		}
	}()
	f, err := frame.New(d.in)
	if err != nil {
		return block, err
	}
	if f.BitsPerSample == 0 {
		f.BitsPerSample = uint8(d.bits)
	}
	if f.BlockSize == 0 || int(f.BitsPerSample) != d.bits || f.Channels.Count() != d.format.Channels ||
		f.SampleRate != 0 && int(f.SampleRate) != d.format.Rate {
		return block, errBadBlock
	}
	if err := f.Parse(); err != nil {
		return block, err
	}
	return flacBlock{first: d.firstFrame(f.Header), frames: int(f.BlockSize), channels: f.Subframes}, nil
}

// firstFrame counts from the first block, which in a cut-out is not number 0.
func (d *flacDecoder) firstFrame(h frame.Header) int64 {
	isFirst := d.blockSize == 0
	if isFirst {
		d.blockSize = int64(h.BlockSize)
	}
	number := int64(h.Num)
	if h.HasFixedBlockSize {
		number *= d.blockSize
	}
	if isFirst {
		d.origin = number
	}
	return number - d.origin
}

// quietFLAC drops the plea for test files that mewkiz/flac writes to the
// standard log for every block at 24 kHz or 176.4 kHz.
var quietFLAC = sync.OnceFunc(func() { log.SetOutput(logFilter{log.Writer()}) })

type logFilter struct{ io.Writer }

func (f logFilter) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("The flac library test cases")) {
		return len(line), nil
	}
	return f.Writer.Write(line)
}
