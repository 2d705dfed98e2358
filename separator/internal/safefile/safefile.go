// Package safefile replaces small files in one step, so that a failure or a
// kill leaves the old content or the new, and never a part.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives the file at path this content. It follows links and keeps the
// file's permissions. Its errors do not name the path.
func Write(path string, content []byte) error {
	err := write(path, content)
	return cmp.Or(errors.Unwrap(err), err)
}

func write(path string, content []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return errors.New("it is a folder, a FIFO or a device")
	}
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".unbraid-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if old != nil {
		_ = draft.Chmod(old.Mode() & fs.ModePerm) // not every file system has permissions
	}
	_, err = draft.Write(content)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first failure is the one to report
	}
	return err
}
