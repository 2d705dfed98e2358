package file

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
)

// addPart checks that the last track can follow the first.
func (r *Reader) addPart() error {
	first, last := r.tracks[0], r.tracks[len(r.tracks)-1]
	if r.format = first.Format(); last.Format() != r.format {
		return fmt.Errorf("cannot join %s, with %d channels at %d Hz, to %s, with %d at %d Hz: the parts of a take are alike. For one file per microphone, leave --join out",
			last.in.name, last.Format().Channels, last.Format().Rate, first.in.name, r.format.Channels, r.format.Rate)
	}
	return nil
}

// readParts reads one track after another.
func (r *Reader) readParts(dst []float32) (int, error) {
	for {
		frames, err := r.tracks[r.part].read(dst)
		if err != io.EOF || r.part == len(r.tracks)-1 {
			return frames, err
		}
		r.part++
	}
}

func (r *Reader) seekParts(frame int64) error {
	r.part = 0
	for i, t := range r.tracks {
		if err := t.seek(max(0, min(frame, t.Frames()))); err != nil {
			return err
		}
		if frame >= 0 {
			r.part = i
		}
		frame -= t.Frames()
	}
	return nil
}

// LooksLikeParts reports whether files that lie side by side seem rather to
// follow one another: each has the same several channels, and they are
// numbered in turn or differ in length.
func (r *Reader) LooksLikeParts() bool {
	first := r.tracks[0].Format()
	if r.consecutive || len(r.tracks) == 1 || first.Channels == 1 || slices.ContainsFunc(r.tracks, func(t track) bool { return t.Format() != first }) {
		return false
	}
	return r.numberedInTurn() || r.Seekable() && r.Frames()-slices.Min(r.ended) > int64(first.Rate)
}

var digits = regexp.MustCompile(`\d+`)

// numberedInTurn reports whether each name has the last one's numbers, with one raised by 1.
func (r *Reader) numberedInTurn() bool {
	sum := func(t track) (total int) {
		for _, number := range digits.FindAllString(filepath.Base(t.in.name), -1) {
			n, _ := strconv.Atoi(number) // one that is too long counts as the largest
			total += n
		}
		return total
	}
	for i, t := range r.tracks[1:] {
		if sum(t) != sum(r.tracks[i])+1 {
			return false
		}
	}
	return true
}
