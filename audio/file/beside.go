package file

import (
	"fmt"
	"io"
	"slices"
)

// besideFrames bounds a read from several files, and so its scratch space.
const besideFrames = 4096

// readBeside lays the tracks' channels side by side in dst.
func (r *Reader) readBeside(dst []float32) (frames int, err error) {
	stride := r.format.Channels
	want := min(len(dst)/stride, besideFrames)
	column := 0
	for i, t := range r.tracks {
		channels := t.Format().Channels
		r.scratch = slices.Grow(r.scratch[:0], want*channels)[:want*channels]
		got, err := t.fill(r.scratch)
		if err != nil {
			return 0, err
		}
		if got < want && r.ended[i] == unknown {
			r.ended[i] = r.position + int64(got)
		}
		for c := range channels {
			for f := range want {
				dst[f*stride+column+c] = r.scratch[f*channels+c]
			}
		}
		column += channels
		frames = max(frames, got)
	}
	if frames == 0 {
		return 0, io.EOF
	}
	return frames, nil
}

// fill reads until dst is full or the track ends, and clears what is left.
func (t track) fill(dst []float32) (frames int, err error) {
	for len(dst) > 0 {
		n, err := t.read(dst)
		if err == io.EOF {
			break
		}
		if err != nil {
			return 0, err
		}
		frames += n
		dst = dst[n*t.Format().Channels:]
	}
	clear(dst)
	return frames, nil
}

// besideWarnings lists the signs that the files are not the microphones of one take.
func (r *Reader) besideWarnings() []string {
	if len(r.tracks) == 1 || r.consecutive {
		return nil
	}
	if r.LooksLikeParts() {
		return []string{"the files look like the parts of one take, but all their channels are taken as microphones: if they follow one another, add --join"}
	}
	var all []string
	longest := slices.Max(r.ended)
	for i, t := range r.tracks {
		if n := t.Format().Channels; n > 1 {
			all = append(all, fmt.Sprintf("%s has %d channels: all the files' channels are taken as microphones of one take", t.in.name, n))
		}
		if end := r.ended[i]; end != unknown && end < longest {
			all = append(all, fmt.Sprintf("the files differ in length: %s has %d frames and %s has %d, so the shorter goes on as silence",
				t.in.name, end, r.tracks[slices.Index(r.ended, longest)].in.name, longest))
		}
	}
	return all
}
