package result

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"unbraid/separator"
)

// FileName is that of the file which makes a folder a result.
const FileName = "unbraid-result.toml"

const version = 1

// LabelForms are the extensions that a file of turns can have, the default first.
var LabelForms = []string{".rttm", ".txt", ".json"}

type document struct {
	Version int `toml:"version"`
	Result
}

func marshal(r Result) ([]byte, error) { return toml.Marshal(document{version, r}) }

func parse(text []byte) (Result, error) {
	// The version is read alone: a newer file's other keys may not decode.
	var header struct{ Version int }
	if _, err := toml.Decode(string(text), &header); err == nil && header.Version > version {
		return Result{}, errors.New("it was written by a newer Unbraid")
	}
	var doc document
	meta, err := toml.Decode(string(text), &doc)
	switch {
	case err != nil:
		return Result{}, errors.New(strings.TrimPrefix(err.Error(), "toml: "))
	case doc.Version < 1:
		return Result{}, errors.New("it has no version")
	case len(meta.Undecoded()) > 0: // saving would lose it
		return Result{}, fmt.Errorf("it has an unknown key, %s", meta.Undecoded()[0])
	}
	return doc.Result, doc.check()
}

func (r Result) check() error {
	const longestSeconds = 1000 * 3600
	switch t := r.Take; {
	case len(t.Paths) == 0:
		return errors.New("it names no take")
	case t.Rate < separator.MinRate || t.Rate > separator.MaxRate || t.Frames < 1 || t.Frames > longestSeconds*int64(t.Rate):
		return fmt.Errorf("a take cannot have %d frames at %d Hz", t.Frames, t.Rate)
	case !slices.Contains(LabelForms, r.Labels):
		return fmt.Errorf("its labels are %q, and must be one of %s", r.Labels, strings.Join(LabelForms, ", "))
	case len(r.Outputs) > separator.MaxMics:
		return fmt.Errorf("it has %d outputs, and the most is %d", len(r.Outputs), separator.MaxMics)
	}
	for _, o := range r.Outputs {
		for _, turn := range o.Turns {
			if turn[0] < 0 || turn[1] < turn[0] || turn[1] > 1000*longestSeconds {
				return fmt.Errorf("a turn cannot last from %d to %d ms", turn[0], turn[1])
			}
		}
	}
	for _, edit := range append(slices.Clone(r.Edits), Edit{Before: r.People}) {
		if err := r.checkPeople(edit.Before); err != nil {
			return err
		}
	}
	return nil
}

func (r Result) checkPeople(people []Person) error {
	if len(people) == 0 {
		return errors.New("it has nobody")
	}
	var taken separator.MicSet
	for _, p := range people {
		if len(p.Outputs) == 0 {
			return errors.New("a person has no output")
		}
		for _, output := range p.Outputs {
			if output < 1 || output > len(r.Outputs) || taken.Has(output) {
				return fmt.Errorf("output %d is not there, or is used twice", output)
			}
			taken |= 1 << output
		}
	}
	return nil
}
