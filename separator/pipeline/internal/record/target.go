// Package record writes a run's inputs and outputs to WAV files that stay
// aligned with each other, and keeps the user's files safe while it does.
package record

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

const inputName = "input.wav"

var sourcePattern = regexp.MustCompile(`^source-([1-9][0-9]?)\.wav$`)

func sourceName(number int) string { return fmt.Sprintf("source-%d.wav", number) }

// Target is the folder that a run writes to.
type Target struct {
	Dir   string
	Force bool
	Input bool          // the run also writes input.wav
	Reads []fs.FileInfo // the files that the run reads
}

// Check says why the run may not write to the folder. It leaves no trace.
func (t Target) Check() error {
	if _, err := t.earlier(); err != nil {
		return err
	}
	// An offline run would otherwise find this out after all its learning.
	for dir := t.Dir; ; dir = filepath.Dir(dir) {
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

// earlier lists the files of an earlier run, if this one may replace them.
func (t Target) earlier() ([]string, error) {
	if t.Dir == "" {
		return nil, errors.New("no output folder is named: give one")
	}
	if info, err := os.Stat(t.Dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file: give a folder for the outputs", t.Dir)
	}
	entries, err := os.ReadDir(t.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use the output folder: %w", err)
	}
	var names []string
	for _, entry := range entries {
		name := entry.Name()
		if !sourcePattern.MatchString(name) && (!t.Input || name != inputName) {
			continue
		}
		if path := filepath.Join(t.Dir, name); t.isRead(path) {
			return nil, fmt.Errorf("%s is an input of this run and is never overwritten: choose another output folder", path)
		}
		names = append(names, name)
	}
	if len(names) > 0 && !t.Force {
		return nil, existsError(filepath.Join(t.Dir, names[0]))
	}
	return names, nil
}

// existsError is the refusal to overwrite the file at a path.
type existsError string

func (e existsError) Error() string {
	return string(e) + " already exists: choose another output folder"
}

func (existsError) Is(target error) bool { return target == fs.ErrExist }

func (t Target) isRead(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return false
	}
	for _, read := range t.Reads {
		if os.SameFile(info, read) {
			return true
		}
	}
	return false
}

// prepare makes the folder and clears the way for that many outputs. Earlier
// outputs beyond them get new names, which it returns by output number.
func (t Target) prepare(sources int) (map[int]string, error) {
	names, err := t.earlier()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(t.Dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the output folder: %w", err)
	}
	setAside := map[int]string{}
	for _, name := range names {
		path := filepath.Join(t.Dir, name)
		if number := sourceNumber(name); number <= sources {
			err = os.Remove(path)
		} else {
			setAside[number] = freeName(path)
			err = os.Rename(path, setAside[number])
		}
		if err != nil {
			return nil, fmt.Errorf("cannot replace an earlier output: %w", err)
		}
	}
	return setAside, nil
}

// sourceNumber is N for source-N.wav, and 0 for any other name.
func sourceNumber(name string) int {
	match := sourcePattern.FindStringSubmatch(name)
	if match == nil {
		return 0
	}
	number, _ := strconv.Atoi(match[1]) // the pattern lets only digits through
	return number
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
