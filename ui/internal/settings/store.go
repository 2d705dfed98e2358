package settings

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Store is the settings file. One with no path keeps nothing.
type Store struct {
	Path string
}

// UserStore is the file in the user's configuration folder, if there is one.
func UserStore() Store {
	dir, err := os.UserConfigDir()
	if err != nil {
		return Store{}
	}
	return Store{Path: filepath.Join(dir, "unbraid", "settings.toml")}
}

// Load returns the last set-up, or the default. A file that cannot be used is
// moved aside, so that Save cannot destroy it, and the error says where to.
func (s *Store) Load() (Setup, error) {
	text, err := os.ReadFile(s.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return Default(), nil
	}
	if err == nil {
		var setup Setup
		if setup, err = parse(text); err == nil {
			return setup, nil
		}
	}
	kept := UnusedPath(s.Path + ".kept")
	if os.Rename(s.Path, kept) != nil {
		kept, s.Path = s.Path, ""
	}
	return Default(), fmt.Errorf("the last set-up cannot be used, so this is the default one: %w. The file is kept as %s", err, kept)
}

// Save replaces the file in one step, so a failure leaves it as it was.
func (s *Store) Save(setup Setup) error {
	if s.Path == "" {
		return nil
	}
	text, err := marshal(setup)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(s.Path), 0o755)
	}
	if err == nil {
		err = Replace(s.Path, text, 0o600)
	}
	if err != nil {
		return fmt.Errorf("cannot keep the set-up for the next start: %w", err)
	}
	return nil
}

// Replace writes a file in one step, so that a failure leaves it as it was.
// A link is followed.
func Replace(path string, text []byte, mode fs.FileMode) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if old, err := os.Stat(path); err == nil {
		if mode = old.Mode(); !mode.IsRegular() {
			return fmt.Errorf("%s is not an ordinary file", path)
		}
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".unbraid-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }() // gone already if all went well
	_ = draft.Chmod(mode)                          // not every file system has permissions
	_, err = draft.Write(text)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// UnusedPath is path if nothing is there, or else path-2, path-3 and so on.
func UnusedPath(path string) string {
	free := path
	for n := 2; ; n++ {
		if _, err := os.Lstat(free); err != nil {
			return free
		}
		free = fmt.Sprintf("%s-%d", path, n)
	}
}
