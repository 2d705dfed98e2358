// Package record writes a run's inputs and outputs to WAV files that stay
// aligned with each other, to a stream and to labels, and keeps the user's
// files safe while it does.
package record

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"unbraid/audio/file"
	"unbraid/separator/pipeline/internal/labels"
)

const inputName = "input.wav"

var sourcePattern = regexp.MustCompile(`^source-([1-9][0-9]?)\.wav$`)

// Target is where a run writes: any of a folder, a stream and a labels file.
type Target struct {
	Dir      string
	Stream   io.Writer
	Labels   string
	Names    labels.Names
	Encoding file.Encoding
	Force    bool

	Width    int           // channels of the outputs' frames; 0 is one per microphone
	Input    bool          // the run also writes input.wav
	Counting bool          // outputs may be added, so Stream needs a channel per microphone
	Whole    bool          // the labels, and a Stream that is Counting, wait for the end of the run
	Reads    []fs.FileInfo // the files that the run reads
}

// Check says why the run may not write there. It leaves no trace.
func (t Target) Check() error {
	if _, err := t.earlier(); err != nil {
		return err
	}
	for _, dir := range t.folders() {
		if err := checkWritable(dir); err != nil {
			return err
		}
	}
	return nil
}

func (t Target) folders() (dirs []string) {
	if t.Dir != "" {
		dirs = append(dirs, t.Dir)
	}
	if t.Labels != "" {
		dirs = append(dirs, filepath.Dir(t.Labels))
	}
	return dirs
}

// checkWritable tries the nearest folder that exists. An offline run would
// otherwise find this out after all its learning.
func checkWritable(dir string) error {
	for ; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(dir); err != nil && dir != filepath.Dir(dir) {
			continue
		}
		trial, err := os.MkdirTemp(dir, ".unbraid-")
		if err != nil {
			return fmt.Errorf("cannot write in %s (%w): choose another output folder", dir, cmp.Or(errors.Unwrap(err), err))
		}
		return os.Remove(trial)
	}
}

// earlier lists the files of an earlier run in the folder, if this one may
// replace them and the labels.
func (t Target) earlier() ([]string, error) {
	if t.Dir == "" && t.Stream == nil && t.Labels == "" {
		return nil, errors.New("no output folder is named: give one")
	}
	names, err := t.listEarlier()
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, name := range names {
		paths = append(paths, filepath.Join(t.Dir, name))
	}
	if t.Labels != "" {
		if err := labels.CheckName(t.Labels); err != nil {
			return nil, err
		}
		if _, err := os.Lstat(t.Labels); err == nil {
			paths = append(paths, t.Labels)
		}
	}
	return names, t.checkReplaceable(paths)
}

func (t Target) listEarlier() (names []string, err error) {
	if t.Dir == "" {
		return nil, nil
	}
	if info, err := os.Stat(t.Dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file: give a folder for the outputs", t.Dir)
	}
	entries, err := os.ReadDir(t.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use the output folder: %w", err)
	}
	for _, entry := range entries {
		if name := entry.Name(); t.sourceNumber(name) > 0 || t.Input && name == inputName {
			names = append(names, name)
		}
	}
	return names, nil
}

func (t Target) checkReplaceable(paths []string) error {
	for _, path := range paths {
		info, err := os.Stat(path)
		switch {
		case err != nil: // a link that leads nowhere
		case slices.ContainsFunc(t.Reads, func(read fs.FileInfo) bool { return os.SameFile(info, read) }):
			return fmt.Errorf("%s is an input of this run and is never overwritten: %s", path, t.wayOut(path))
		case !info.Mode().IsRegular():
			return fmt.Errorf("%s is a FIFO, a device or a folder, and is never replaced: %s", path, t.wayOut(path))
		}
	}
	if len(paths) > 0 && !t.Force {
		return existsError(paths[0] + " already exists: " + t.wayOut(paths[0]))
	}
	return nil
}

func (t Target) wayOut(path string) string {
	if path == t.Labels {
		return "choose another name for the labels"
	}
	return "choose another output folder"
}

// existsError is the refusal to overwrite a file.
type existsError string

func (e existsError) Error() string { return string(e) }

func (existsError) Is(target error) bool { return target == fs.ErrExist }

// prepare makes the folders and clears the way for that many outputs. Earlier
// outputs beyond them get new names, which it returns with their numbers.
func (t Target) prepare(sources int) (map[string]int, error) {
	names, err := t.earlier()
	if err != nil {
		return nil, err
	}
	for _, dir := range t.folders() {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, fmt.Errorf("cannot make the output folder: %w", err)
		}
	}
	setAside := map[string]int{}
	for _, name := range names {
		path := filepath.Join(t.Dir, name)
		if number := t.sourceNumber(name); number <= sources {
			err = os.Remove(path)
		} else {
			free := freeName(path)
			setAside[free], err = number, os.Rename(path, free)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot replace an earlier output: %w", err)
		}
	}
	return setAside, nil
}

// sourceNumber is N for source-N.wav and for the name that this run gives
// output N, and 0 for any other: source-1-edited.wav is the user's own.
func (t Target) sourceNumber(name string) int {
	for output := range t.Names {
		if name == t.Names.File(output) {
			return output + 1
		}
	}
	match := sourcePattern.FindStringSubmatch(name)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1]) // the pattern lets only digits through
	return number
}

// Rename gives the outputs' files these names, and changes paths to match. It
// replaces nothing, and goes on past a file that cannot be renamed.
func Rename(paths []string, names labels.Names) (first error) {
	for output, path := range paths {
		named := filepath.Join(filepath.Dir(path), names.File(output))
		if named == path {
			continue
		}
		// Where case is ignored, a name that differs only in case finds the file itself.
		old, _ := os.Lstat(path)
		if other, err := os.Lstat(named); err == nil && !os.SameFile(old, other) {
			first = cmp.Or(first, error(existsError(named+" already exists: choose another name")))
		} else if err := os.Rename(path, named); err != nil {
			first = cmp.Or(first, err)
		} else {
			paths[output] = named
		}
	}
	return first
}

// freeName turns source-3.wav into old-source-3.wav, or old2-source-3.wav if that is taken.
func freeName(path string) string {
	dir, name := filepath.Split(path)
	for n := 1; ; n++ {
		prefix := strings.Replace(fmt.Sprintf("old%d-", n), "old1-", "old-", 1)
		if _, err := os.Lstat(dir + prefix + name); err != nil {
			return dir + prefix + name
		}
	}
}
