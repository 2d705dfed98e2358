package pipeline

import (
	"context"
	"errors"
	"io"

	"unbraid/audio"
)

// Excerpt reads up to so many frames of a Take into memory, from a frame on.
// Both results are interleaved, and references is nil if the Take has none.
func (t *Take) Excerpt(ctx context.Context, from, frames int64) (mics, references []float32, err error) {
	if from != t.position {
		if err := t.seek(from); err != nil {
			return nil, nil, err
		}
	}
	channels := int64(t.picker.mics())
	if t.length > 0 {
		frames = max(min(frames, t.length-from), 0)
		mics = make([]float32, 0, frames*channels)
	}
	chunk := make([]float32, chunkFrames*channels)
	for t.position < from+frames && err == nil {
		var n int
		n, err = t.read(chunk[:min(chunkFrames, from+frames-t.position)*channels])
		mics = append(mics, chunk[:int64(n)*channels]...)
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
	}
	switch read := int(t.position - from); {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, nil, err
	case read == 0:
		return nil, nil, errEmpty
	case t.references == nil:
		return mics, nil, nil
	default:
		references = make([]float32, read*t.references.Format().Channels)
		return mics, references, t.readReferences(references, read)
	}
}

// WithReferences is a Take of the same microphones with other references, which
// the caller closes. It saves opening slow files again. One of the two Takes is
// used at a time, and t stays open meanwhile.
func (t *Take) WithReferences(references audio.Source) (*Take, error) {
	other, err := NewTake(t.mics, references, t.picker.channels)
	if err != nil {
		return nil, err
	}
	other.opened, other.files = t.opened, nil
	return other, other.seek(0)
}
