// Package preset stores parameters as small text files, and reads numbers and
// lists as people type or paste them.
package preset

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"unbraid/separator"
)

// maxSize bounds what Load reads; a real preset is a few hundred bytes.
const maxSize = 64 << 10

// Preset is a set of parameters and the sample rate that they were chosen at.
type Preset struct {
	Params separator.Params
	Rate   int // 0: the parameters apply as they are at every rate
}

// Names lists the built-in presets.
func Names() []string { return []string{"default", "paper"} }

// Load returns the built-in preset of that name, or else reads the file.
func Load(nameOrFile string) (Preset, error) {
	switch nameOrFile {
	case "default":
		return Preset{}, nil
	case "paper":
		return Preset{Params: separator.Paper()}, nil
	}
	text, err := readSmall(nameOrFile)
	if errors.Is(err, fs.ErrNotExist) {
		return Preset{}, fmt.Errorf("no preset %q: give the path of a preset file, or one of %s", nameOrFile, strings.Join(Names(), ", "))
	}
	if err != nil {
		return Preset{}, fmt.Errorf("cannot read the preset: %w", err)
	}
	p, err := Parse(text)
	if err != nil {
		return Preset{}, fmt.Errorf("preset %s: %w", nameOrFile, err)
	}
	return p, nil
}

// readSmall reads just enough of a file for Parse to see that it is too long.
func readSmall(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	return text, errors.Join(err, f.Close())
}

// Save writes a preset file. A file already at path is replaced in one step,
// so a failure leaves it as it was.
func Save(path string, p Preset) error {
	if err := p.Params.Validate(); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".preset-*")
	if err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	_, err = f.Write(p.Marshal())
	if err = errors.Join(err, os.Chmod(f.Name(), 0o644), f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot save %s: %w", path, err), os.Remove(f.Name()))
	}
	return nil
}
