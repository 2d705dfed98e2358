package result

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"unbraid/audio/file"
	"unbraid/ui/internal/settings"
)

// SetAside is the folder, inside a result, for what is no longer in use.
const SetAside = "set-aside"

// Folder holds a sound file for each person, their labels, and FileName. It
// deletes nothing. A sound is in SetAside, or else where FileName says, so a
// save that is cut short can always be finished. One goroutine uses it at a time.
type Folder struct {
	Dir   string
	saved Result
}

// Adopt is for a folder that pipeline.Separate has just written r into.
func Adopt(dir string, r Result) *Folder { return &Folder{dir, r} }

// Named returns the folder, if path is a result's folder or its FileName.
func Named(path string) (dir string, is bool) {
	if filepath.Base(path) == FileName {
		return filepath.Dir(path), true
	}
	info, err := os.Stat(path)
	return path, err == nil && info.IsDir()
}

func read(dir string) (Result, error) {
	path := filepath.Join(dir, FileName)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Result{}, fmt.Errorf("there is no %s in %s: open sound files, or the folder of a result that the window has saved", FileName, dir)
	} else if err != nil {
		return Result{}, err
	}
	r, err := parse(text)
	if err != nil {
		return Result{}, fmt.Errorf("cannot open the result %s: %w. Its sound files are as they were", path, err)
	}
	return r, nil
}

// Open reads a result, and finishes a save that was cut short.
func Open(dir string) (*Folder, Result, error) {
	r, err := read(dir)
	if err != nil {
		return nil, r, err
	}
	f := &Folder{dir, r}
	if slices.ContainsFunc(r.People, func(p Person) bool { return exists(f.aside(p)) }) {
		err = f.Save(context.Background(), r, nil)
	}
	for _, path := range f.Paths() {
		if err == nil && !exists(path) {
			err = fmt.Errorf("the result lacks %s: put that file back, or separate the take again", path)
		}
	}
	return f, r, err
}

// Latest finds the newest result of a take among the folders of parent that begin with prefix.
func Latest(parent, prefix string, paths []string) (dir string) {
	entries, _ := os.ReadDir(parent) // no folder has no results
	var newest time.Time
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), prefix) {
			continue
		}
		other := filepath.Join(parent, entry.Name())
		r, err := read(other)
		info, _ := os.Stat(filepath.Join(other, FileName))
		if err == nil && info != nil && slices.Equal(r.Take.Paths, paths) && info.ModTime().After(newest) {
			dir, newest = other, info.ModTime()
		}
	}
	return dir
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Saved is the result as it is on the disk.
func (f *Folder) Saved() Result { return f.saved }

// Paths are the people's sound files.
func (f *Folder) Paths() []string { return f.paths(f.saved) }

func (f *Folder) paths(r Result) (paths []string) {
	for k := range r.People {
		paths = append(paths, filepath.Join(f.Dir, r.Names().File(k)))
	}
	return paths
}

func (f *Folder) aside(p Person) string {
	return filepath.Join(f.Dir, SetAside, "output-"+p.Key()+".wav")
}

func (f *Folder) labels(r Result) string { return filepath.Join(f.Dir, r.Take.Name()+r.Labels) }

// Save brings the folder up to date. progress may be nil.
func (f *Folder) Save(ctx context.Context, next Result, progress func(done float64)) error {
	if err := f.checkRoom(next); err != nil {
		return err
	}
	text, err := marshal(next)
	if err = cmp.Or(err, os.MkdirAll(filepath.Join(f.Dir, SetAside), 0o777)); err != nil {
		return err
	}
	defer func() { _ = os.Remove(filepath.Join(f.Dir, SetAside)) }() // which fails unless it is empty
	for _, p := range next.People {
		if err := f.sum(ctx, p, progress); err != nil {
			return err
		}
	}
	if err = f.makeWay(next); err == nil {
		err = settings.Replace(filepath.Join(f.Dir, FileName), text, 0o644)
	}
	if err == nil {
		f.saved = next
	}
	return cmp.Or(err, f.place(), f.saved.Names().WriteLabels(f.labels(f.saved), f.saved.Turns()))
}

// checkRoom refuses to replace a file of the user's.
func (f *Folder) checkRoom(next Result) error {
	ours := append(f.Paths(), f.labels(f.saved))
	for _, path := range append(f.paths(next), f.labels(next)) {
		info, err := os.Lstat(path)
		// Where case is ignored, another spelling finds the same file.
		same := func(our string) bool { other, _ := os.Lstat(our); return os.SameFile(info, other) }
		if err == nil && !slices.ContainsFunc(ours, same) {
			return fmt.Errorf("%s already exists: move it away, or choose another name", path)
		}
	}
	return nil
}

// locate is where a person's sound is, or would be set aside.
func (f *Folder) locate(p Person) string {
	if k := f.saved.Find(p); k >= 0 && !exists(f.aside(p)) {
		return f.Paths()[k]
	}
	return f.aside(p)
}

// sum makes the file of merged outputs, unless there is one.
func (f *Folder) sum(ctx context.Context, p Person, progress func(float64)) error {
	path := f.locate(p)
	if exists(path) {
		return nil
	} else if len(p.Outputs) == 1 {
		return fmt.Errorf("the result lacks %s: put that file back", path)
	}
	var parts []string
	for _, output := range p.Outputs {
		parts = append(parts, f.locate(Person{Outputs: []int{output}}))
	}
	draft := path + ".part"
	_ = os.Remove(draft) // of a save that was cut short, if there is one
	if _, err := (mixing{paths: parts, encoding: file.Float32, progress: progress}).write(ctx, draft); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// makeWay sets aside what next does not have in the same place.
func (f *Folder) makeWay(next Result) error {
	wanted := f.paths(next)
	for k, path := range f.Paths() {
		p := f.saved.People[k]
		if stays := next.Find(p); (stays < 0 || wanted[stays] != path) && !exists(f.aside(p)) {
			if err := os.Rename(path, f.aside(p)); err != nil {
				return err
			}
		}
	}
	if old := f.labels(f.saved); old != f.labels(next) && exists(old) {
		return os.Rename(old, settings.UnusedPath(filepath.Join(f.Dir, SetAside, filepath.Base(old))))
	}
	return nil
}

// place brings the people's files back from SetAside.
func (f *Folder) place() error {
	for k, path := range f.Paths() {
		if from := f.aside(f.saved.People[k]); exists(from) && !exists(path) {
			if err := os.Rename(from, path); err != nil {
				return err
			}
		}
	}
	return nil
}
