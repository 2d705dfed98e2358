// Package labels writes who spoke when, as RTTM, Audacity labels or JSON.
package labels

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"unbraid/separator/internal/safefile"
	"unbraid/separator/pipeline/internal/turns"
)

// jsonVersion is the version of the JSON form.
const jsonVersion = 1

// sheet is all that a labels file says.
type sheet struct {
	take  string // RTTM's name for the recording
	turns []turns.Turn
	names *Names
}

var formats = map[string]func(sheet) []byte{".rttm": sheet.rttm, ".txt": sheet.audacity, ".json": sheet.json}

func formatOf(path string) (func(sheet) []byte, error) {
	format, known := formats[strings.ToLower(filepath.Ext(path))]
	if !known {
		return nil, fmt.Errorf("%s does not say which labels to write: end its name in .rttm, .txt (for Audacity) or .json", path)
	}
	return format, nil
}

// CheckName says why a path cannot be that of a labels file.
func CheckName(path string) error {
	_, err := formatOf(path)
	return err
}

// Write replaces the file at path in one step, in the format that its extension names.
func Write(path string, all []turns.Turn, names Names) error {
	format, err := formatOf(path)
	if err != nil {
		return err
	}
	take := Names{strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))}
	if err := safefile.Write(path, format(sheet{take.Speaker(0), all, &names})); err != nil {
		return fmt.Errorf("cannot write the labels to %s: %w", path, err)
	}
	return nil
}

func seconds(d time.Duration) float64 {
	return float64(d.Round(time.Millisecond).Milliseconds()) / 1000
}

func (s sheet) rttm() (text []byte) {
	field := strings.NewReplacer(" ", "_").Replace
	for _, t := range s.turns {
		text = fmt.Appendf(text, "SPEAKER %s 1 %.3f %.3f <NA> <NA> %s <NA> <NA>\n",
			field(s.take), seconds(t.Start), seconds(t.End)-seconds(t.Start), field(s.names.Speaker(t.Output)))
	}
	return text
}

func (s sheet) audacity() (text []byte) {
	for _, t := range s.turns {
		text = fmt.Appendf(text, "%.3f\t%.3f\t%s\n", seconds(t.Start), seconds(t.End), s.names.Speaker(t.Output))
	}
	return text
}

func (s sheet) json() []byte {
	type turn struct {
		Output  int     `json:"output"`
		Speaker string  `json:"speaker"`
		Start   float64 `json:"start"`
		End     float64 `json:"end"`
	}
	document := struct {
		Version int    `json:"version"`
		Turns   []turn `json:"turns"`
	}{jsonVersion, []turn{}}
	for _, t := range s.turns {
		document.Turns = append(document.Turns, turn{t.Output + 1, s.names.Speaker(t.Output), seconds(t.Start), seconds(t.End)})
	}
	text, _ := json.MarshalIndent(document, "", "  ") // strings and finite numbers cannot fail
	return append(text, '\n')
}
