package file

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"unbraid/audio/file/internal/ffmpeg"
)

// foreignError names a kind of sound that only ffmpeg reads.
type foreignError struct {
	kind string
	in   *input
}

func (e foreignError) Error() string {
	return fmt.Sprintf("%s is not read from here; save it to a file, or convert it with: %s", e.kind, convertCommand(e.in, ""))
}

func unsupported(in *input, kind string) error { return foreignError{kind, in} }

// foreignDecoder has the channels of all of a file's sound tracks, side by side.
type foreignDecoder struct {
	Reader
	in      *input
	streams []*ffmpeg.Stream
	kind    string
}

func (d *foreignDecoder) encoding() string { return d.kind + ", decoded by ffmpeg" }

// Read passes on ffmpeg's complaints once they are all in.
func (d *foreignDecoder) Read(dst []float32) (int, error) {
	frames, err := d.Reader.Read(dst)
	if err != nil {
		d.noteDamage()
	}
	return frames, err
}

func (d *foreignDecoder) noteDamage() {
	for _, s := range d.streams {
		if complaint := s.Complaint(); complaint != "" {
			d.in.warn("it is damaged, and some sound may be missing: " + complaint)
		}
	}
}

// decodeForeign turns to ffmpeg. What it starts ends when in is closed.
func (o Options) decodeForeign(ctx context.Context, in *input, kind string) (decoder, error) {
	source := in.source
	if !in.seekable() { // an index may come last, and each track is a pass of its own
		copied, err := spool(in.name, in)
		if err != nil {
			return nil, err
		}
		source = copied.source
		in.alsoClose(copied.close)
	}
	d := &foreignDecoder{in: in, kind: kind}
	in.alsoClose(d.Close)
	if err := d.start(ctx, source, o); err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", kind, err)
	}
	if d.Seekable() {
		d.noteDamage()
	}
	return d, nil
}

func (d *foreignDecoder) start(ctx context.Context, source ffmpeg.Input, o Options) error {
	tracks, err := source.Tracks(ctx)
	if err != nil {
		return err
	}
	if tracks, err = d.playable(tracks); err != nil {
		return err
	}
	rate := slices.MaxFunc(tracks, func(a, b ffmpeg.Track) int { return cmp.Compare(a.Rate, b.Rate) }).Rate
	if len(tracks) > 1 {
		d.kind = fmt.Sprintf("%s with %d sound tracks", d.kind, len(tracks))
	}
	for n, track := range tracks {
		track.Rate = rate
		stream, err := source.Decode(ctx, ffmpeg.Request{Track: track, Timed: len(tracks) > 1, Limit: o.Glance})
		if err != nil {
			return err
		}
		d.streams = append(d.streams, stream)
		decoded := newPipeInput(fmt.Sprintf("track %d", n+1), stream)
		decoded.close = stream.Close
		// Programs that share an open file may also share their place in it, so they take turns.
		if !o.Once || source.Path == "" && len(tracks) > 1 {
			decoded, err = spool("its sound", stream)
			if err = errors.Join(err, stream.Close()); err != nil {
				return err
			}
		}
		if err := d.add(decoded, newDecoder); err != nil {
			return err
		}
	}
	return nil
}

// playable leaves out tracks of an unknown codec, as phones add beside the usual one.
func (d *foreignDecoder) playable(tracks []ffmpeg.Track) (kept []ffmpeg.Track, err error) {
	channels := 0
	for n, t := range tracks {
		if t.Codec == "" || t.Codec == "unknown" || t.Channels < 1 {
			d.in.warn(fmt.Sprintf("sound track %d is left out: ffmpeg does not know its codec", n+1))
			continue
		}
		kept, channels = append(kept, t), channels+t.Channels
		if err := checkFormat(int64(t.Rate), channels); err != nil {
			return nil, err
		}
	}
	if len(kept) == 0 {
		return nil, errors.New("ffmpeg finds no sound in it that it can decode")
	}
	return kept, nil
}
