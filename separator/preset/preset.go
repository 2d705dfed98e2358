// Package preset stores parameters as small text files, and reads numbers and
// lists as people type or paste them.
package preset

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"unbraid/separator"
	"unbraid/separator/internal/safefile"
	"unbraid/separator/internal/typed"
)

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
	text, err := typed.ReadFile(nameOrFile)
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

// Save writes a preset file. A file already at path is replaced in one step,
// so a failure leaves it as it was.
func Save(path string, p Preset) error {
	if err := p.Params.Validate(); err != nil {
		return err
	}
	if err := safefile.Write(path, p.Marshal()); err != nil {
		return fmt.Errorf("cannot save %s: %w", path, err)
	}
	return nil
}
