package file

import (
	"fmt"
	"io"
)

// A FLAC file need have no seek table and no length, but its blocks can be
// found by their sync code and checksum, and each says where it belongs.

// bisectSpan is the stretch of bytes that is decoded rather than halved again.
const bisectSpan = 32 << 10

// findBlock decodes the first whole block that starts from offset up to limit.
// It leaves the input after that block.
func (d *flacDecoder) findBlock(offset, limit int64) (block flacBlock, found bool, err error) {
	for ; offset < limit; offset++ {
		if err := d.in.seek(offset); err != nil {
			return block, false, err
		}
		ahead := d.in.peek(int(min(limit-offset+1, 4096)))
		i := 0
		for i+1 < len(ahead) && (ahead[i] != 0xff || ahead[i+1]&0xfe != 0xf8) {
			i++
		}
		if i > 0 {
			offset += int64(i) - 1
			continue
		}
		if block, err := d.decodeBlock(); err == nil {
			return block, true, nil
		}
	}
	return block, false, nil
}

// measure sets the length to the end of the last whole block.
func (d *flacDecoder) measure() error {
	claimed, size := d.frames, d.in.size()
	first, err := d.decodeBlock()
	if err != nil && !isEnd(err) {
		return damaged(d.in, "its first FLAC block fails its check")
	}
	last, end := first, d.in.offset
	for back, done := int64(bisectSpan), false; !done; back *= 2 {
		done = size-back <= end
		for offset := max(end, size-back); ; offset = end {
			block, ok, err := d.findBlock(offset, size)
			if err != nil {
				return err
			}
			if !ok {
				break
			}
			last, end, done = block, d.in.offset, true
		}
	}
	d.frames = max(0, last.end())
	switch {
	case d.frames < claimed:
		d.in.warn(cutWarning(d.frames, claimed, "frames"))
	case claimed > 0 && d.frames > claimed:
		d.in.warn(fmt.Sprintf("it has %d frames though its header says %d; all are read", d.frames, claimed))
	case claimed == 0 && (end < size || err != nil && err != io.EOF):
		d.in.warn("the bytes after the last whole block are not read")
	}
	return nil
}

func (d *flacDecoder) SeekFrame(frame int64) error {
	d.block, d.position, d.err = flacBlock{}, frame, nil
	if frame >= d.frames {
		d.err = io.EOF
		return nil
	}
	low, high := d.start, d.in.size() // low is the offset after d.block
	for frame >= d.block.end() && frame > 0 && high-low > bisectSpan {
		middle := low + (high-low)/2
		block, found, err := d.findBlock(middle, high)
		if err != nil {
			return err
		}
		if found && block.first <= frame {
			d.block, low = block, d.in.offset
		} else {
			high = middle
		}
	}
	d.err = d.in.seek(low)
	for d.err == nil && d.block.end() < frame {
		d.err = d.advance()
	}
	return d.err
}
