// Package file reads WAV, FLAC and headerless files, and others through ffmpeg.
// It writes WAV files and streams.
//
// A file is known by its content, not its name. What cannot be read right is
// refused with the cause, and what had to be guessed gives a warning.
package file

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"unbraid/audio"
)

// Limits on what is read and written.
const (
	MaxChannels = 256
	MaxRate     = 768000
)

// ErrNotSeekable is returned by SeekFrame on a pipe.
var ErrNotSeekable = errors.New("a pipe can be read only once: save it to a file first")

// unknown is the length of a pipe.
const unknown = -1

// decoder reads one stream's samples, as an audio.Seeker does.
type decoder interface {
	audio.Seeker
	encoding() string
}

// openFunc starts to decode an input.
type openFunc func(*input) (decoder, error)

// track is one of a Reader's files.
type track struct {
	in *input
	decoder
}

// Reader reads one file, or several as the channels or the parts of one stream. It is an
// audio.Seeker, of which Frames and SeekFrame need Seekable.
type Reader struct {
	tracks   []track
	format   audio.Format
	position int64
	ended    []int64   // for each track, the frame at which it was seen to end, or unknown
	scratch  []float32 // one track's share of a Read

	consecutive bool // the tracks follow one another
	part        int  // the one that is then being read
}

// Open opens the files of one take; "-" is standard input. Their channels lie
// side by side, and a file that ends early goes on as silence.
func Open(paths ...string) (*Reader, error) { return Options{}.Open(context.Background(), paths...) }

// OpenSeekable is like Open, but first copies standard input and other pipes
// to temporary files, which are gone after Close.
func OpenSeekable(paths ...string) (*Reader, error) {
	return Options{Spool: true}.Open(context.Background(), paths...)
}

// Options say how to open files. The zero value is what the function Open does.
type Options struct {
	Raw   Raw  // describes files that have no header
	Join  bool // the files follow one another
	Spool bool // pipes that have a header are made Seekable
	// Once says that the sound will only be read from start to end. Otherwise
	// ffmpeg first decodes all of it to a temporary file, to make it Seekable.
	Once bool
	// Glance, if above 0, is all that ffmpeg decodes.
	Glance time.Duration
}

// Open opens the files of one take. ffmpeg ends with ctx.
func (o Options) Open(ctx context.Context, paths ...string) (*Reader, error) {
	if len(paths) == 0 {
		return nil, errors.New("no file to read: name a sound file, or - for standard input")
	}
	if i := slices.Index(paths, stdinPath); i >= 0 && slices.Contains(paths[i+1:], stdinPath) {
		return nil, errors.New("standard input is named twice: give - once")
	}
	r := &Reader{consecutive: o.Join}
	for _, path := range paths {
		in, err := openInput(path, o.Spool && o.Raw == Raw{})
		if err == nil {
			err = r.add(in, func(in *input) (decoder, error) { return o.newDecoder(ctx, in) })
		}
		if err != nil {
			return nil, errors.Join(err, r.Close())
		}
	}
	return r, nil
}

func (o Options) newDecoder(ctx context.Context, in *input) (decoder, error) {
	if o.Raw != (Raw{}) {
		return o.Raw.newDecoder(in)
	}
	var foreign foreignError
	open, err := identify(in)
	if err == nil {
		// What a WAV or FLAC header takes from a pipe is lost to ffmpeg.
		var d decoder
		if d, err = open(in); err == nil || !in.seekable() {
			return d, err
		}
	}
	if !errors.As(err, &foreign) {
		return nil, err
	}
	return o.decodeForeign(ctx, in, foreign.kind)
}

// add makes in the next track, or closes it.
func (r *Reader) add(in *input, decode openFunc) error {
	d, err := decode(in)
	if err != nil {
		return errors.Join(fmt.Errorf("%s: %w", in.name, err), in.close())
	}
	r.tracks = append(r.tracks, track{in, d})
	r.ended = append(r.ended, d.Frames())
	if r.consecutive {
		return r.addPart()
	}
	first := r.tracks[0]
	r.format = audio.Format{Rate: first.Format().Rate, Channels: r.format.Channels + d.Format().Channels}
	if rate := d.Format().Rate; rate != r.format.Rate {
		return fmt.Errorf("%s is at %d Hz but %s is at %d Hz: the files of one take need one rate. If they come from different recorders, use --offline --sync; otherwise resample with: %s",
			first.in.name, r.format.Rate, in.name, rate, convertCommand(in, fmt.Sprintf("-ar %d", r.format.Rate)))
	}
	return checkFormat(int64(r.format.Rate), r.format.Channels)
}

func checkFormat(rate int64, channels int) error {
	if channels < 1 || channels > MaxChannels {
		return fmt.Errorf("%d channels is outside the limit of 1 to %d: check the file, or keep fewer channels", channels, MaxChannels)
	}
	if rate < 1 || rate > MaxRate {
		return fmt.Errorf("a sample rate of %d Hz is outside the limit of 1 to %d Hz: check the file, or resample it", rate, MaxRate)
	}
	return nil
}

// Format is the files' rate and the sum of their channels.
func (r *Reader) Format() audio.Format { return r.format }

// Seekable reports whether no input is a pipe, or is decoded Once.
func (r *Reader) Seekable() bool {
	return !slices.ContainsFunc(r.tracks, func(t track) bool { return t.Frames() == unknown })
}

// Frames is the length of the longest file or of all parts, or -1 unless Seekable.
func (r *Reader) Frames() int64 {
	if !r.Seekable() {
		return unknown
	}
	if !r.consecutive {
		return slices.Max(r.ended)
	}
	var frames int64
	for _, part := range r.ended {
		frames += part
	}
	return frames
}

// Encoding says how the sound is stored, such as "WAV, 24-bit integer".
func (r *Reader) Encoding() string {
	var all []string
	for _, t := range r.tracks {
		if e := t.encoding(); !slices.Contains(all, e) {
			all = append(all, e)
		}
	}
	return strings.Join(all, "; ")
}

// Warnings lists what is odd about the files. More may be known about a pipe
// once it has ended.
func (r *Reader) Warnings() []string {
	var all []string
	for _, t := range r.tracks {
		for _, w := range t.in.warnings {
			all = append(all, t.in.name+": "+w)
		}
	}
	return append(all, r.besideWarnings()...)
}

// Read implements audio.Source. On a pipe it does not wait to fill dst.
func (r *Reader) Read(dst []float32) (frames int, err error) {
	dst = dst[:len(dst)-len(dst)%r.format.Channels]
	switch {
	case len(dst) == 0:
		return 0, io.ErrShortBuffer
	case len(r.tracks) == 1 || r.consecutive:
		frames, err = r.readParts(dst)
	default:
		frames, err = r.readBeside(dst)
	}
	r.position += int64(frames)
	return frames, err
}

func (t track) read(dst []float32) (int, error) {
	frames, err := t.Read(dst)
	if err == io.EOF && t.in.peekErr != nil {
		err = t.in.peekErr
	}
	if err != nil && err != io.EOF {
		return 0, fmt.Errorf("%s: %w", t.in.name, err)
	}
	return frames, err
}

// SeekFrame makes frame, from 0 to Frames, the next that is read.
func (r *Reader) SeekFrame(frame int64) error {
	if !r.Seekable() {
		return ErrNotSeekable
	}
	if frame < 0 || frame > r.Frames() {
		return fmt.Errorf("cannot seek to frame %d of %d", frame, r.Frames())
	}
	if r.position = frame; r.consecutive {
		return r.seekParts(frame)
	}
	for _, t := range r.tracks {
		if err := t.seek(min(frame, t.Frames())); err != nil {
			return err
		}
	}
	return nil
}

func (t track) seek(frame int64) error {
	if err := t.SeekFrame(frame); err != nil {
		return fmt.Errorf("%s: %w", t.in.name, err)
	}
	return nil
}

// Close closes the files. Standard input stays open.
func (r *Reader) Close() error {
	var err error
	for _, t := range r.tracks {
		err = errors.Join(err, t.in.close())
	}
	return err
}
